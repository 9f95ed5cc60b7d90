import { constants, deflateSync } from 'node:zlib';
import { predicted } from '../../kernels/predictor.js';

export const TILE_PIXELS = 256;

let emptyTile: Uint8Array | undefined;

/** A full tile, padded with NaN, under TIFF's floating-point predictor and deflate. */
export function encodeTile(pixels: Float32Array, width: number, height: number): Uint8Array {
  if (pixels.length > 0 && pixels.every(Number.isNaN)) return (emptyTile ??= encodeTile(new Float32Array(0), 0, 0));
  const bytes = predicted(pixels, width, height, TILE_PIXELS);
  // What the predictor leaves has runs but hardly any repeats, and looking for repeats is most of deflate's time.
  return new Uint8Array(deflateSync(bytes, { strategy: constants.Z_RLE, chunkSize: bytes.length }));
}
