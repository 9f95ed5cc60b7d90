import { countOf, pointsOf, XYZ, type PointExtent, type Points } from '../../core/points.js';
import { AT } from '../arena.js';
import type { Workspace } from '../workspace.js';
import { sortToSpare } from './buckets.js';

interface Routines {
  measurePoints(start: number, end: number, stride: number, out: number): void;
  pickByHash(start: number, end: number, stride: number, limit: number, out: number, full: number): number;
  packPoints(start: number, end: number, codec: number, out: number): number;
  unpackPoints(start: number, end: number, codec: number, out: number): void;
}

/** For x, y and z: the coordinate is (k * step + offset) / divisor for a 32-bit whole number k. */
export type PointCodec = [step: number, offset: number, divisor: number][];

const PACKED_POINT_BYTES = 12;
const MOST_DECIMALS = 9;

export interface SortedRun extends Omit<PointExtent, 'count'> {
  buckets: Float64Array;
  /** The points in order, packed if there is a codec. */
  bytes: Uint8Array;
  codec: PointCodec | null;
}

/** The points whose hash is at most `limit`, unless they are too many. They last until the next call. */
export function pickByHash(workspace: Workspace, { values, stride }: Points, limit: number): Float64Array | undefined {
  const start = workspace.addressOf(values, 'copy');
  const area = workspace.doubles('sample');
  const full = AT.sample + area.byteLength - 8 * stride;
  const end = workspace
    .routines<Routines>()
    .pickByHash(start, start + values.byteLength, stride, limit, AT.sample, full);
  return end < full ? area.subarray(0, (end - AT.sample) / 8) : undefined;
}

/**
 * Sorts points into buckets of about `size`, and packs them if that loses nothing: by `known`, or as short decimals. It
 * uses up points that are in the workspace, and its result lasts until the workspace is next used.
 */
export function sortRun(workspace: Workspace, points: Points, size: number, known?: PointCodec): SortedRun {
  const routines = workspace.routines<Routines>();
  const { values, stride } = points;
  const start = workspace.addressOf(values, 'copy');
  const end = start + values.byteLength;
  routines.measurePoints(start, end, stride, AT.small);
  const [west, south, east, north, low, high, , greatestLast] = workspace.doubles('small', 8);
  const buckets = sortToSpare(workspace, start, points, size);
  const middles = [(west + east) / 2, (south + north) / 2, (low + high) / 2];
  const bytesAt = (at: number, length: number) => new Uint8Array(routines.memory.buffer, at, length);
  const codec = stride === XYZ.length ? packSpare(workspace, values.length, middles, known, start) : null;
  return {
    bounds: [west, south, east, north],
    zRange: [low, high],
    mostWeight: points.columns.at(-1) === 'weight' ? greatestLast : 0,
    buckets,
    bytes: codec ? bytesAt(start, PACKED_POINT_BYTES * countOf(points)) : bytesAt(AT.spare, values.byteLength),
    codec,
  };
}

function packSpare(
  workspace: Workspace,
  length: number,
  middles: number[],
  known: PointCodec | undefined,
  out: number,
): PointCodec | null {
  const spare = new Float64Array(workspace.routines().memory.buffer, AT.spare, length + 1);
  // The routine takes numbers in pairs, and after the last point comes an x.
  spare[length] = spare[0];
  const end = AT.spare + 8 * (length + (length % 2));
  const stopOf = (codec: PointCodec): number =>
    workspace.routines<Routines>().packPoints(AT.spare, end, load(workspace, codec), out);
  if (known && stopOf(known) === end) return known;
  const divisors = [1, 1, 1];
  for (;;) {
    const codec: PointCodec = divisors.map((divisor, axis) => [1, Math.round(middles[axis] * divisor), divisor]);
    const stop = stopOf(codec);
    if (stop === end) return codec;
    const first = (stop - AT.spare) / 8;
    const at = [first, first + 1].find((i) => Math.round(spare[i] * divisors[i % 3]) / divisors[i % 3] !== spare[i]);
    // If both numbers are short enough, one is too far from the middle.
    if (at === undefined || (divisors[at % 3] *= 10) > 10 ** MOST_DECIMALS) return null;
  }
}

function load(workspace: Workspace, codec: PointCodec): number {
  const numbers = workspace.doubles('small', 24);
  for (let i = 0; i < 6; i++) {
    for (let part = 0; part < 3; part++) numbers[6 * part + i] = codec[i % 3][part];
    numbers[18 + i] = 1 / codec[i % 3][0];
  }
  return AT.small;
}

/** Where to read packed points to, for `unpack`. */
export function packedArea(workspace: Workspace): Uint8Array {
  return workspace.bytes('packed');
}

/** The points in the first `bytes` of `packedArea`. They last until the next call. */
export function unpack(workspace: Workspace, bytes: number, codec: PointCodec): Points {
  workspace.routines<Routines>().unpackPoints(AT.packed, AT.packed + bytes, load(workspace, codec), AT.batch);
  return pointsOf(workspace.doubles('batch', (3 * bytes) / PACKED_POINT_BYTES), XYZ);
}
