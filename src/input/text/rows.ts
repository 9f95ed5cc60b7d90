import { excerpt } from '../../words.js';
import type { PointSink, Tally } from '../input.js';
import type { Dialect } from './dialect.js';
import {
  decodeLine,
  FOLDED_BREAK,
  isRemark,
  isSummaryLabel,
  splitFields,
  SUMMARY_WORDS,
  withoutComment,
} from './fields.js';
import { isNumeric, readNumber } from './numbers.js';

export const LF = 10;
export const CR = 13;
const [TAB, SPACE, QUOTE, PLUS, COMMA, MINUS, POINT, ZERO] = [...'\t "+,-.0'].map((sign) => sign.charCodeAt(0));
const POWERS_OF_TEN = Float64Array.from({ length: 23 }, (_, exponent) => Number(`1e${exponent}`));
const REMARK_STARTS = Uint8Array.from({ length: 256 }, (_, byte) => +'#%/>`'.includes(String.fromCharCode(byte)));
const startOfWord = (bytes: Uint8Array, at: number): number =>
  (bytes[at] << 16) | (bytes[at + 1] << 8) | bytes[at + 2] | 0x202020;
const SUMMARY_STARTS = new Set(SUMMARY_WORDS.map((word) => startOfWord(Buffer.from(word), 0)));
const MOST_EXAMPLES = 3;

/** Reads rows from whole lines of text. Plain rows are read byte by byte, and any other line as a string. */
export class RowReader {
  readonly tally: Required<Pick<Tally, 'lines' | 'malformed' | 'trailing' | 'examples'>> = {
    lines: 0,
    malformed: 0,
    trailing: 0,
    examples: [],
  };
  readonly #dialect: Dialect;
  readonly #sink: Pick<PointSink, 'add'>;
  /** For each field, its axis or -1. */
  readonly #axes: Int8Array;
  /** For each axis, the two bytes that may be its decimal mark. */
  readonly #marks = new Int16Array(8);
  readonly #row = Float64Array.of(0, 0, 0, 1);

  constructor(dialect: Dialect, sink: Pick<PointSink, 'add'>) {
    this.#dialect = dialect;
    this.#sink = sink;
    this.#axes = new Int8Array(Math.max(dialect.width, dialect.fewestFields)).fill(-1);
    dialect.columns.forEach((column, axis) => {
      this.#axes[column] = axis;
      this.#marks[2 * axis] = dialect.groupings[axis] === '.' ? -1 : POINT;
      this.#marks[2 * axis + 1] = dialect.groupings[axis] === ',' || dialect.delimiter === ',' ? -1 : COMMA;
    });
  }

  /** `bytes` must end with a line break, and not between a CR and its LF. */
  read(bytes: Buffer): void {
    for (let at = 0; at < bytes.length;) {
      at = this.#readPlainRows(bytes, at);
      if (at === bytes.length) return;
      const start = at;
      while (bytes[at] !== LF && bytes[at] !== CR) at++;
      this.readLine(decodeLine(bytes.subarray(start, at)));
      at += bytes[at] === CR && bytes[at + 1] === LF ? 2 : 1;
    }
  }

  /** The plain way to read a line. The fast way must agree with it wherever it accepts one. */
  readLine(line: string): void {
    if (!isRemark(line) && line.trim() !== this.#dialect.headerLine) {
      const fault = this.#readFields(line);
      this.tally.trailing = fault && /^\W*\p{L}|^[-=*_\s]+$/u.test(line) ? this.tally.trailing + 1 : 0;
      if (fault && this.tally.malformed++ < MOST_EXAMPLES) {
        this.tally.examples.push({ line: this.tally.lines, text: excerpt(line), fault });
      }
    }
    this.tally.lines += line.split(FOLDED_BREAK).length;
  }

