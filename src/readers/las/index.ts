import { badInput } from '../../core/errors.js';
import { sumOver } from '../../core/numbers.js';
import { counted, grouped } from '../../core/words.js';
import { readRange, withFile } from '../../system/files.js';
import type { PointCodec } from '../../wasm/runs/runs.js';
import type { Crop, Outside } from '../crop.js';
import type { ReadOptions } from '../options.js';
import type { CutPiece, Input, InputFile, Reader } from '../reader.js';
import { readChunkTable, type Chunk } from './chunk-table.js';
import { classChoiceOf } from './classes.js';
import { crsOf, hasCrsRecord } from './crs.js';
import { badLas, beyondClaim, readHeader, type LasHeader } from './header.js';
import type { LasPiece } from './piece.js';
import { loadLas } from './read.js';
import { fileOutside, nodesOutside } from './skip.js';

const PIECE_POINTS = 500_000;
/** Smaller, as decoding is slow enough to be worth sharing out even for a small file. */
const COMPRESSED_PIECE_POINTS = 150_000;

export const lasReader: Reader<LasPiece> = {
  name: 'lidar',
  takes: ['classes', 'returns', 'dropOverlap'],
  files: { extensions: ['.las', '.laz'], recognises, open: openLas },
  load: loadLas,
};

function recognises(head: string, name: string): boolean {
  if (head.startsWith('LASF')) return true;
  if (!/\.la[sz]$/i.test(name)) return false;
  throw badInput(`${name}: it does not start with "LASF", so it is not LAS or LAZ. Copy the file again.`);
}

async function openLas({ name, path, size }: InputFile, options: ReadOptions): Promise<Input> {
  const header = withFile(path, (file) => readHeader(file, name, size));
  const { pointFormat, recordLength, scale, offset, claimed, pointsStart } = header;
  const codec: PointCodec = scale.map((step, axis) => [step, offset[axis], 1]);
  const choice = { classes: classChoiceOf(options), returns: options.returns, dropOverlap: options.dropOverlap };
  const base = { reader: 'lidar', name, path, pointFormat, recordLength, scale, offset, claimed, codec, ...choice };
  const chunks = (): Chunk[] => withFile(path, (file) => readChunkTable(file, name, size, header));
  const warnings: string[] = [];
  // Reading the table now refuses a bad file before any work starts.
  const count = header.compressed
    ? chunks().reduce((sum, chunk) => sum + chunk.count, 0)
    : storedCount(name, path, header);
  if (count !== header.count) {
    warnings.push(
      `${name}: its header counts ${counted(header.count, 'point')}, but it holds ${grouped(count)}, which were read.`,
    );
  }
  const crs = hasCrsRecord(header) ? await crsOf(header) : undefined;
  if (hasCrsRecord(header) && !crs)
    warnings.push(`${name}: its CRS record is blank or unreadable. Give one with --crs.`);

  function* plainPieces(crop?: Crop): Iterable<CutPiece<LasPiece>> {
    for (let first = 0; first < count; first += PIECE_POINTS) {
      const [start, end] = [first, Math.min(first + PIECE_POINTS, count)].map((i) => pointsStart + i * recordLength);
      yield { piece: { ...base, crop, start, end }, bytes: end - start };
    }
  }
  function* compressedPieces(wanted: Chunk[], crop?: Crop): Iterable<CutPiece<LasPiece>> {
    for (const group of groupChunks(wanted)) {
      const span = { start: group[0].start, end: group.at(-1)!.start + group.at(-1)!.bytes };
      yield { piece: { ...base, crop, ...span, chunks: group }, bytes: sumOver(group, (chunk) => chunk.bytes) };
    }
  }
  const unreadPiece = (unread: Outside, bytes: number): CutPiece<LasPiece> => ({
    piece: { ...base, start: pointsStart, end: pointsStart, unread },
    bytes,
  });
  function pieces(crop?: Crop): Iterable<CutPiece> {
    const all = header.compressed ? chunks() : undefined;
    if (!crop) return all ? compressedPieces(all) : plainPieces();
    return withFile(path, (file) => {
      // A header that miscounts its points was not written from them.
      const whole = count === header.count && fileOutside(file, header, crop, all);
      if (whole) return [unreadPiece(whole, size)];
      if (!all) return plainPieces(crop);
      const { kept, outside, bytes } = nodesOutside(file, size, header, crop, all);
      return [...(outside ? [unreadPiece(outside, bytes)] : []), ...compressedPieces(kept, crop)];
    });
  }
  return { name, reader: 'lidar', file: { path, size }, crs, warnings, flagsOverlap: pointFormat >= 6, pieces };
}

/** The header's count, unless the file plainly holds another number of whole records. */
function storedCount(
  name: string,
  path: string,
  { count, claimed, pointsStart, pointsEnd, recordLength }: LasHeader,
): number {
  const capacity = (pointsEnd - pointsStart) / recordLength;
  if (capacity < count && !Number.isInteger(capacity)) {
    throw badLas(
      name,
      `the file is cut short: it holds ${grouped(Math.floor(capacity))} of its ${counted(count, 'point')}`,
    );
  }
  if (capacity <= count || (count === 0 && Number.isInteger(capacity))) return capacity;
  // What follows the counted points may be more of them, or padding.
  const isPoint = (number: number): boolean => {
    const record = withFile(path, (file) => readRange(file, pointsStart + number * recordLength, recordLength));
    return record.some(Boolean) && beyondClaim(claimed, new DataView(record.buffer, record.byteOffset), 0) === 0;
  };
  return Number.isInteger(capacity) && isPoint(count) && isPoint(capacity - 1) ? capacity : count;
}

function* groupChunks(chunks: Chunk[]): Iterable<Chunk[]> {
  let group: Chunk[] = [];
  let points = 0;
  for (const chunk of chunks) {
    group.push(chunk);
    points += chunk.count;
    if (points < COMPRESSED_PIECE_POINTS) continue;
    yield group;
    group = [];
    points = 0;
  }
  if (group.length > 0) yield group;
}
