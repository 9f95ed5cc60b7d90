// Parquet's levels and dictionary indices are runs, repeated or bit-packed. The library trusts each run's length, so one
// damaged byte could keep it busy for minutes.
import { readRleBitPackedHybrid } from 'hyparquet/src/encoding.js';
import type { ColumnDecoder } from 'hyparquet/src/types.js';
import { viewOf } from '../bytes.js';

/** Writers pad the last run, some to a whole block. */
const MOST_PADDING = 2 ** 16;

/** The level of a value that is not null. */
export const deepestLevel = ({ schemaPath }: ColumnDecoder): number =>
  schemaPath.slice(1).filter(({ element }) => element.repetition_type !== 'REQUIRED').length;

export const levelBits = (decoder: ColumnDecoder): number => 32 - Math.clz32(deepestLevel(decoder));

/** Throws unless the runs hold `count` values of `bits` each, and not many more. */
export function requireRuns(bytes: Uint8Array, bits: number, count: number): void {
  for (let at = 0, seen = 0; seen < count;) {
    let header = 0;
    for (let scale = 1, byte = 0x80; byte >= 0x80; scale *= 0x80) header += ((byte = bytes[at++]) & 0x7f) * scale;
    const [isPacked, length] = [header % 2 === 1, Math.floor(header / 2)];
    seen += isPacked ? 8 * length : length;
    if (at > bytes.length || bits > 32 || header === 1 || !(seen <= count + MOST_PADDING))
      throw new RangeError("a page's runs are damaged");
    at += isPacked ? bits * length : Math.ceil(bits / 8);
  }
}

export function readRuns<Values extends Uint8Array | Uint32Array>(
  bytes: Uint8Array,
  bits: number,
  into: Values,
): Values {
  requireRuns(bytes, bits, into.length);
  readRleBitPackedHybrid({ view: viewOf(bytes), offset: 0 }, bits, into, bytes.length);
  return into;
}
