import { constants, deflateSync } from 'node:zlib';

export const TILE_PIXELS = 256;

const NAN_BITS = 0x7fc00000;
const bytes = new Uint8Array(4 * TILE_PIXELS ** 2);
let emptyTile: Uint8Array | undefined;

/**
 * A full tile, padded with NaN, under TIFF's floating-point predictor and deflate. The predictor splits each row into
 * planes of its floats' bytes, most significant first, and takes each byte from the one before.
 */
export function encodeTile(pixels: Float32Array, width: number, height: number): Uint8Array {
  if (pixels.length > 0 && pixels.every(Number.isNaN)) return (emptyTile ??= encodeTile(new Float32Array(0), 0, 0));
  const words = new Uint32Array(pixels.buffer, pixels.byteOffset, pixels.length);
  for (let row = 0; row < TILE_PIXELS; row++) {
    const start = 4 * TILE_PIXELS * row;
    for (let column = 0; column < TILE_PIXELS; column++) {
      const i = row * width + column;
      // Processors differ in the NaN that they make.
      const word = row < height && column < width && !Number.isNaN(pixels[i]) ? words[i] : NAN_BITS;
      bytes[start + column] = word >>> 24;
      bytes[start + column + TILE_PIXELS] = word >>> 16;
      bytes[start + column + 2 * TILE_PIXELS] = word >>> 8;
      bytes[start + column + 3 * TILE_PIXELS] = word;
    }
    for (let at = start + 4 * TILE_PIXELS - 1; at > start; at--) bytes[at] -= bytes[at - 1];
  }
  // What the predictor leaves has runs but hardly any repeats, and looking for repeats is most of deflate's time.
  return new Uint8Array(deflateSync(bytes, { strategy: constants.Z_RLE, chunkSize: bytes.length }));
}
