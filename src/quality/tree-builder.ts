import { DEEPEST_SQUARE } from '../geometry/squares.js';
import { encodeLeaf, LEAF_POINTS, leavesRoom, mergerSums, sortMorton } from '../kernels/leaves.js';
import { encodeMerged, Merger, MERGER_SUMS, NO_CHILD, SINGLES_HEADER } from './point-tree.js';

const MOST_SORTED_LEVELS = 7;
const NO_CHILDREN = [NO_CHILD, NO_CHILD, NO_CHILD, NO_CHILD];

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
  readonly #room = leavesRoom();
  #filled = 0;

  /** `takeResiduals` is given each leaf's points. It has the kernel of that name take theirs, and returns their sum. */
  constructor(private readonly takeResiduals: (points: Float64Array, box: Box) => number) {}

  /** `points` are x, y and z in the kernels' room, and are sorted in place. Each stands for `multiple` points. */
  build(points: Float64Array, box: Box, multiple: number): void {
    const parent: Parent = [this.#mergerAt(box.depth - 1), 0];
    if (multiple === 1) this.#subtree(points, box, parent);
    else this.#heap(points, box, parent, multiple);
  }

  #mergerAt(depth: number): Merger {
    return (this.#mergers[depth + 1] ??= new Merger(mergerSums(depth + 1, MERGER_SUMS)));
  }

  /** Returns the number of the subtree's root. */
  #subtree(points: Float64Array, box: Box, parent: Parent): number {
    const count = points.length / 3;
    if (count <= LEAF_POINTS) return count > 0 ? this.#leaf(points, box, parent) : NO_CHILD;
    if (box.depth > DEEPEST_SQUARE) return this.#heap(points, box, parent, 1);
    const levels = Math.min(Math.ceil(Math.log2((1.25 * count) / LEAF_POINTS) / 2), MOST_SORTED_LEVELS);
    const starts = sortMorton(points, box, 2 ** levels);
    const node = (first: number, squares: number, own: Box, above: Parent): number => {
      const part = points.subarray(3 * starts[first], 3 * starts[first + squares]);
      if (squares === 1 || part.length <= 3 * LEAF_POINTS) return this.#subtree(part, own, above);
      const merger = this.#mergerAt(own.depth);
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

  #leaf(points: Float64Array, box: Box, [merger, quarter]: Parent): number {
    this.takeResiduals(points, box);
    const record = this.#room.subarray(this.#filled, (this.#filled += SINGLES_HEADER.length + 2 * points.length));
    record.set(SINGLES_HEADER);
    encodeLeaf(points, box, record.subarray(SINGLES_HEADER.length), merger.sums, quarter);
    return this.records.push(record) - 1;
  }

  /** Very many points at one place become one mark. */
  #heap(points: Float64Array, box: Box, parent: Parent, multiple: number): number {
    let sum = 0;
    for (let at = 0; at < points.length; at += 3 * LEAF_POINTS) {
      sum += this.takeResiduals(points.subarray(at, at + 3 * LEAF_POINTS), box);
    }
    const count = points.length / 3;
    return this.#merged(NO_CHILDREN, Float32Array.of(0.5, 0.5, count * multiple, sum / count), parent);
  }

  #merged(children: number[], marks: Float32Array, [merger, quarter]: Parent): number {
    merger.addAll(quarter, marks);
    return this.records.push(encodeMerged({ children, marks })) - 1;
  }
}
