import { hashOfPlace } from './hash.js';
import { pointsOf, XY, type Points } from './points.js';

/** The distance between points around a place: the side of the square that each has to itself. */
export interface LocalSpacing {
  x: number;
  y: number;
  spacing: number;
}

export function sortedSpacings(locals: LocalSpacing[]): number[] {
  return locals.map(({ spacing }) => spacing).sort((a, b) => a - b);
}

/** The spacing that `share` of the points are denser than. The median ignores voids and strays. 0 if there is none. */
export function typicalSpacing(spacings: readonly number[], share = 0.5): number {
  return spacings[Math.floor(share * spacings.length)] ?? 0;
}

/** About what share of the points is left when those in each square of `side` are merged. */
export function shareLeftByMerging(spacings: readonly number[], side: number): number {
  return spacings.reduce((sum, spacing) => sum + Math.min(1, (spacing / side) ** 2), 0) / (spacings.length || 1);
}

/** x and y of each, in the order that they first appear. */
export function distinctPlaces({ values, stride }: Points): Points {
  const count = values.length / stride;
  const places = new Float64Array(2 * count);
  // Open addressing: each slot holds 0, or where a place ends.
  const slots = new Int32Array(2 * count + 1);
  let filled = 0;
  for (let at = 0; at < values.length; at += stride) {
    const x = values[at];
    const y = values[at + 1];
    let slot = Math.floor(hashOfPlace(x, y, 0) * slots.length);
    while (slots[slot] > 0 && (places[slots[slot] - 2] !== x || places[slots[slot] - 1] !== y)) {
      slot = (slot + 1) % slots.length;
    }
    if (slots[slot] > 0) continue;
    places[filled++] = x;
    places[filled++] = y;
    slots[slot] = filled;
  }
  return pointsOf(places.subarray(0, filled), XY);
}
