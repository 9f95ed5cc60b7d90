// What a store keeps of its points, for the density, distance and residual layers: a quadtree whose leaves list them,
// and whose other nodes merge them on a small grid.
import { DEEPEST_SQUARE } from '../geometry/squares.js';

/** x and y as shares of the node's side, the number of points, and their mean residual. */
export const MARK = 4;
export const MERGED_SIDE = 16;
const LEAF_POINTS = 1024;
const HEADER_WORDS = 5;
const STEPS = 65536;
const MOST_SORTED_LEVELS = 5;

export const NO_CHILD = -1;
/** The child is the root of a file of its own. */
export const CHILD_ELSEWHERE = -2;

export interface TreeNode {
  /** By quarter: a node's number in the same file, or one of the two marks above. */
  children: number[];
  marks: Float32Array;
}

/*
 * A record is five 32-bit integers (the children, and 1 if the marks are single points), then the marks: four floats
 * each, or for single points three 16-bit words: x, y, and the high half of the residual as a float.
 */
export function encodeMerged({ children, marks }: TreeNode): Uint8Array {
  const words = new Int32Array(HEADER_WORDS + marks.length);
  words.set(children);
  new Float32Array(words.buffer, 4 * HEADER_WORDS).set(marks);
  return new Uint8Array(words.buffer);
}

export function decodeNode(bytes: Uint8Array): TreeNode {
  const { buffer } = new Uint8Array(bytes);
  const header = new Int32Array(buffer, 0, HEADER_WORDS);
  const children = [...header.subarray(0, 4)];
  if (header[4] === 0) return { children, marks: new Float32Array(buffer, 4 * HEADER_WORDS) };
  const words = new Uint16Array(buffer, 4 * HEADER_WORDS);
  const marks = new Float32Array((MARK * words.length) / 3);
  const bits = new Uint32Array(marks.buffer);
  for (let from = 0, to = 0; from < words.length; from += 3, to += MARK) {
    marks[to] = (words[from] + 0.5) / STEPS;
    marks[to + 1] = (words[from + 1] + 0.5) / STEPS;
    marks[to + 2] = 1;
    bits[to + 3] = words[from + 2] << 16;
  }
  return { children, marks };
}

/** Merges the marks of a node's quarters into its own. */
export function mergeQuarters(quarters: (Float32Array | undefined)[]): Float32Array {
  const sums = new Float64Array(MARK * MERGED_SIDE ** 2);
  quarters.forEach((marks, quarter) => {
    for (let at = 0; marks && at < marks.length; at += MARK) {
      const x = (Math.min(marks[at], 1 - 2 ** -24) + (quarter & 1)) / 2;
      const y = (Math.min(marks[at + 1], 1 - 2 ** -24) + (quarter >> 1)) / 2;
      const count = marks[at + 2];
      const to = MARK * (((y * MERGED_SIDE) | 0) * MERGED_SIDE + ((x * MERGED_SIDE) | 0));
      sums[to] += count * x;
      sums[to + 1] += count * y;
      sums[to + 2] += count;
      sums[to + 3] += count * marks[at + 3];
    }
  });
  const merged = new Float32Array(sums.length);
  let filled = 0;
  for (let at = 0; at < sums.length; at += MARK) {
    for (let k = 0; k < MARK && sums[at + 2] > 0; k++)
      merged[filled++] = k === 2 ? sums[at + 2] : sums[at + k] / sums[at + 2];
  }
  return merged.subarray(0, filled);
}

type Built = { number: number; marks: Float32Array } | undefined;

/** Spreads the bits of a column or row apart, for Morton order. */
const SPREAD = Int32Array.from({ length: 2 ** MOST_SORTED_LEVELS }, (_, value) => parseInt(value.toString(2), 4));

/** Builds the records of a tree, children first, so that the root is the last. */
export class TreeBuilder {
  readonly records: Uint8Array[] = [];

  /** `residualsOf` is given each leaf's points, and the leaf's place and side, as shares of the root's side. */
  constructor(
    private readonly spare: Float64Array,
    private readonly residualsOf: (points: Float64Array, x: number, y: number, side: number) => Float64Array,
  ) {}

  /** `points` are x and y from 0 up to 1, and z. They are sorted in place. Each stands for `multiple` points. */
  build(points: Float64Array, multiple: number): void {
    if (multiple === 1) this.#subtree(points, 0, 0, 1);
    else this.#heap(points, 0, 0, 1, multiple);
  }

