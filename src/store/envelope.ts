// The heights of the bins of a surface model. An index names the tiles, and each has a part for every block.
import { deflateRawSync, inflateRawSync } from 'node:zlib';
import { LRUCache } from 'lru-cache';
import type { Adjustment } from '../constraints/adjusted-field.js';
import { BLOCK_BINS, BLOCK_SIDE, BORDER, cornerRanges, withinEnvelope } from '../constraints/envelope.js';
import { record } from '../core/codec.js';
import { tileName } from '../core/grid.js';
import { draftFolder, shapingFile, type JobFolders } from './layout.js';
import { writePack, type PackReader } from './pack.js';

export interface EnvelopeIndex {
  binsAUnit: number;
  /** Along a tile's side. A multiple of a block's. */
  bins: number;
  tiles: string[];
  /** A height is `middle` and a whole number of `step`s, each a millimetre. */
  middle: number;
  step: number;
  /** The range of all the bins, for where none near has a point. */
  widest: [number, number];
}

export const ENVELOPE = record<EnvelopeIndex>({
  binsAUnit: 'binsAUnit',
  bins: 'bins',
  tiles: 'tiles',
  middle: 'middle',
  step: 'step',
  widest: 'widest',
});

const NUMBERS = BLOCK_SIDE ** 2;
const CACHED_BLOCKS = 512;

export const envelopeTile = (folders: JobFolders, name: string): string => shapingFile(folders, `envelope-${name}`);

export function writeEnvelopeIndex(folders: JobFolders, index: EnvelopeIndex): Promise<void> {
  return writePack(shapingFile(folders, 'envelope'), draftFolder(folders.store), ENVELOPE.write(index));
}

/** `stepsAt` gives a bin's height in steps, or NaN, by its column and row from the coordinate origin. */
export function writeEnvelopeTile(
  folders: JobFolders,
  { column, row, bins }: { column: number; row: number; bins: number },
  stepsAt: (column: number, row: number) => number,
): Promise<void> {
  const blocks = bins / BLOCK_BINS;
  const parts = Array.from({ length: blocks ** 2 }, (_, i) =>
    encodeBlock(column * bins + (i % blocks) * BLOCK_BINS, row * bins + Math.floor(i / blocks) * BLOCK_BINS, stepsAt),
  );
  return writePack(envelopeTile(folders, tileName(column, row)), draftFolder(folders.store), null, parts);
}

/** An empty bin is 0. Any other is 1 more than its zigzag difference from the last full one. Each byte has a plane. */
function encodeBlock(west: number, south: number, stepsAt: (column: number, row: number) => number): Uint8Array {
  const planes = new Uint8Array(4 * NUMBERS);
  let [last, isEmpty] = [0, true];
  for (let i = 0; i < NUMBERS; i++) {
    const steps = stepsAt(west - BORDER + (i % BLOCK_SIDE), south - BORDER + Math.floor(i / BLOCK_SIDE));
    if (Number.isNaN(steps)) continue;
    const code = steps < last ? 2 * (last - steps) : 2 * (steps - last) + 1;
    for (let byte = 0; byte < 4; byte++) planes[byte * NUMBERS + i] = code >>> (8 * byte);
    last = steps;
    isEmpty = false;
  }
  return isEmpty ? new Uint8Array(0) : new Uint8Array(deflateRawSync(planes, { level: 1 }));
}

function decodeBlock(part: Uint8Array, { middle, step }: EnvelopeIndex): Float64Array {
  const planes = inflateRawSync(part);
  const heights = new Float64Array(NUMBERS).fill(NaN);
  for (let i = 0, steps = 0; i < NUMBERS; i++) {
    let code = 0;
    for (let byte = 3; byte >= 0; byte--) code = 256 * code + planes[byte * NUMBERS + i];
    if (code > 0) heights[i] = middle + step * (steps += code % 2 ? (code - 1) / 2 : -code / 2);
  }
  return heights;
}

export function readEnvelope(packs: PackReader, folders: JobFolders): Adjustment {
  const index = packs.open(shapingFile(folders, 'envelope'), ENVELOPE).meta;
  const [tiles, blocks] = [new Set(index.tiles), index.bins / BLOCK_BINS];
  const cache = new LRUCache<string, Float64Array>({ max: CACHED_BLOCKS });
  return withinEnvelope(index.binsAUnit, (column, row) => {
    const known = cache.get(tileName(column, row));
    if (known) return known;
    const [across, up] = [Math.floor(column / blocks), Math.floor(row / blocks)];
    if (!tiles.has(tileName(across, up))) return undefined;
    const pack = packs.open(envelopeTile(folders, tileName(across, up)));
    const part = packs.read(pack, (row - up * blocks) * blocks + column - across * blocks);
    if (part.length === 0) return undefined;
    const ranges = cornerRanges(decodeBlock(part, index), index.widest, 1000 * Math.abs(index.step));
    cache.set(tileName(column, row), ranges);
    return ranges;
  });
}