  /** Passes the row on, or returns what is wrong with it. */
  #readFields(line: string): string | undefined {
    const { columns, groupings, width, fewestFields, ragged } = this.#dialect;
    const delimiter = this.#dialect.delimiter === '\t' && !line.includes('\t') ? ' ' : this.#dialect.delimiter;
    const fields = splitFields(withoutComment(line), delimiter);
    const present = delimiter === ' ' ? fields.length : Math.max(fields.length, line.split(delimiter).length);
    if (isSummaryLabel(fields[0])) return 'it sums up other rows';
    if (present < fewestFields) return `it has ${present} of ${fewestFields} fields`;
    if (!ragged && isNumeric(fields[width])) return `it has more than ${width} numbers`;
    const values = columns.map((column, axis) => readNumber(fields[column] ?? '', groupings[axis]));
    if (values.includes(undefined))
      return `"${excerpt(fields[columns[values.indexOf(undefined)]], 30)}" is not a number`;
    this.#sink.add(values[0]!, values[1]!, values[2] ?? 0, values[3] ?? 1);
    return undefined;
  }

  /** Reads from `start` up to the first line that is not a plain row, and returns where that line starts. */
  #readPlainRows(bytes: Buffer, start: number): number {
    const axes = this.#axes;
    const marks = this.#marks;
    const row = this.#row;
    const sink = this.#sink;
    const width = axes.length;
    const { fewestFields } = this.#dialect;
    const delimiter = this.#dialect.delimiter.charCodeAt(0);
    const padding = delimiter === TAB ? SPACE : TAB;
    const textEnd = delimiter === SPACE ? TAB : delimiter;
    let lineStart = start;
    let lines = 0;
    rows: while (lineStart < bytes.length) {
      let at = lineStart;
      let byte = bytes[at];
      let field = 0;
      for (;;) {
        while (byte === SPACE || byte === padding) byte = bytes[++at];
        if (field === width) break rows;
        const axis = axes[field++];
        if (axis < 0) {
          if (REMARK_STARTS[byte] === 1 || (byte <= CR && delimiter === SPACE)) break rows;
          if (field === 1 && byte > 64 && SUMMARY_STARTS.has(startOfWord(bytes, at))) break rows;
          // Leave quotes, comments and anything unusual to the plain reader.
          while (byte !== delimiter && byte !== textEnd && byte !== LF && byte !== CR) {
            if (byte === QUOTE || byte === 35 || byte < SPACE || (byte > 127 && delimiter === SPACE)) break rows;
            byte = bytes[++at];
          }
        } else {
          const numberStart = at;
          const negative = byte === MINUS;
          if (negative || byte === PLUS) byte = bytes[++at];
          const digitsStart = at;
          let whole = 0;
          for (; (byte - ZERO) >>> 0 < 10; byte = bytes[++at]) whole = whole * 10 + (byte - ZERO);
          let decimals = 0;
          const mark = byte;
          if (mark === marks[2 * axis] || mark === marks[2 * axis + 1]) {
            const fractionStart = ++at;
            for (byte = bytes[at]; (byte - ZERO) >>> 0 < 10; byte = bytes[++at]) whole = whole * 10 + (byte - ZERO);
            decimals = at - fractionStart;
            if (at === digitsStart + 1) break rows;
          } else if (at === digitsStart) break rows;
          if (whole < 2 ** 53 && decimals <= 22 && (byte | 32) !== 101) {
            // Both numbers are exact, so one division rounds correctly.
            row[axis] = (negative ? -whole : whole) / POWERS_OF_TEN[decimals];
          } else {
            if ((byte | 32) === 101) {
              byte = bytes[++at];
              if (byte === MINUS || byte === PLUS) byte = bytes[++at];
              while ((byte - ZERO) >>> 0 < 10) byte = bytes[++at];
            }
            row[axis] = Number(bytes.toString('latin1', numberStart, at));
            if (Number.isNaN(row[axis])) break rows;
          }
        }
        const fieldEnd = at;
        while (byte === SPACE || byte === padding) byte = bytes[++at];
        if (byte === LF || byte === CR) break;
        if (byte === delimiter) byte = bytes[++at];
        else if (delimiter !== SPACE || at === fieldEnd) break rows;
      }
      if (field < fewestFields) break;
      sink.add(row[0], row[1], row[2], row[3]);
      lines++;
      lineStart = at + (byte === CR && bytes[at + 1] === LF ? 2 : 1);
    }
    this.tally.lines += lines;
    if (lines > 0) this.tally.trailing = 0;
    return lineStart;
  }
}
