import Flatbush from 'flatbush';
import { countOf, type Points } from './points.js';

const NEIGHBOURS = 12;
const PROBES = 512;

/**
 * The distance between points where there are points, at some of the sample's places, in ascending order: the side of
 * the square that each has to itself among its neighbours. Empty if all share one location. `share` is the part of the
 * survey that `sample` holds.
 */
export function localSpacings(sample: Points, share: number): number[] {
  const places = distinctPlaces(sample);
  if (places.length < 2) return [];
  const index = new Flatbush(places.length);
  for (const [x, y] of places) index.add(x, y);
  index.finish();
  const neighbours = Math.min(NEIGHBOURS, places.length - 1);
  const spacings = places.slice(0, PROBES).map(([x, y]) => {
    const [farX, farY] = places[index.neighbors(x, y, neighbours + 1)[neighbours]];
    return Math.sqrt((share * Math.PI * ((farX - x) ** 2 + (farY - y) ** 2)) / neighbours);
  });
  return spacings.sort((a, b) => a - b);
}

/** The median, which voids and strays do not move. 0 if there is no spacing. */
export function typicalSpacing(spacings: readonly number[]): number {
  return spacings[spacings.length >> 1] ?? 0;
}

/** About what share of the points is left when those in each square of `side` are merged. */
export function shareLeftByMerging(spacings: readonly number[], side: number): number {
  return spacings.reduce((sum, spacing) => sum + Math.min(1, (spacing / side) ** 2), 0) / (spacings.length || 1);
}

function distinctPlaces(points: Points): [number, number][] {
  const { values, stride } = points;
  const all = Array.from({ length: countOf(points) }, (_, i) => i);
  const order = (a: number, b: number): number =>
    values[a * stride] - values[b * stride] || values[a * stride + 1] - values[b * stride + 1];
  return all
    .sort(order)
    .filter((point, i) => i === 0 || order(all[i - 1], point) !== 0)
    .sort((a, b) => a - b)
    .map((i) => [values[i * stride], values[i * stride + 1]]);
}
