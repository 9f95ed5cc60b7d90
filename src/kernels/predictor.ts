import { AT, roomKernels } from './room.js';

/** The pixels, padded with NaN to a square of `side`, under TIFF's predictor. The bytes last until the room is next used. */
export function predicted(pixels: Float32Array, width: number, height: number, side: number): Uint8Array {
  const kernels = roomKernels<{ predictRows(pixels: number, side: number, row: number): void }>();
  const square = new Float32Array(kernels.memory.buffer, AT.spare, side * side).fill(NaN);
  for (let row = 0; row < height; row++) square.set(pixels.subarray(row * width, (row + 1) * width), row * side);
  kernels.predictRows(AT.spare, side, AT.small);
  return new Uint8Array(kernels.memory.buffer, AT.spare, square.byteLength);
}
