import type { Place } from '../core/points.js';
import { groundScale } from '../crs/crs.js';
import { refuse } from './query.js';
import type { Served } from './source.js';

const STEPS = 400;

/** The surface's coordinates of a longitude and latitude. */
export function placeOn({ frame }: Served, lonLat: Place): Place {
  try {
    const place = frame.placement.fromLonLat(lonLat);
    if (place.every(Number.isFinite)) return place;
  } catch {
    // A projection may throw as well as give NaN.
  }
  return refuse(400, `${lonLat.join()} is outside the surface's CRS.`);
}

/** Evenly spaced places along a path, with their distances: in metres, or with no CRS in the units of x and y. */
export function stationsAlong(served: Served, path: Place[]): { distance: number; place: Place }[] {
  const { crs } = served.facts;
  const corners = path.map((lonLat) => placeOn(served, lonLat));
  const reached = [0];
  corners.slice(1).forEach(([x, y], i) => {
    const [runX, runY] = groundScale(crs, (y + corners[i][1]) / 2);
    reached.push(
      reached[i] + Math.abs(crs?.metresPerZ ?? 1) * Math.hypot(runX * (x - corners[i][0]), runY * (y - corners[i][1])),
    );
  });
  return Array.from({ length: STEPS + 1 }, (_, step) => {
    const distance = (reached.at(-1)! * step) / STEPS;
    const leg = Math.min(
      reached.findLastIndex((start) => start <= distance),
      corners.length - 2,
    );
    const share = (distance - reached[leg]) / (reached[leg + 1] - reached[leg]) || 0;
    const [from, to] = [corners[leg], corners[leg + 1]];
    return { distance, place: [from[0] + share * (to[0] - from[0]), from[1] + share * (to[1] - from[1])] };
  });
}
