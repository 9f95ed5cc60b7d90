// The files that shape a surface: its voids, the banks of its breaklines, and its water.
import { deflateRawSync, inflateRawSync } from 'node:zlib';
import { LRUCache } from 'lru-cache';
import { AdjustedField, type Adjustment } from '../constraints/adjusted-field.js';
import { exponential, nearRange, withinLimits } from '../constraints/limits.js';
import { WIDEST_SPACINGS } from '../constraints/lines/banks.js';
import { creased, indexedBanks } from '../constraints/lines/crease.js';
import type { Mask } from '../constraints/voids/find.js';
import { heldInVoids, type LazyMask } from '../constraints/voids/hold.js';
import type { Void } from '../constraints/voids/join.js';
import { flooded, waterSurface, type WaterBody } from '../constraints/water.js';
import type { Bounds } from '../core/bounds.js';
import { record } from '../core/codec.js';
import type { Grid } from '../core/grid.js';
import { boundsOf, countOf, pointsOf, XYZ } from '../core/points.js';
import type { Field } from '../methods/model.js';
import { bucketIndex } from '../spatial/box-index.js';
import { bytesOf } from '../system/files.js';
import { readEnvelope } from './envelope.js';
import type { Shaping } from './job.js';
import { draftFolder, shapingFile, type JobFolders } from './layout.js';
import { writePack, type PackReader } from './pack.js';

export const banksName = (number: number): string => `banks-${number}`;

/** A row for each mask: its void's number, rim and surface, and then its west, south, cell, columns, rows and open sides. */
const VOIDS = record<{ rows: Float64Array }>({ rows: 'rows' });
const VOID_ROW = 12;
/** The bounds of each of the files of banks, or of each body of water. */
export const BOXES = record<{ boxes: Bounds[] }>({ boxes: 'boxes' });

const CACHED_BYTES = 16 * 2 ** 20;

/** A mask's bits are kept deflated from the moment that they are found. */
export const deflatedMask = (mask: Mask): Mask => ({ ...mask, bits: new Uint8Array(deflateRawSync(mask.bits)) });

export function writeVoids(folders: JobFolders, voids: Void[]): Promise<void> {
  const rows = voids.flatMap(({ rim, surface, masks }, number) =>
    masks.flatMap(({ west, south, cell, columns, rows, open }) => [
      number,
      ...rim,
      ...surface,
      west,
      south,
      cell,
      columns,
      rows,
      open,
    ]),
  );
  const parts = voids.flatMap(({ masks }) => masks.map(({ bits }) => bits));
  return writePack(
    shapingFile(folders, 'voids'),
    draftFolder(folders.store),
    VOIDS.write({ rows: Float64Array.from(rows) }),
    parts,
  );
}

export function writeDoubles(
  folders: JobFolders,
  name: string,
  parts: Float64Array[],
  boxes?: Bounds[],
): Promise<void> {
  return writePack(
    shapingFile(folders, name),
    draftFolder(folders.store),
    boxes ? BOXES.write({ boxes }) : null,
    parts.map(bytesOf),
  );
}

/** A body is, for each ring, the number of its vertices and then their x, y and z. */
export function writeWater(folders: JobFolders, bodies: WaterBody[]): Promise<void> {
  const parts = bodies.map((rings) => Float64Array.from(rings.flatMap((ring) => [ring.length, ...ring.flat()])));
  return writeDoubles(
    folders,
    'water',
    parts,
    bodies.map(([outer]) => boundsOf(pointsOf(Float64Array.from(outer.flat()), XYZ))),
  );
}

/** Makes each value when it is first wanted, and keeps a bounded number of bytes of them. */
function cached<Value extends object>(make: (number: number) => [Value, bytes: number]): (number: number) => Value {
  const cache = new LRUCache<number, Value>({ maxSize: CACHED_BYTES });
  return (number) => {
    const known = cache.get(number);
    if (known) return known;
    const [value, bytes] = make(number);
    cache.set(number, value, { size: Math.min(bytes + 256, CACHED_BYTES / 2) });
    return value;
  };
}

