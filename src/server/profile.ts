import type { Place } from '../core/points.js';
import { groundScale } from '../crs/crs.js';
import type { Leg } from '../spatial/corridor.js';
import { refuse } from './query.js';
import type { Served } from './watcher.js';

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

/** Their lengths are in units of `metres`, or with no CRS in those of x and y. */
export function legsOf(served: Served, path: Place[], metres = 1): Leg[] {
  const { crs } = served.facts;
  const corners = path.map((lonLat) => placeOn(served, lonLat));
  let start = 0;
  return corners.slice(1).map((to, i) => {
    const from = corners[i];
    const [x, y] = groundScale(crs, (from[1] + to[1]) / 2).map(
      (run) => Math.abs(run * (crs?.metresPerZ ?? 1)) / metres,
    );
    const leg: Leg = {
      from,
      to,
      scale: [x, y],
      start,
      length: Math.hypot(x * (to[0] - from[0]), y * (to[1] - from[1])),
    };
    start += leg.length;
    return leg;
  });
}

/** Evenly spaced places along a path, with their distances. */
export function stationsAlong(legs: Leg[]): { distance: number; place: Place }[] {
  const whole = legs.at(-1)!.start + legs.at(-1)!.length;
  return Array.from({ length: STEPS + 1 }, (_, step) => {
    const distance = (whole * step) / STEPS;
    const { from, to, start, length } = legs.findLast((leg) => leg.start <= distance)!;
    const share = length > 0 ? (distance - start) / length : 0;
    return { distance, place: [from[0] + share * (to[0] - from[0]), from[1] + share * (to[1] - from[1])] };
  });
}
