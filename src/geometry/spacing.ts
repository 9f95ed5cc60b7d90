import Flatbush from 'flatbush';
import type { Points } from './points.js';

const NEIGHBOURS = 12;
const PROBES = 1024;

/** The distance between points around a place: the side of the square that each has to itself. */
export interface Probe {
  x: number;
  y: number;
  spacing: number;
}

/**
 * The spacing at the sample's first places, in its order. Empty if all share one location. `share` is the part of the
 * survey that `sample` holds.
 */
export function probeSpacing(sample: Points, share: number): Probe[] {
  const places = distinctPlaces(sample);
  if (places.length < 2) return [];
  const index = new Flatbush(places.length);
  for (const [x, y] of places) index.add(x, y);
  index.finish();
  const neighbours = Math.min(NEIGHBOURS, places.length - 1);
  return places.slice(0, PROBES).map(([x, y]) => {
    const [farX, farY] = places[index.neighbors(x, y, neighbours + 1)[neighbours]];
    return { x, y, spacing: Math.sqrt((share * Math.PI * ((farX - x) ** 2 + (farY - y) ** 2)) / neighbours) };
  });
}

export function sortedSpacings(probes: Probe[]): number[] {
  return probes.map(({ spacing }) => spacing).sort((a, b) => a - b);
}

/** The spacing that `share` of the points are denser than. The median ignores voids and strays. 0 if there is none. */
export function typicalSpacing(spacings: readonly number[], share = 0.5): number {
  return spacings[Math.floor(share * spacings.length)] ?? 0;
}

/** About what share of the points is left when those in each square of `side` are merged. */
export function shareLeftByMerging(spacings: readonly number[], side: number): number {
  return spacings.reduce((sum, spacing) => sum + Math.min(1, (spacing / side) ** 2), 0) / (spacings.length || 1);
}

/** In the order that they first appear. */
export function distinctPlaces({ values, stride }: Points): [number, number][] {
  const ysByX = new Map<number, Set<number> | number>();
  const places: [number, number][] = [];
  for (let at = 0; at < values.length; at += stride) {
    const x = values[at];
    const y = values[at + 1];
    const ys = ysByX.get(x);
    if (ys instanceof Set ? ys.has(y) : ys === y) continue;
    ysByX.set(x, ys === undefined ? y : ys instanceof Set ? ys.add(y) : new Set([ys, y]));
    places.push([x, y]);
  }
  return places;
}
