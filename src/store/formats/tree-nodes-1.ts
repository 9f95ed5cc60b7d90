import { MARK, type TreeNode } from '../point-tree/nodes.js';

const HEADER_WORDS = 5;
const STEPS = 65536;

/**
 * In format 1 a record is five 32-bit integers (the children, and 1 if the marks are single points), then the marks: four
 * floats each, or for single points three 16-bit words: x, y, and the high half of the residual as a float.
 */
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
