// What the standard error of a new measurement at a place is worked out from.
import type { Bounds } from '../../core/bounds.js';
import { countOf, pointsOf, slice, XY, type Points } from '../../core/points.js';
import type { Field } from '../../methods/model.js';
import { Disc, FOUND } from '../../spatial/disc.js';
import type { Neighbours } from '../../spatial/neighbours.js';

/**
 * A place's clues: the mean square of the residuals nearby, the roughness around it, the distance to
 * the nearest point, and the radius that the roughness was taken at.
 */
export const CLUES = 4;

const NEIGHBOURS = 16;
/** The inner ring reaches past the nearest point by this share of the neighbours' reach. The outer is twice as wide. */
const RING_SHARE = 0.3;
const RING = [6, 10].flatMap((count, ring) =>
  Array.from({ length: count }, (_, i) =>
    [Math.cos, Math.sin].map((part) => (ring + 1) * part((2 * Math.PI * (i + 0.25)) / count)),
  ),
);
const RING_MOMENT = RING.reduce((sum, [u]) => sum + u * u, 0);
const PLACES_AT_ONCE = 64;

/** Finds the clues. The heights of `points` are their residuals, and `field` has values within `bounds`. */
export class ClueFinder {
  readonly #disc: Disc;
  readonly #ring = new Float64Array(2 * RING.length * PLACES_AT_ONCE);
  readonly #heights = new Float64Array(RING.length * PLACES_AT_ONCE);

  constructor(
    points: Pick<Neighbours, 'search'>,
    private readonly field: Field,
    private readonly bounds: Bounds,
    private readonly water?: Field,
  ) {
    this.#disc = new Disc(points, 1, NEIGHBOURS + 1);
  }

  cluesAt(places: Points): Float64Array {
    const clues = new Float64Array(CLUES * countOf(places));
    for (let start = 0; start < countOf(places); start += PLACES_AT_ONCE) {
      this.#find(slice(places, start, start + PLACES_AT_ONCE), clues.subarray(CLUES * start));
    }
    return clues;
  }

  #find(places: Points, clues: Float64Array): void {
    const count = countOf(places);
    const [west, south, east, north] = this.bounds;
    const ring = this.#ring.subarray(0, 2 * RING.length * count);
    for (let i = 0; i < count; i++) {
      const x = places.values[i * places.stride];
      const y = places.values[i * places.stride + 1];
      const radius = this.#nearby(x, y, clues, CLUES * i);
      // Spoke by spoke, so that neighbours in the list are neighbours.
      for (let k = 0; k < RING.length; k++) {
        ring[2 * (k * count + i)] = Math.min(Math.max(x + radius * RING[k][0], west), east);
        ring[2 * (k * count + i) + 1] = Math.min(Math.max(y + radius * RING[k][1], south), north);
      }
    }
    this.field.evaluate(pointsOf(ring, XY), 0, this.#heights);
    for (let i = 0; i < count; i++) clues[CLUES * i + 1] = roughnessOf(this.#heights, i, count);
    if (!this.water) return;
    // Water is no gap: its height is as well known as its shore's.
    this.water.evaluate(places, 0, this.#heights);
    for (let i = 0; i < count; i++) if (!Number.isNaN(this.#heights[i])) clues[CLUES * i + 2] = 0;
  }

  /** Writes all but the roughness, and returns the inner ring's radius. */
  #nearby(x: number, y: number, clues: Float64Array, at: number): number {
    this.#disc.nearest(x, y, NEIGHBOURS + 1);
    const { found, count } = this.#disc;
    const farthest = count > 0 ? found[FOUND * (count - 1)] : 0;
    let sum = 0;
    let total = 0;
    for (let point = 0; point < FOUND * count; point += FOUND) {
      // It falls to next to nothing at the last, so that the clue does not jump when the neighbours change.
      const weight = 1.001 - (found[point] / farthest || 0);
      sum += weight * found[point + 3] ** 2;
      total += weight;
    }
    clues[at] = sum / total || 0;
    clues[at + 2] = count > 0 ? Math.sqrt(found[0]) : 0;
    return (clues[at + 3] = clues[at + 2] + RING_SHARE * Math.sqrt(farthest));
  }
}

/** The variance of a ring's heights about their least-squares plane. */
function roughnessOf(heights: Float64Array, first: number, stride: number): number {
  let [sum, east, north, squares] = [0, 0, 0, 0];
  for (let k = 0; k < RING.length; k++) {
    const z = heights[first + k * stride] - heights[first] || 0;
    sum += z;
    east += z * RING[k][0];
    north += z * RING[k][1];
    squares += z * z;
  }
  return Math.max(squares - (sum * sum) / RING.length - (east * east + north * north) / RING_MOMENT, 0) / RING.length;
}