  #subtree(points: Float64Array, x: number, y: number, side: number): Built {
    const count = points.length / 3;
    if (count <= LEAF_POINTS) return count > 0 ? this.#leaf(points, x, y, side) : undefined;
    if (side < 2 ** -DEEPEST_SQUARE) return this.#heap(points, x, y, side, 1);
    const levels = Math.min(Math.ceil(Math.log2(count / LEAF_POINTS) / 2) + 1, MOST_SORTED_LEVELS);
    const starts = this.#sort(points, x, y, 2 ** levels / side, 4 ** levels);
    const node = (first: number, squares: number, west: number, south: number, size: number): Built => {
      const part = points.subarray(3 * starts[first], 3 * starts[first + squares]);
      if (squares === 1 || part.length <= 3 * LEAF_POINTS) return this.#subtree(part, west, south, size);
      const quarters = [0, 1, 2, 3].map((quarter) =>
        node(
          first + (quarter * squares) / 4,
          squares / 4,
          west + ((quarter & 1) * size) / 2,
          south + ((quarter >> 1) * size) / 2,
          size / 2,
        ),
      );
      return this.#merged(
        quarters.map((each) => each?.number ?? NO_CHILD),
        mergeQuarters(quarters.map((each) => each?.marks)),
      );
    };
    return node(0, 4 ** levels, x, y, side);
  }

  /** A counting sort into squares in Morton order. Returns where each starts. */
  #sort(points: Float64Array, x: number, y: number, scale: number, squares: number): Int32Array {
    const { spare } = this;
    const next = new Int32Array(squares + 2);
    for (let at = 0; at < points.length; at += 3) {
      next[2 + SPREAD[((points[at] - x) * scale) | 0] + 2 * SPREAD[((points[at + 1] - y) * scale) | 0]]++;
    }
    for (let square = 2; square < next.length; square++) next[square] += next[square - 1];
    for (let at = 0; at < points.length; at += 3) {
      const to =
        3 * next[1 + SPREAD[((points[at] - x) * scale) | 0] + 2 * SPREAD[((points[at + 1] - y) * scale) | 0]]++;
      spare[to] = points[at];
      spare[to + 1] = points[at + 1];
      spare[to + 2] = points[at + 2];
    }
    points.set(spare.subarray(0, points.length));
    return next;
  }

  #leaf(points: Float64Array, x: number, y: number, side: number): Built {
    const residuals = this.residualsOf(points, x, y, side);
    const count = points.length / 3;
    const record = new Uint8Array(4 * HEADER_WORDS + 6 * count);
    new Int32Array(record.buffer, 0, HEADER_WORDS).fill(NO_CHILD)[4] = 1;
    const words = new Uint16Array(record.buffer, 4 * HEADER_WORDS);
    const marks = new Float32Array(MARK * count);
    const bits = new Uint32Array(marks.buffer);
    for (let i = 0; i < count; i++) {
      words[3 * i] = ((points[3 * i] - x) / side) * STEPS;
      words[3 * i + 1] = ((points[3 * i + 1] - y) / side) * STEPS;
      marks[MARK * i] = (words[3 * i] + 0.5) / STEPS;
      marks[MARK * i + 1] = (words[3 * i + 1] + 0.5) / STEPS;
      marks[MARK * i + 2] = 1;
      marks[MARK * i + 3] = residuals[i];
      words[3 * i + 2] = (bits[MARK * i + 3] + 0x8000) >>> 16;
    }
    return { number: this.records.push(record) - 1, marks };
  }

  /** Very many points at one place become one mark. */
  #heap(points: Float64Array, x: number, y: number, side: number, multiple: number): Built {
    let sum = 0;
    for (let at = 0; at < points.length; at += 3 * LEAF_POINTS) {
      sum += this.residualsOf(points.subarray(at, at + 3 * LEAF_POINTS), x, y, side).reduce((a, b) => a + b);
    }
    const count = points.length / 3;
    return this.#merged(
      [NO_CHILD, NO_CHILD, NO_CHILD, NO_CHILD],
      Float32Array.of(0.5, 0.5, count * multiple, sum / count),
    );
  }

  #merged(children: number[], marks: Float32Array): Built {
    return { number: this.records.push(encodeMerged({ children, marks })) - 1, marks };
  }
}
