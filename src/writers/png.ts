// PNG. A large one is streamed: its bands are deflated apart and joined in one zlib stream.
import { constants, crc32, deflateRawSync, deflateSync } from 'node:zlib';
import { short } from '../core/words.js';
import { rampOf } from '../surface/ramps.js';
import { neededExaggeration } from '../surface/symbology.js';
import type { AtomicFile } from '../system/files.js';
import { paint, paintGrey } from './colours.js';
import { bandsOf, renderPatch, type Image, type Patch } from './raster/image.js';
import { rasterWriter } from './raster/writer.js';
import { pixelsOf, type Writer } from './writer.js';

const LARGEST_DEFAULT_PNG = 4096;

const grid = rasterWriter<Patch, EncodedBand>({
  bytesAPixel: 0.5,
  defaults: (facts) => ({
    keepsNodeGrid: false,
    pictureSide: LARGEST_DEFAULT_PNG,
    exaggeration: neededExaggeration(facts),
  }),
  render(surface, band) {
    const [values, channels] = [renderPatch(surface, band), channelsOf(band.image)];
    const pixels = new Uint8Array(channels * values.length);
    if (channels === 2) paintGrey(values, pixels);
    else paint(rampOf(surface.facts, 'relief'), values, pixels);
    return encodeBand(pixels, band.width, channels);
  },
  write: (work, image) => writePng(work.file, image, work.render(bandsOf(image, {}), pixelsOf([image]))),
});

export const writer: Writer<Patch, EncodedBand> = {
  ...grid,
  layers: ['hillshade', 'relief'],
  async write(work, settings) {
    if (settings.layer === 'hillshade') return grid.write(work, settings);
    const written = await grid.write(work, { ...settings, layer: 'height', exaggeration: 1 });
    const ramp = rampOf(work.facts, 'relief');
    return {
      ...written,
      summary: `${written.summary}, coloured from ${short(ramp[0][0])} to ${short(ramp.at(-1)![0])}`,
    };
  },
};

const channelsOf = ({ layer }: Image): 2 | 4 => (layer === 'hillshade' ? 2 : 4);

const SIGNATURE = Buffer.from([0x89, 0x50, 0x4e, 0x47, 0x0d, 0x0a, 0x1a, 0x0a]);
const COLOUR_TYPES = { 2: 4, 3: 2, 4: 6 };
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

/** A whole square picture, with 2 (grey and alpha), 3 or 4 bytes a pixel. */
export function encodePng(pixels: Uint8Array, side: number, channels: 2 | 3 | 4): Uint8Array {
  const bytes = subFiltered(pixels, side, side, channels);
  const data = deflateSync(bytes, { strategy: constants.Z_RLE, chunkSize: 2 ** 17 });
  // A copy, as a small Buffer would carry its whole pool to another thread.
  return new Uint8Array(
    Buffer.concat([...opening(side, side, channels), ...chunk('IDAT', data), ...chunk('IEND', Buffer.alloc(0))]),
  );
}

function opening(width: number, height: number, channels: 2 | 3 | 4): Uint8Array[] {
  return [
    SIGNATURE,
    ...chunk('IHDR', Buffer.from([...word(width), ...word(height), 8, COLOUR_TYPES[channels], 0, 0, 0])),
  ];
}

/** Each line starts with its filter, and each byte is then taken from the same one of the pixel before. */
function subFiltered(pixels: Uint8Array, width: number, height: number, channels: number): Uint8Array {
  const line = width * channels;
  const bytes = new Uint8Array(height * (line + 1));
  for (let row = 0, to = 0; row < height; row++) {
    bytes[to++] = SUB_FILTER;
    for (let at = row * line, i = 0; i < line; i++, at++)
      bytes[to++] = pixels[at] - (i < channels ? 0 : pixels[at - channels]);
  }
  return bytes;
}

function encodeBand(pixels: Uint8Array, width: number, channels: number): EncodedBand {
  const bytes = subFiltered(pixels, width, pixels.length / channels / width, channels);
  let sum = 0;
  let sumOfSums = 0;
  for (let at = 0; at < bytes.length; at++) {
    sum = (sum + bytes[at]) % ADLER;
    sumOfSums = (sumOfSums + sum) % ADLER;
  }
  const deflated = deflateRawSync(bytes, { level: 3, finishFlush: constants.Z_SYNC_FLUSH });
  return { deflated, length: bytes.length, sum, sumOfSums };
}

async function writePng(file: AtomicFile, image: Image, bands: AsyncIterable<EncodedBand>): Promise<void> {
  file.append(...opening(image.width, image.height, channelsOf(image)), ...chunk('IDAT', ZLIB_HEADER));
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
