import { pointsOf } from '../../core/points.js';
import { excerpt } from '../../core/words.js';
import { RowParser, type RowForm } from '../../wasm/rows/row-parser.js';
import { ROW, type PointSink, type Tally } from '../reader.js';
import { RowBuffer } from '../row-buffer.js';
import { degreesIn } from './angles.js';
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
const [COMMA, POINT] = Buffer.from(',.');
const SUMMARY_STARTS = Int32Array.from(SUMMARY_WORDS, (word) => Buffer.from(word).readUIntLE(0, 3) | 0x202020);
const MOST_EXAMPLES = 3;

let parser: RowParser | undefined;

/** Reads rows from whole lines of text. Plain rows are read by a routine, and any other line as a string. */
export class RowReader {
  readonly tally: Required<Pick<Tally, 'lines' | 'malformed' | 'trailing' | 'examples'>> = {
    lines: 0,
    malformed: 0,
    trailing: 0,
    examples: [],
  };
  readonly #dialect: Dialect;
  readonly #sink: Pick<PointSink, 'add'>;
  readonly #form: RowForm;
  readonly #slowRows: RowBuffer;

  constructor(dialect: Dialect, sink: Pick<PointSink, 'add'>) {
    this.#dialect = dialect;
    this.#sink = sink;
    this.#slowRows = new RowBuffer(sink);
    const { width, fewestFields, delimiter, groupings } = dialect;
    const axes = new Int8Array(Math.max(width, fewestFields)).fill(-1);
    const marks = new Int16Array(8);
    dialect.columns.forEach((column, axis) => {
      axes[column] = axis;
      marks[2 * axis] = groupings[axis] === '.' ? -1 : POINT;
      marks[2 * axis + 1] = groupings[axis] === ',' || delimiter === ',' ? -1 : COMMA;
    });
    this.#form = { axes, marks, summaries: SUMMARY_STARTS, fewestFields, delimiter: delimiter.charCodeAt(0) };
  }

  /** `bytes` must end with a line break, and not between a CR and its LF. */
  read(bytes: Buffer): void {
    const numberAt = (start: number, end: number): number => Number(bytes.toString('latin1', start, end));
    (parser ??= new RowParser()).open(bytes, this.#form);
    for (let at = 0; at < bytes.length;) {
      const start = at;
      if (!this.#dialect.angles) at = parser.parse(start, numberAt);
      if (at > start) this.#addRows(parser.rows);
      else {
        while (bytes[at] !== LF && bytes[at] !== CR) at++;
        this.readLine(decodeLine(bytes.subarray(start, at)));
        at += bytes[at] === CR && bytes[at + 1] === LF ? 2 : 1;
      }
    }
    this.flush();
  }

  /** Passes on the rows that `readLine` has found. */
  flush(): void {
    this.#slowRows.flush();
  }

  /** The plain way to read a line. The fast way must agree with it wherever it accepts one. */
  readLine(line: string): void {
    if (!isRemark(line) && line.trim() !== this.#dialect.headerLine) {
      const fault = this.#readFields(line);
      this.tally.trailing = fault && this.#isFooter(line) ? this.tally.trailing + 1 : 0;
      if (fault && this.tally.malformed++ < MOST_EXAMPLES) {
        this.tally.examples.push({ line: this.tally.lines, text: excerpt(line), fault });
      }
    }
    this.tally.lines += line.split(FOLDED_BREAK).length;
  }

  /** Words, and not a named point with a faulty height. */
  #isFooter(line: string): boolean {
    const { columns, delimiter, width } = this.#dialect;
    const fields = splitFields(line, delimiter);
    const hasPlace = fields.length <= width && columns.filter((column) => isNumeric(fields[column])).length >= 2;
    return isSummaryLabel(fields[0]) || (!hasPlace && /^\W*\p{L}|^[-=*_\s]+$/u.test(line));
  }

  /** Passes the row on, or returns what is wrong with it. */
  #readFields(line: string): string | undefined {
    const { columns, groupings, angles, width, fewestFields, ragged } = this.#dialect;
    const delimiter = this.#dialect.delimiter === '\t' && !line.includes('\t') ? ' ' : this.#dialect.delimiter;
    const fields = splitFields(withoutComment(line), delimiter);
    const present = delimiter === ' ' ? fields.length : Math.max(fields.length, line.split(delimiter).length);
    if (isSummaryLabel(fields[0])) return 'it sums up other rows';
    if (present < fewestFields) return `it has ${present} of ${fewestFields} fields`;
    if (!ragged && isNumeric(fields[width])) return `it has more than ${width} numbers`;
    const values: number[] = [];
    for (const [axis, column] of columns.entries()) {
      const value =
        angles && axis < 2
          ? degreesIn(fields, column, axis, angles[axis])
          : (readNumber(fields[column] ?? '', groupings[axis]) ?? `"${excerpt(fields[column], 30)}" is not a number`);
      if (typeof value === 'string') return value;
      values.push(value);
    }
    this.#slowRows.push(values[0], values[1], values[2] ?? 0, values[3] ?? 1);
    return undefined;
  }

  #addRows({ values, count }: RowParser['rows']): void {
    this.flush();
    this.#sink.add(pointsOf(values.subarray(0, ROW.length * count), ROW));
    this.tally.lines += count;
    this.tally.trailing = 0;
  }
}
