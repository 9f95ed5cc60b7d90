import { DEEPEST_QUADRANT } from '../../spatial/quadtree.js';
import { encodeLeaf, LEAF_POINTS, leafRecords, mergerSums, sortMorton } from '../../wasm/leaves.js';
import type { Workspace } from '../../wasm/workspace.js';
import {
  encodeMerged,
  HEADER_BYTES,
  leafCoding,
  Merger,
  MERGER_SUMS,
  NO_CHILD,
  NO_CHILDREN,
  startLeaf,
} from './nodes.js';

const MOST_SORTED_LEVELS = 7;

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
  readonly #buffer: Uint8Array;
  #filled = 0;

  /**
   * Places are kept to `precision`, or to 1/65,536 of a leaf. `takeResiduals` is given each leaf's points. It has the
   * routine of that name take theirs, and returns their sum and the size of the largest.
   */
  constructor(
    private readonly workspace: Workspace,
    private readonly precision: number,
    private readonly takeResiduals: (points: Float64Array, box: Box) => { sum: number; largest: number },
  ) {
    this.#buffer = leafRecords(workspace);
  }

  /** `points` are x, y and z in the workspace, and are sorted in place. Each stands for `multiple` points. */
  build(points: Float64Array, box: Box, multiple: number): void {
    const parent: Parent = [this.#mergerAt(box.depth - 1), 0];
    if (multiple === 1) this.#subtree(points, box, parent);
    else this.#heap(points, box, parent, multiple);
  }

  #mergerAt(depth: number): Merger {
    return (this.#mergers[depth + 1] ??= new Merger(mergerSums(this.workspace, depth + 1, MERGER_SUMS)));
  }

  /** Returns the number of the subtree's root. */
  #subtree(points: Float64Array, box: Box, parent: Parent): number {
    const count = points.length / 3;
    if (count <= LEAF_POINTS) return count > 0 ? this.#leaf(points, box, parent) : NO_CHILD;
    if (box.depth > DEEPEST_QUADRANT) return this.#heap(points, box, parent, 1);
    const levels = Math.min(Math.ceil(Math.log2((1.25 * count) / LEAF_POINTS) / 2), MOST_SORTED_LEVELS);
    const starts = sortMorton(this.workspace, points, box, 2 ** levels);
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
    const coding = leafCoding(points.length / 3, box.side / this.precision, this.takeResiduals(points, box).largest);
    const record = startLeaf(this.#buffer.subarray(this.#filled), points.length / 3, coding);
    this.#filled += record.length;
    encodeLeaf(this.workspace, points, box, coding, record.subarray(HEADER_BYTES), merger.sums, quarter);
    return this.records.push(record) - 1;
  }

  /** Very many points at one place become one mark. */
  #heap(points: Float64Array, box: Box, parent: Parent, multiple: number): number {
    let sum = 0;
    for (let at = 0; at < points.length; at += 3 * LEAF_POINTS) {
      sum += this.takeResiduals(points.subarray(at, at + 3 * LEAF_POINTS), box).sum;
    }
    const count = points.length / 3;
    return this.#merged(NO_CHILDREN, Float32Array.of(0.5, 0.5, count * multiple, sum / count), parent);
  }

  #merged(children: number[], marks: Float32Array, [merger, quarter]: Parent): number {
    merger.addAll(quarter, marks);
    return this.records.push(encodeMerged({ children, marks })) - 1;
  }
}
