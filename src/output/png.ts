// A grey PNG with transparency, streamed. Bands are deflated apart, on the workers, and joined into one zlib stream.
import { constants, crc32, deflateRawSync } from 'node:zlib';
import type { AtomicFile } from '../files.js';
import type { Image, Patch } from './raster.js';

export const LARGEST_DEFAULT_PNG = 4096;

const BAND_PIXELS = 2 ** 18;
const SIGNATURE = Buffer.from([0x89, 0x50, 0x4e, 0x47, 0x0d, 0x0a, 0x1a, 0x0a]);
const GREY_AND_ALPHA = 4;
const SUB_FILTER = 1;
const ZLIB_HEADER = Buffer.from([0x78, 0x01]);
const LAST_EMPTY_BLOCK = [0x03, 0x00];
const ADLER = 65521;

export interface EncodedBand {
  deflated: Uint8Array;
  /** The number of bytes before deflating, their sum, and the sum of their running sums, for the Adler-32. */
  length: number;
  sum: number;
  sumOfSums: number;
}

export function* bandsOf(image: Image): Iterable<Patch> {
  const rows = Math.ceil(BAND_PIXELS / image.width);
  for (let top = 0; top < image.height; top += rows) {
    yield { image, left: 0, top, width: image.width, height: Math.min(rows, image.height - top) };
  }
}

/** `pixels` run from 0 to 255, and NaN is transparent. */
export function encodeBand(pixels: Float32Array, width: number): EncodedBand {
  const bytes = new Uint8Array(2 * pixels.length + pixels.length / width);
  for (let i = 0, at = 0; i < pixels.length;) {
    bytes[at++] = SUB_FILTER;
    for (let end = i + width, lastGrey = 0, lastAlpha = 0; i < end; i++) {
      const grey = Math.round(pixels[i]) | 0;
      const alpha = Number.isNaN(pixels[i]) ? 0 : 255;
      bytes[at++] = grey - lastGrey;
      bytes[at++] = alpha - lastAlpha;
      lastGrey = grey;
      lastAlpha = alpha;
    }
  }
  let sum = 0;
  let sumOfSums = 0;
  for (let at = 0; at < bytes.length; at++) {
    sum = (sum + bytes[at]) % ADLER;
    sumOfSums = (sumOfSums + sum) % ADLER;
  }
  const deflated = deflateRawSync(bytes, { level: 3, finishFlush: constants.Z_SYNC_FLUSH });
  return { deflated, length: bytes.length, sum, sumOfSums };
}

export async function writePng(file: AtomicFile, image: Image, bands: AsyncIterable<EncodedBand>): Promise<void> {
  const header = Buffer.from([...word(image.width), ...word(image.height), 8, GREY_AND_ALPHA, 0, 0, 0]);
  file.append(SIGNATURE, ...chunk('IHDR', header), ...chunk('IDAT', ZLIB_HEADER));
  let low = 1;
  let high = 0;
  for await (const { deflated, length, sum, sumOfSums } of bands) {
    file.append(...chunk('IDAT', deflated));
    high = (high + low * length + sumOfSums) % ADLER;
    low = (low + sum) % ADLER;
  }
  file.append(...chunk('IDAT', Buffer.from([...LAST_EMPTY_BLOCK, ...word(high * 65536 + low)])));
  file.append(...chunk('IEND', Buffer.alloc(0)));
}

function word(value: number): Buffer {
  const bytes = Buffer.alloc(4);
  bytes.writeUInt32BE(value);
  return bytes;
}

function chunk(type: string, data: Uint8Array): Uint8Array[] {
  const checksum = data.length > 0 ? crc32(data, crc32(type)) : crc32(type);
  return [word(data.length), Buffer.from(type), data, word(checksum)];
}
