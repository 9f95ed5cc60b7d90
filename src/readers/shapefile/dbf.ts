// The dBASE table that holds a shapefile's attributes.
import type { Field, Value } from '../features/layer.js';

export const LONGEST_DBF_HEADER = 2 ** 16;
export const DELETED = 0x2a;

const DESCRIPTOR = 32;
const POWERS = Array.from({ length: 23 }, (_, i) => Number(`1e${i}`));
/** The encodings of code pages that are not "windows-n". */
const CODE_PAGES: Record<string, string | undefined> = {
  65001: 'utf-8',
  866: 'ibm866',
  932: 'shift_jis',
  936: 'gbk',
  949: 'euc-kr',
  950: 'big5',
};
/** The code pages that a table's language byte stands for, where they are not Western. */
const LANGUAGES: Record<number, number | undefined> = {
  0x13: 932,
  0x26: 866,
  0x4d: 936,
  0x4e: 949,
  0x4f: 950,
  0x65: 866,
  0xc8: 1250,
  0xc9: 1251,
  0xca: 1254,
  0xcb: 1253,
};

export interface DbfField extends Field {
  /** Where it lies in a record. */
  offset: number;
  length: number;
}

export interface Dbf {
  count: number;
  /** Where the records start, and the length of each. */
  start: number;
  stride: number;
  fields: DbfField[];
}

/** `codePage` is the text of the .cpg. */
export function readDbfHeader(head: Buffer, size: number, codePage: string | undefined): Dbf {
  const [count, start, stride] = [head.readUInt32LE(4), head.readUInt16LE(8), head.readUInt16LE(10)];
  if (size < start + count * stride) throw new RangeError('it is cut short');
  const decode = decoderFor(codePage ?? String(LANGUAGES[head[29]]));
  const fields: DbfField[] = [];
  let offset = 1;
  for (let at = DESCRIPTOR; at + DESCRIPTOR <= start && head[at] !== 0x0d; at += DESCRIPTOR) {
    const name = head.subarray(at, at + 11);
    const [type, length] = [String.fromCharCode(head[at + 11]), head[at + 16]];
    const end = name.includes(0) ? name.indexOf(0) : name.length;
    if ('NFC'.includes(type))
      fields.push({ name: decode(name.subarray(0, end)).trim(), isNumeric: type !== 'C', offset, length });
    offset += length;
  }
  if (offset > stride) throw new RangeError('its fields are longer than its records');
  return { count, start, stride, fields };
}

function decoderFor(codePage: string): (bytes: Uint8Array) => string {
  const text = codePage.trim().toLowerCase();
  const number = /^(?:ansi|oem|cp|windows)?[ -]?(\d+)$/.exec(text)?.[1];
  const label = CODE_PAGES[number ?? ''] ?? (number ? `windows-${number}` : text);
  const labels = [text.replace(/^(?:iso)?[ -]?8859[-_]?/, 'iso-8859-'), label, 'utf-8'];
  return (bytes) => {
    for (const each of labels) {
      try {
        return new TextDecoder(each, { fatal: true }).decode(bytes);
      } catch {
        // The label is unknown, or the bytes are not in it.
      }
    }
    return Buffer.from(bytes).toString('latin1');
  };
}

/** A field of the record that starts at `record`. */
export function dbfValue(bytes: Buffer, record: number, { offset, length, isNumeric }: DbfField): Value {
  const end = record + offset + length;
  const plain = plainNumber(bytes, record + offset, end);
  if (plain === plain) return plain;
  const text = bytes
    .toString('latin1', record + offset, end)
    .replaceAll('\0', '')
    .trim();
  // A null is blanks or asterisks. Some programs write the decimal mark of their language.
  return isNumeric ? Number(text.replace(',', '.') || NaN) : text;
}

/** Digits and a point, if they make a whole number that a double holds, as one division then rounds it right. Else NaN. */
function plainNumber(bytes: Buffer, start: number, end: number): number {
  let at = start;
  while (at < end && bytes[at] === 0x20) at++;
  const isNegative = at < end && bytes[at] === 0x2d;
  if (isNegative) at++;
  let digits = at < end ? 0 : NaN;
  for (; at < end && bytes[at] !== 0x2e; at++) digits = 10 * digits + digitOf(bytes[at]);
  let last = end;
  while (last > at + 1 && bytes[last - 1] === 0x30) last--;
  const decimals = Math.max(last - at - 1, 0);
  for (at++; at < last; at++) digits = 10 * digits + digitOf(bytes[at]);
  return digits < 2 ** 53 && decimals < POWERS.length ? (isNegative ? -digits : digits) / POWERS[decimals] : NaN;
}

const digitOf = (byte: number): number => (byte >= 0x30 && byte <= 0x39 ? byte - 0x30 : NaN);
