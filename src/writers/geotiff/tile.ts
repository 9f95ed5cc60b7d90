import { constants, deflateSync } from 'node:zlib';
import { predicted } from '../../wasm/predictor.js';
import { withWorkspace } from '../../wasm/workspace.js';
import type { Pixels } from '../raster/image.js';

export const TILE_PIXELS = 256;

let emptyTile: Uint8Array | undefined;

/** A full tile, padded with NaN, under TIFF's floating-point predictor and deflate. */
export function encodeTile(pixels: Pixels, width: number, height: number): Uint8Array {
  if (pixels instanceof Float64Array) return deflated(predictedDoubles(pixels, width, height));
  if (pixels.length > 0 && pixels.every(Number.isNaN)) return (emptyTile ??= encodeTile(new Float32Array(0), 0, 0));
  return withWorkspace((workspace) => deflated(predicted(workspace, pixels, width, height, TILE_PIXELS)));
}

/** Each row is its values' bytes in planes, the most significant first, and then each byte less the one before. */
function predictedDoubles(pixels: Float64Array, width: number, height: number): Uint8Array {
  const row = new Float64Array(TILE_PIXELS);
  const rowBytes = new Uint8Array(row.buffer);
  const bytes = new Uint8Array(TILE_PIXELS * row.byteLength);
  for (let number = 0, at = 0; number < TILE_PIXELS; number++) {
    row.fill(NaN);
    if (number < height) row.set(pixels.subarray(number * width, (number + 1) * width));
    for (let plane = 7, previous = 0; plane >= 0; plane--) {
      for (let from = plane; from < rowBytes.length; from += 8) {
        bytes[at++] = rowBytes[from] - previous;
        previous = rowBytes[from];
      }
    }
  }
  return bytes;
}

function deflated(bytes: Uint8Array): Uint8Array {
  // What the predictor leaves has runs but hardly any repeats, and looking for repeats is most of deflate's time.
  return new Uint8Array(deflateSync(bytes, { strategy: constants.Z_RLE, chunkSize: bytes.length }));
}
