// What a store keeps of its points, for the density, distance and residual layers: a quadtree whose leaves list them,
// and whose other nodes merge them on a small grid.

/** x and y as shares of the node's side, the number of points, and their mean residual. */
export const MARK = 4;
export const MERGED_SIDE = 16;
export const MERGER_SUMS = MARK * MERGED_SIDE ** 2;
const HEADER_WORDS = 5;
const STEPS = 65536;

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

export const SINGLES_HEADER = new Uint8Array(Int32Array.of(NO_CHILD, NO_CHILD, NO_CHILD, NO_CHILD, 1).buffer);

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
