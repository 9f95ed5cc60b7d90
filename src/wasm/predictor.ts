import { AT } from './arena.js';
import type { Workspace } from './workspace.js';

/** The pixels, padded with NaN to a square of `side`, under TIFF's predictor. The bytes last until the workspace is next used. */
export function predicted(
  workspace: Workspace,
  pixels: Float32Array,
  width: number,
  height: number,
  side: number,
): Uint8Array {
  const routines = workspace.routines<{ predictRows(pixels: number, side: number, row: number): void }>();
  const square = new Float32Array(routines.memory.buffer, AT.spare, side * side).fill(NaN);
  for (let row = 0; row < height; row++) square.set(pixels.subarray(row * width, (row + 1) * width), row * side);
  routines.predictRows(AT.spare, side, AT.small);
  return new Uint8Array(routines.memory.buffer, AT.spare, square.byteLength);
}