function doublesOf(packs: PackReader, path: string, part: number): Float64Array {
  return new Float64Array(packs.read(packs.open(path), part).slice().buffer);
}

function readVoids(packs: PackReader, path: string): Adjustment {
  const pack = packs.open(path, VOIDS);
  const bitsOf = cached((part) => {
    const bits = inflateRawSync(packs.read(pack, part));
    return [bits, bits.buffer.byteLength];
  });
  const voids: Void<LazyMask>[] = [];
  for (let part = 0; VOID_ROW * part < pack.meta.rows.length; part++) {
    const [number, low, mean, high, lowest, highest, west, south, cell, columns, rows, open] = pack.meta.rows.subarray(
      VOID_ROW * part,
      VOID_ROW * (part + 1),
    );
    voids[number] ??= { rim: [low, mean, high], surface: [lowest, highest], masks: [] };
    voids[number].masks.push({ west, south, cell, columns, rows, open, bits: () => bitsOf(part) });
  }
  return heldInVoids(voids);
}

function readBanks(packs: PackReader, folders: JobFolders, spacing: number): Adjustment {
  const index = bucketIndex(packs.open(shapingFile(folders, 'banks'), BOXES).meta.boxes.map((bounds) => ({ bounds })));
  const banksOf = cached((number) => {
    const rows = doublesOf(packs, shapingFile(folders, banksName(number)), 0);
    return [indexedBanks(rows), (1.4 * rows.byteLength) | 0];
  });
  return creased(
    (bounds) =>
      index
        .search(...bounds)
        .sort((a, b) => a - b)
        .map(banksOf),
    WIDEST_SPACINGS * spacing,
  );
}

function readWater(packs: PackReader, path: string): Adjustment {
  const surfaceOf = cached((body) => {
    const numbers = doublesOf(packs, path, body);
    const rings: WaterBody = [];
    for (let at = 0; at < numbers.length; at += 1 + 3 * numbers[at]) {
      rings.push(
        Array.from({ length: numbers[at] }, (_, i) => [
          numbers[at + 3 * i + 1],
          numbers[at + 3 * i + 2],
          numbers[at + 3 * i + 3],
        ]),
      );
    }
    return [waterSurface(rings), 4 * numbers.byteLength];
  });
  return flooded(packs.open(path, BOXES).meta.boxes, surfaceOf);
}

/** The height of the water, and NaN on land. */
export function waterField(packs: PackReader, folders: JobFolders, grid: Grid): Field {
  const land: Field = { evaluate: (places, _level, heights) => heights.fill(NaN, 0, countOf(places)) };
  return new AdjustedField(land, grid, [readWater(packs, shapingFile(folders, 'water'))]);
}

/** A fitted field with all that shapes it. It takes places in the stretched plane, and gives z in its own units. */
export function shapedField(
  packs: PackReader,
  folders: JobFolders,
  field: Field,
  grid: Grid,
  spacing: number,
  shaping?: Shaping,
): Field {
  if (!shaping) return field;
  const { files, heldNear, isLog, limits } = shaping;
  const hasLines = files.includes('banks') || files.includes('water');
  const adjustments = [
    files.includes('voids') && readVoids(packs, shapingFile(folders, 'voids')),
    heldNear && nearRange(heldNear),
    files.includes('envelope') && readEnvelope(packs, folders),
    files.includes('banks') && readBanks(packs, folders, spacing),
    isLog && exponential,
    limits && withinLimits(hasLines ? { ...limits, knee: 0 } : limits),
    files.includes('water') && readWater(packs, shapingFile(folders, 'water')),
  ].filter((adjustment) => typeof adjustment === 'function');
  return adjustments.length > 0 ? new AdjustedField(field, grid, adjustments) : field;
}
