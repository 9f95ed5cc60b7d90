// What --bounds need not read of a lidar file. Headers are often wrong, so what a file says of where its points lie is
// first tried on those that can be read without decoding: any record of LAS, and the first of each chunk of LAZ.
import { contains, pad, type Bounds } from '../../core/bounds.js';
import { sumOver } from '../../core/numbers.js';
import type { Place } from '../../core/points.js';
import { readRange } from '../../system/files.js';
import { allOutside, meets, type Crop, type Outside } from '../crop.js';
import type { Chunk } from './chunk-table.js';
import { readNodeSquares } from './copc.js';
import type { LasHeader } from './header.js';

const TRIED = 256;

/** All of the file's points, if its header puts them outside the crop and can be believed. `chunks` are those of LAZ. */
export function fileOutside(file: number, header: LasHeader, crop: Crop, chunks?: Chunk[]): Outside | undefined {
  const { claimed, scale, offset, count, pointsStart, recordLength } = header;
  const [xs, ys] = [0, 1].map((axis) => claimed[axis].map((steps) => steps * scale[axis] + offset[axis]));
  const extent: Bounds = [Math.min(...xs), Math.min(...ys), Math.max(...xs), Math.max(...ys)];
  if (!extent.every(Number.isFinite) || meets(crop, withRounding(header, extent))) return undefined;
  const starts = chunks
    ? spreadOver(chunks.length).map((i) => chunks[i].start)
    : spreadOver(count).map((i) => pointsStart + i * recordLength);
  return starts.every((start) => liesIn(file, header, start, extent)) ? { count, extent } : undefined;
}

/** Parts the chunks into those to read, and the COPC nodes outside the crop. One misplaced node discredits them all. */
export function nodesOutside(file: number, size: number, header: LasHeader, crop: Crop, chunks: Chunk[]) {
  const squares = readNodeSquares(file, size, header);
  const isOutside = ({ start }: Chunk): boolean =>
    squares.has(start) && !meets(crop, withRounding(header, squares.get(start)!));
  const skipped = chunks.filter(isOutside);
  if (skipped.length === 0 || !skipped.every(({ start }) => liesIn(file, header, start, squares.get(start)!)))
    return { kept: chunks };
  return {
    kept: chunks.filter((chunk) => !isOutside(chunk)),
    outside: allOutside(skipped.map(({ start, count }) => ({ count, extent: squares.get(start)! }))),
    bytes: sumOver(skipped, (chunk) => chunk.bytes),
  };
}

/** Writers often take a box from the points before they round them to the file's steps. */
const withRounding = ({ scale }: LasHeader, box: Bounds): Bounds =>
  pad(box, Math.max(Math.abs(scale[0]), Math.abs(scale[1])));

/** Some of the numbers below `count`, with the first and the last. */
function spreadOver(count: number): number[] {
  const length = Math.min(count, TRIED);
  return Array.from({ length }, (_, i) => Math.round((i * (count - 1)) / Math.max(length - 1, 1)));
}

function liesIn(file: number, header: LasHeader, start: number, box: Bounds): boolean {
  const record = readRange(file, start, 8);
  if (record.length < 8) return false;
  const place = [0, 1].map((axis) => record.readInt32LE(4 * axis) * header.scale[axis] + header.offset[axis]) as Place;
  return contains(withRounding(header, box), ...place);
}
