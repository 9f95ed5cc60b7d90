import { DEEPEST_SQUARE } from '../geometry/squares.js';
import { blankLeaf, encodeMerged, Merger, NO_CHILD, STEPS } from './point-tree.js';

export const LEAF_POINTS = 1024;
/** Sorting well past the leaves leaves neighbours side by side, which makes the surface quick to evaluate at them. */
const MOST_SORTED_LEVELS = 7;
const POINTS_A_SORTED_SQUARE = 16;
const NO_CHILDREN = [NO_CHILD, NO_CHILD, NO_CHILD, NO_CHILD];

/** Spreads the bits of a column or row apart, for Morton order. */
const SPREAD = Int32Array.from({ length: 2 ** MOST_SORTED_LEVELS }, (_, value) => parseInt(value.toString(2), 4));

export interface Box {
  west: number;
  south: number;
  side: number;
  depth: number;
}

/** Where a node's marks go: a quarter of its parent's. */
type Parent = [merger: Merger, quarter: number];

/** Builds the records of a point tree, children first, so that the root is the last. */
export class TreeBuilder {
  readonly records: Uint8Array[] = [];
  readonly #mergers: Merger[] = [];
  readonly #float = new Float32Array(1);
  readonly #floatBits = new Uint32Array(this.#float.buffer);

  /** `residualsOf` is given each leaf's points. `spare` must be as long as all of them. */
  constructor(
    private readonly spare: Float64Array,
    private readonly residualsOf: (points: Float64Array, box: Box) => Float64Array,
  ) {}

  /** `points` are x, y and z, and are sorted in place. Each stands for `multiple` points. */
  build(points: Float64Array, box: Box, multiple: number): void {
    const parent: Parent = [new Merger(), 0];
    if (multiple === 1) this.#subtree(points, box, parent);
    else this.#heap(points, box, parent, multiple);
  }

  /** Returns the number of the subtree's root. */
  #subtree(points: Float64Array, box: Box, parent: Parent): number {
    const count = points.length / 3;
    if (count <= LEAF_POINTS) return count > 0 ? this.#leaf(points, box, parent) : NO_CHILD;
    if (box.depth > DEEPEST_SQUARE) return this.#heap(points, box, parent, 1);
    const levels = Math.min(Math.ceil(Math.log2(count / POINTS_A_SORTED_SQUARE) / 2), MOST_SORTED_LEVELS);
    const starts = this.#sort(points, box, 2 ** levels);
    const node = (first: number, squares: number, own: Box, above: Parent): number => {
      const part = points.subarray(3 * starts[first], 3 * starts[first + squares]);
      if (squares === 1 || part.length <= 3 * LEAF_POINTS) return this.#subtree(part, own, above);
      const merger = (this.#mergers[own.depth] ??= new Merger());
      const side = own.side / 2;
      const children = [0, 1, 2, 3].map((quarter) => {
        const child = {
          west: own.west + (quarter & 1) * side,
          south: own.south + (quarter >> 1) * side,
          side,
          depth: own.depth + 1,
        };
        return node(first + (quarter * squares) / 4, squares / 4, child, [merger, quarter]);
      });
      return this.#merged(children, merger.finish(), above);
    };
    return node(0, 4 ** levels, box, parent);
  }

  /** A counting sort into squares in Morton order. Returns where each starts. */
  #sort(points: Float64Array, { west, south, side }: Box, columns: number): Int32Array {
    const { spare } = this;
    // Rounding can leave a point a hair outside its box.
    const step = (offset: number): number => SPREAD[Math.max(Math.min((offset * scale) | 0, columns - 1), 0)];
    const scale = columns / side;
    const squares = new Uint16Array(points.length / 3);
    const next = new Int32Array(columns * columns + 2);
    for (let i = 0; i < squares.length; i++)
      next[2 + (squares[i] = step(points[3 * i] - west) + 2 * step(points[3 * i + 1] - south))]++;
    for (let square = 2; square < next.length; square++) next[square] += next[square - 1];
    for (let i = 0; i < squares.length; i++) {
      const to = 3 * next[1 + squares[i]]++;
      spare[to] = points[3 * i];
      spare[to + 1] = points[3 * i + 1];
      spare[to + 2] = points[3 * i + 2];
    }
    points.set(spare.subarray(0, points.length));
    return next;
  }

  #leaf(points: Float64Array, box: Box, [merger, quarter]: Parent): number {
    const residuals = this.residualsOf(points, box);
    const { record, words } = blankLeaf(residuals.length);
    const { west, south } = box;
    const scale = STEPS / box.side;
    for (let i = 0, at = 0; at < points.length; i++, at += 3) {
      const x = (words[at] = Math.max(Math.min(((points[at] - west) * scale) | 0, STEPS - 1), 0));
      const y = (words[at + 1] = Math.max(Math.min(((points[at + 1] - south) * scale) | 0, STEPS - 1), 0));
      this.#float[0] = residuals[i];
      words[at + 2] = (this.#floatBits[0] + 0x8000) >>> 16;
      merger.add(quarter, (x + 0.5) / STEPS, (y + 0.5) / STEPS, 1, residuals[i]);
    }
    return this.records.push(record) - 1;
  }

  /** Very many points at one place become one mark. */
  #heap(points: Float64Array, box: Box, parent: Parent, multiple: number): number {
    let sum = 0;
    for (let at = 0; at < points.length; at += 3 * LEAF_POINTS) {
      sum += this.residualsOf(points.subarray(at, at + 3 * LEAF_POINTS), box).reduce((a, b) => a + b);
    }
    const count = points.length / 3;
    return this.#merged(NO_CHILDREN, Float32Array.of(0.5, 0.5, count * multiple, sum / count), parent);
  }

  #merged(children: number[], marks: Float32Array, [merger, quarter]: Parent): number {
    merger.addAll(quarter, marks);
    return this.records.push(encodeMerged({ children, marks })) - 1;
  }
}
