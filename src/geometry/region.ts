import Flatbush from 'flatbush';
import { pad, type Bounds } from './bounds.js';
import { boundsOf, countOf, slice, type Points } from './points.js';

/** Says whether all of a box is in (true), all of it is out (false), or it cannot tell. For a single place it can. */
export type BoxTest = (box: Bounds) => boolean | undefined;

/** Clears the flag of each place that is out. Runs of neighbouring places are settled together. */
export function clearOutside(places: Points, test: BoxTest, flags: Uint8Array): void {
  const count = countOf(places);
  const verdict = count === 0 || test(boundsOf(places));
  if (verdict === false) flags.fill(0, 0, count);
  if (verdict !== undefined) return;
  clearOutside(slice(places, 0, count >> 1), test, flags);
  clearOutside(slice(places, count >> 1, count), test, flags.subarray(count >> 1));
}

/**
 * The places that directed edges wind counter-clockwise around, and those within `radius` of an edge. Shapes that
 * overlap add up to their union, so they need not be merged.
 */
export interface RegionShape {
  /** x and y of each edge's start, then of its end. */
  edges: Float64Array;
  radius: number;
}

/** Few, as most searches are for a handful of edges. */
const INDEX_BRANCHES = 6;

export class Region {
  readonly #shape: RegionShape;
  readonly #index: Flatbush;

  constructor(shape: RegionShape) {
    const { edges } = (this.#shape = shape);
    this.#index = new Flatbush(edges.length / 4, INDEX_BRANCHES);
    for (let at = 0; at < edges.length; at += 4) {
      this.#index.add(
        Math.min(edges[at], edges[at + 2]),
        Math.min(edges[at + 1], edges[at + 3]),
        Math.max(edges[at], edges[at + 2]),
        Math.max(edges[at + 1], edges[at + 3]),
      );
    }
    this.#index.finish();
  }

  readonly test: BoxTest = (box) => {
    const { radius } = this.#shape;
    const [x, y] = [(box[0] + box[2]) / 2, (box[1] + box[3]) / 2];
    const reach = Math.sqrt((box[2] - x) ** 2 + (box[3] - y) ** 2);
    let nearest = Infinity;
    this.#index.search(...pad(box, radius), (edge) => {
      if (nearest + reach > radius) nearest = Math.min(nearest, this.#distanceTo(edge, x, y));
      return false;
    });
    if (nearest + reach <= radius) return true;
    // From a middle that is inside, a place can be no further past an edge than this.
    if (reach - nearest > radius) return undefined;
    return this.#winding(x, y) > 0 || (nearest > reach + radius || reach === 0 ? false : undefined);
  };

  #distanceTo(edge: number, x: number, y: number): number {
    const { edges } = this.#shape;
    const fromX = x - edges[4 * edge];
    const fromY = y - edges[4 * edge + 1];
    const alongX = edges[4 * edge + 2] - edges[4 * edge];
    const alongY = edges[4 * edge + 3] - edges[4 * edge + 1];
    const share = Math.min(Math.max((fromX * alongX + fromY * alongY) / (alongX ** 2 + alongY ** 2) || 0, 0), 1);
    return Math.sqrt((fromX - share * alongX) ** 2 + (fromY - share * alongY) ** 2);
  }

  /** Counts crossings of a ray toward the nearest side of the region's box, which meets the fewest edges. */
  #winding(x: number, y: number): number {
    const { edges } = this.#shape;
    const { minX, minY, maxX, maxY } = this.#index;
    const gaps = [x - minX, y - minY, maxX - x, maxY - y];
    const side = gaps.indexOf(Math.min(...gaps));
    const ray: Bounds = [x, y, x, y];
    const [along, across, sign] = [side % 2, 1 - (side % 2), side < 2 ? -1 : 1];
    const [position, level] = [ray[along], ray[across]];
    ray[side] = sign * Infinity;
    let winding = 0;
    for (const edge of this.#index.search(...ray)) {
      const start = edges[4 * edge + across];
      const end = edges[4 * edge + 2 + across];
      if (start <= level === end <= level) continue;
      const crossing =
        edges[4 * edge + along] +
        ((level - start) / (end - start)) * (edges[4 * edge + 2 + along] - edges[4 * edge + along]);
      if (sign * (crossing - position) > 0) winding += end > start ? 1 : -1;
    }
    return (along === 0 ? sign : -sign) * winding;
  }
}

export type Place = [x: number, y: number];

export function edgesOfRing(ring: Place[]): number[] {
  return ring.flatMap((place, i) => [...place, ...ring[(i + 1) % ring.length]]);
}

/** Positive if the ring runs counter-clockwise. */
export function signedArea(ring: Place[]): number {
  return ring.slice(2).reduce((sum, place, i) => sum + turn(ring[0], ring[i + 1], place), 0) / 2;
}

export function turn(a: Place, b: Place, c: Place): number {
  return (b[0] - a[0]) * (c[1] - a[1]) - (b[1] - a[1]) * (c[0] - a[0]);
}
