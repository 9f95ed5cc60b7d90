import { withCapacity } from '../core/vectors.js';
import { countingTo, spanOf, subsetOf, type Cloud } from './cloud.js';

const LEAF = 16;

/** Neighbour search in up to three dimensions. Each range of `#order` has its median in the middle. */
export class KdTree {
  /** The answer to the last search: points' numbers, and the squares of their distances. */
  ids = new Int32Array(64);
  squares = new Float64Array(64);
  readonly #order: Int32Array;
  readonly #axes: Uint8Array;
  readonly #at: Float64Array;
  readonly #place = new Float64Array(3);
  #found = 0;
  #guess: number;

  constructor(readonly cloud: Cloud) {
    this.#order = countingTo(cloud.count);
    this.#axes = new Uint8Array(cloud.count);
    this.#split(0, cloud.count);
    this.#at = subsetOf(cloud, this.#order).at;
    this.#guess = spanOf(cloud) / cloud.count;
  }

  /** Finds the points nearer than `radius`, and returns how many there are. */
  within(x: number, y: number, z: number, radius: number): number {
    this.#place[0] = x;
    this.#place[1] = y;
    this.#place[2] = z;
    this.#found = 0;
    this.#search(0, this.cloud.count, radius);
    return this.#found;
  }

  /** The distance to the `nth` nearest point, counted from 1, or to the farthest if there are fewer. */
  distanceTo(x: number, y: number, z: number, nth: number): number {
    const wanted = Math.min(nth, this.cloud.count);
    let found;
    while ((found = this.within(x, y, z, this.#guess)) < wanted && this.#guess < Infinity) this.#guess *= 1.5;
    const distance = Math.sqrt(this.squares.slice(0, found).sort()[wanted - 1]);
    this.#guess = 1.1 * distance || this.#guess;
    return distance;
  }

  #search(start: number, end: number, radius: number): void {
    while (end - start > LEAF) {
      const middle = (start + end) >> 1;
      const axis = this.#axes[middle];
      const beyond = this.#place[axis] - this.#at[3 * middle + axis];
      if (beyond >= radius) start = middle + 1;
      else if (beyond <= -radius) end = middle;
      else {
        this.#search(start, middle, radius);
        this.#scan(middle, middle + 1, radius * radius);
        start = middle + 1;
      }
    }
    this.#scan(start, end, radius * radius);
  }

  #scan(start: number, end: number, limit: number): void {
    let found = this.#found;
    if (this.ids.length < found + LEAF) {
      this.ids = withCapacity(this.ids, found + LEAF);
      this.squares = withCapacity(this.squares, found + LEAF);
    }
    const { ids, squares } = this;
    const at = this.#at;
    const x = this.#place[0];
    const y = this.#place[1];
    const z = this.#place[2];
    for (let i = start; i < end; i++) {
      const dx = at[3 * i] - x;
      const dy = at[3 * i + 1] - y;
      const dz = at[3 * i + 2] - z;
      const squared = dx * dx + dy * dy + dz * dz;
      ids[found] = this.#order[i];
      squares[found] = squared;
      found += +(squared < limit);
    }
    this.#found = found;
  }

  #split(start: number, end: number): void {
    if (end - start <= LEAF) return;
    const { at, dimension } = this.cloud;
    const order = this.#order;
    let axis = 0;
    for (let each = 0, widest = 0; each < dimension; each++) {
      let low = Infinity;
      let high = -Infinity;
      for (let i = start; i < end; i++) {
        const coordinate = at[3 * order[i] + each];
        if (coordinate < low) low = coordinate;
        if (coordinate > high) high = coordinate;
      }
      if (high - low > widest) [widest, axis] = [high - low, each];
    }
    // Hoare's selection.
    const middle = (start + end) >> 1;
    for (let left = start, right = end - 1; left < right;) {
      const pivot = at[3 * order[middle] + axis];
      let i = left;
      let j = right;
      while (i <= j) {
        while (at[3 * order[i] + axis] < pivot) i++;
        while (at[3 * order[j] + axis] > pivot) j--;
        if (i > j) break;
        const moved = order[i];
        order[i++] = order[j];
        order[j--] = moved;
      }
      if (j < middle) left = i;
      if (middle < i) right = j;
    }
    this.#axes[middle] = axis;
    this.#split(start, middle);
    this.#split(middle + 1, end);
  }
}

/** The distance within which `share` of the points have `neighbours` others, judged from a few hundred. */
export function usualReach(tree: KdTree, neighbours: number, share = 0.5): number {
  const { count, at } = tree.cloud;
  const reaches = new Float64Array(Math.min(count, 256)).map((_, probe, { length }) => {
    const i = 3 * Math.floor((probe * count) / length);
    return tree.distanceTo(at[i], at[i + 1], at[i + 2], neighbours + 1);
  });
  return reaches.sort()[Math.floor(share * reaches.length)] || 1;
}

/** The side of the square, or the like in other dimensions, that a typical point has to itself. */
export function usualSpacing(tree: KdTree): number {
  const { count, dimension } = tree.cloud;
  const neighbours = Math.max(Math.min(count - 1, 6 * dimension), 1);
  const ball = [2, Math.PI, (4 * Math.PI) / 3][dimension - 1];
  return usualReach(tree, neighbours) * (ball / neighbours) ** (1 / dimension);
}
