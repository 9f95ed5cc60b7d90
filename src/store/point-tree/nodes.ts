// What a store keeps of its points, for the density, distance and residual layers: a quadtree whose leaves list them,
// and whose other nodes merge them on a small grid.

import type { LeafCoding } from '../../wasm/leaves.js';

/** x and y as shares of the node's side, the number of points, and their mean residual. */
export const MARK = 4;
export const MERGED_SIDE = 16;
export const MERGER_SUMS = MARK * MERGED_SIDE ** 2;

export const NO_CHILD = -1;
/** The child is the root of a file of its own. */
export const CHILD_ELSEWHERE = -2;
export const NO_CHILDREN = [NO_CHILD, NO_CHILD, NO_CHILD, NO_CHILD];

export interface TreeNode {
  /** By quarter: a node's number in the same file, or one of the two marks above. */
  children: number[];
  marks: Float32Array;
}

/*
 * A record starts with its count of marks in 16 bits, a float that is the unit of its residuals, and two bytes. A residual
 * is a signed byte b, and means b |b| units. Bits are counted from the lowest of the first byte.
 *
 * In a merged node the first of the two bytes is MERGED. Four 32-bit children follow, and then five bytes a mark: x and y
 * in 256ths of the side, the residual, and the high half of the count as a float.
 *
 * In a leaf they are `squareBits` and `placeBits`, and the points are in an Elias-Fano code. The leaf is cut into
 * 2^squareBits columns and rows, and for each square in turn there is a 1 bit for each of its points, and then a 0. The
 * residuals follow, and then each point's x and y within its square, in `placeBits` each.
 */
export const HEADER_BYTES = 8;
const MERGED = 0xff;
const MARK_BYTES = 5;
const MARKS_START = HEADER_BYTES + 16;
const LARGEST_CODE = 127;
const MOST_BITS = 16;

const float = new Float32Array(1);
const floatBits = new Uint32Array(float.buffer);

/** Rounded up, so that the largest residual still has a code. */
function unitFor(largestResidual: number): number {
  return Math.fround(Math.max((1.001 * largestResidual) / LARGEST_CODE ** 2, 2 ** -126));
}

function startRecord(record: Uint8Array, count: number, unit: number, first: number, second: number): DataView {
  const view = new DataView(record.buffer, record.byteOffset, record.length);
  view.setUint16(0, count, true);
  view.setFloat32(2, unit, true);
  record[6] = first;
  record[7] = second;
  return view;
}

/** For a leaf that is `steps` of the wanted precision wide. */
export function leafCoding(count: number, steps: number, largestResidual: number): LeafCoding {
  const squareBits = (32 - Math.clz32(count)) >> 1;
  const bits = Math.min(Math.max(Math.ceil(Math.log2(steps)), squareBits), MOST_BITS);
  return { squareBits, placeBits: bits - squareBits, residualUnit: unitFor(largestResidual) };
}

const squaresBytes = (count: number, squareBits: number): number => (count + (1 << (2 * squareBits)) + 7) >> 3;

/** A leaf's record at the start of `buffer`, blank but for its header. */
export function startLeaf(buffer: Uint8Array, count: number, { squareBits, placeBits, residualUnit }: LeafCoding) {
  const length = HEADER_BYTES + squaresBytes(count, squareBits) + count + ((2 * placeBits * count + 7) >> 3);
  const record = buffer.subarray(0, length).fill(0);
  startRecord(record, count, residualUnit, squareBits, placeBits);
  return record;
}

export function encodeMerged({ children, marks }: TreeNode): Uint8Array {
  const record = new Uint8Array(MARKS_START + (MARK_BYTES * marks.length) / MARK);
  let largest = 0;
  for (let at = 3; at < marks.length; at += MARK) largest = Math.max(largest, Math.abs(marks[at]));
  const unit = unitFor(largest);
  const view = startRecord(record, marks.length / MARK, unit, MERGED, 0);
  for (let i = 0; i < 4; i++) view.setInt32(HEADER_BYTES + 4 * i, children[i], true);
  for (let from = 0, to = MARKS_START; from < marks.length; from += MARK, to += MARK_BYTES) {
    const code = (Math.sqrt(Math.abs(marks[from + 3]) / unit) + 0.5) | 0;
    record[to] = (255.99 * marks[from]) | 0;
    record[to + 1] = (255.99 * marks[from + 1]) | 0;
    record[to + 2] = marks[from + 3] < 0 ? -code : code;
    float[0] = marks[from + 2];
    view.setUint16(to + 3, (floatBits[0] + 0x8000) >>> 16, true);
  }
  return record;
}

