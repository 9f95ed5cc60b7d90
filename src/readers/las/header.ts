import { badInput, type TilefitError } from '../../core/errors.js';
import { readRange } from '../../system/files.js';

/** What the ASPRS LAS specification's public header and records say about reading the points. */
export interface LasHeader {
  pointFormat: number;
  recordLength: number;
  count: number;
  pointsStart: number;
  /** Where the point data must end: at the waveforms, the extended records or the end of the file. */
  pointsEnd: number;
  scale: [number, number, number];
  offset: [number, number, number];
  /** The least and greatest x, y and z that the header claims, in the records' whole numbers. */
  claimed: number[][];
  compressed: boolean;
  prefersWkt: boolean;
  /** The records that we use, by their record id. */
  records: Map<number, Buffer>;
}

export const RECORD = {
  wkt: 2112,
  geoKeys: 34735,
  geoDoubles: 34736,
  geoAscii: 34737,
  laszip: 22204,
  copc: 1,
} as const;
export const SHORTEST_RECORD = [20, 28, 26, 34, 57, 63, 30, 36, 38, 59, 67];

const OWNERS: Partial<Record<number, string>> = { [RECORD.laszip]: 'laszip encoded', [RECORD.copc]: 'copc' };
const SHORTEST_HEADER = 227;
const HEADER_1_4 = 375;
const MOST_RECORD_BYTES = 2 ** 20;
const MOST_RECORDS = 65536;

export function badLas(name: string, fault: string, remedy = 'Copy or export the file again'): TilefitError {
  return badInput(`${name}: ${fault}. ${remedy}.`);
}

/** How far a record lies outside the claimed bounds, in the longest of their sides. Rounding is allowed for. */
export function beyondClaim(claimed: LasHeader['claimed'], view: DataView, at: number): number {
  let beyond = 0;
  for (let axis = 0; axis < 3; axis++) {
    const value = view.getInt32(at + 4 * axis, true);
    beyond = Math.max(beyond, claimed[axis][0] - value - 1, value - claimed[axis][1] - 1);
  }
  return beyond === 0 ? 0 : beyond / Math.max(...claimed.map(([low, high]) => high - low));
}

export function readHeader(file: number, name: string, size: number): LasHeader {
  const header = readRange(file, 0, HEADER_1_4);
  if (header.length < SHORTEST_HEADER) throw badLas(name, `the LAS header is cut short at byte ${header.length}`);
  const [major, minor] = [header[24], header[25]];
  if (major !== 1 || minor > 5) {
    throw badLas(name, `LAS ${major}.${minor} is not supported`, 'Convert it to a version from 1.0 to 1.5');
  }
  const headerLength = header.readUInt16LE(94);
  const pointsStart = header.readUInt32LE(96);
  if (headerLength < SHORTEST_HEADER || pointsStart < headerLength || pointsStart > size) {
    throw badLas(name, `the header puts the points at byte ${pointsStart} of ${size}`);
  }
  const pointFormat = header[104] & 0x3f;
  const recordLength = header.readUInt16LE(105);
  if (!(recordLength >= SHORTEST_RECORD[pointFormat])) {
    throw badLas(name, `point format ${pointFormat} with ${recordLength}-byte records is not valid LAS`);
  }
  const triple = (at: number) => [0, 8, 16].map((step) => header.readDoubleLE(at + step)) as LasHeader['scale'];
  const [scale, offset] = [triple(131), triple(155)];
  if (![...scale, ...offset].every(Number.isFinite) || scale.includes(0)) {
    throw badLas(name, `the header's scales (${scale.join(', ')}) and offsets (${offset.join(', ')}) are not usable`);
  }

  const long = (at: number): number => (headerLength >= at + 8 ? Number(header.readBigUInt64LE(at)) : 0);
  const waveformsStart = minor >= 3 ? long(227) : 0;
  const extendedStart = minor >= 4 && long(243) % 2 ** 32 > 0 ? long(235) : 0;
  const records = new Map<number, Buffer>();
  readRecords(file, records, headerLength, pointsStart, header.readUInt32LE(100), false);
  if (extendedStart >= pointsStart) readRecords(file, records, extendedStart, size, header.readUInt32LE(243), true);
  return {
    pointFormat,
    recordLength,
    count: (minor >= 4 && long(247)) || header.readUInt32LE(107),
    pointsStart,
    pointsEnd: Math.min(size, ...[waveformsStart, extendedStart].filter((start) => start >= pointsStart)),
    scale,
    offset,
    claimed: [0, 1, 2].map((axis) =>
      [187, 179].map((at) => (header.readDoubleLE(at + 16 * axis) - offset[axis]) / scale[axis]).sort((a, b) => a - b),
    ),
    compressed: header[104] > 0x3f,
    prefersWkt: (header.readUInt16LE(6) & 16) !== 0,
    records,
  };
}

function readRecords(
  file: number,
  records: Map<number, Buffer>,
  start: number,
  end: number,
  count: number,
  extended: boolean,
): void {
  const headLength = extended ? 60 : 54;
  for (let i = 0, at = start; i < Math.min(count, MOST_RECORDS) && at + headLength <= end; i++) {
    const head = readRange(file, at, headLength);
    const user = head.toString('latin1', 2, 18).split('\0')[0];
    const id = head.readUInt16LE(18);
    const length = extended ? Number(head.readBigUInt64LE(20)) : head.readUInt16LE(20);
    const isUsed = user === (OWNERS[id] ?? 'LASF_Projection');
    if (isUsed && length <= MOST_RECORD_BYTES) records.set(id, readRange(file, at + headLength, length));
    at += headLength + length;
  }
}
