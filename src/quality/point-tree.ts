// What a store keeps of its points, for the density, distance and residual layers: a quadtree whose leaves list them,
// and whose other nodes merge them on a small grid.

/** x and y as shares of the node's side, the number of points, and their mean residual. */
export const MARK = 4;
export const MERGED_SIDE = 16;
const HEADER_WORDS = 5;
export const STEPS = 65536;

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

/** A record for `count` single points, and its words for the caller to fill. */
export function blankLeaf(count: number): { record: Uint8Array; words: Uint16Array } {
  const record = new Uint8Array(4 * HEADER_WORDS + 6 * count);
  new Int32Array(record.buffer, 0, HEADER_WORDS).fill(NO_CHILD)[4] = 1;
  return { record, words: new Uint16Array(record.buffer, 4 * HEADER_WORDS) };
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

/** Merges marks on a grid, for the node above them. */
export class Merger {
  readonly #sums = new Float64Array(MARK * MERGED_SIDE ** 2);

  /** `x` and `y` are shares of the quarter's side. */
  add(quarter: number, x: number, y: number, count: number, residual: number): void {
    const sums = this.#sums;
    const u = 0.5 * (x + (quarter & 1));
    const v = 0.5 * (y + (quarter >> 1));
    const scale = MERGED_SIDE * (1 - 2 ** -20);
    const at = MARK * (((v * scale) | 0) * MERGED_SIDE + ((u * scale) | 0));
    sums[at] += count * u;
    sums[at + 1] += count * v;
    sums[at + 2] += count;
    sums[at + 3] += count * residual;
  }

  addAll(quarter: number, marks: Float32Array): void {
    for (let at = 0; at < marks.length; at += MARK)
      this.add(quarter, marks[at], marks[at + 1], marks[at + 2], marks[at + 3]);
  }

  /** The merged marks. It is then empty again. */
  finish(): Float32Array {
    const sums = this.#sums;
    const merged = new Float32Array(sums.length);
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