function residualOf(byte: number, unit: number): number {
  const code = (byte << 24) >> 24;
  return code * Math.abs(code) * unit;
}

/** No residual in the record is larger than this. It reads only the header. */
export function residualBoundOf(record: Uint8Array): number {
  return new DataView(record.buffer, record.byteOffset, record.length).getFloat32(2, true) * LARGEST_CODE ** 2;
}

/** Those of `decodeNode`, without its marks. */
export function childNumbersOf(record: Uint8Array): number[] {
  const view = new DataView(record.buffer, record.byteOffset, record.length);
  return record[6] === MERGED ? [0, 1, 2, 3].map((i) => view.getInt32(HEADER_BYTES + 4 * i, true)) : NO_CHILDREN;
}

export function decodeNode(record: Uint8Array): TreeNode {
  const view = new DataView(record.buffer, record.byteOffset, record.length);
  const marks = new Float32Array(MARK * view.getUint16(0, true));
  const unit = view.getFloat32(2, true);
  if (record[6] !== MERGED) return { children: NO_CHILDREN, marks: decodeLeaf(record, unit, marks) };
  for (let from = MARKS_START, to = 0; to < marks.length; from += MARK_BYTES, to += MARK) {
    marks[to] = (record[from] + 0.5) / 256;
    marks[to + 1] = (record[from + 1] + 0.5) / 256;
    floatBits[0] = view.getUint16(from + 3, true) << 16;
    marks[to + 2] = float[0];
    marks[to + 3] = residualOf(record[from + 2], unit);
  }
  return { children: childNumbersOf(record), marks };
}

function decodeLeaf(record: Uint8Array, unit: number, marks: Float32Array): Float32Array {
  const count = marks.length / MARK;
  const [squareBits, placeBits] = [record[6], record[7]];
  const residuals = HEADER_BYTES + squaresBytes(count, squareBits);
  const step = 2 ** -(squareBits + placeBits);
  let [at, held, heldBits] = [residuals + count, 0, 0];
  for (let i = 0, first = 0; i < count && first < 8 * record.length; first += 8) {
    for (let flags = record[HEADER_BYTES + (first >> 3)]; flags !== 0; flags &= flags - 1, i++) {
      const square = first + 31 - Math.clz32(flags & -flags) - i;
      for (let axis = 0; axis < 2; axis++) {
        for (; heldBits < placeBits; heldBits += 8) held |= record[at++] << heldBits;
        const line = axis === 0 ? square & ((1 << squareBits) - 1) : square >> squareBits;
        marks[MARK * i + axis] = ((line << placeBits) + (held & ((1 << placeBits) - 1)) + 0.5) * step;
        held >>= placeBits;
        heldBits -= placeBits;
      }
      marks[MARK * i + 2] = 1;
      marks[MARK * i + 3] = residualOf(record[residuals + i], unit);
    }
  }
  return marks;
}

/** Merges marks on a grid, for the node above them. */
export class Merger {
  readonly #merged = new Float32Array(MERGER_SUMS);

  constructor(readonly sums: Float64Array = new Float64Array(MERGER_SUMS)) {}

  /** `marks` lie in a quarter of the node. */
  addAll(quarter: number, marks: Float32Array): void {
    const { sums } = this;
    const scale = MERGED_SIDE * (1 - 2 ** -20);
    for (let from = 0; from < marks.length; from += MARK) {
      const u = 0.5 * (marks[from] + (quarter & 1));
      const v = 0.5 * (marks[from + 1] + (quarter >> 1));
      const count = marks[from + 2];
      const at = MARK * (((v * scale) | 0) * MERGED_SIDE + ((u * scale) | 0));
      sums[at] += count * u;
      sums[at + 1] += count * v;
      sums[at + 2] += count;
      sums[at + 3] += count * marks[from + 3];
    }
  }

  /** The merged marks, which last until the next call. It is then empty again. */
  finish(): Float32Array {
    const { sums } = this;
    const merged = this.#merged;
    let filled = 0;
    for (let at = 0; at < sums.length; at += MARK) {
      const count = sums[at + 2];
      if (count === 0) continue;
      merged[filled++] = sums[at] / count;
      merged[filled++] = sums[at + 1] / count;
      merged[filled++] = count;
      merged[filled++] = sums[at + 3] / count;
    }
    sums.fill(0);
    return merged.subarray(0, filled);
  }
}
