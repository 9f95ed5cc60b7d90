import { FIRST_FREE_BYTE, instantiate } from '../instance.js';

interface Routines {
  openRows(
    axes: number,
    width: number,
    fewestFields: number,
    delimiter: number,
    marks: number,
    summaries: number,
  ): void;
  parseRows(start: number, end: number, rows: number, most: number, hard: number, ends: number): void;
}

/** What a plain row looks like. See rows.as.ts. */
export interface RowForm {
  axes: Int8Array;
  marks: Int16Array;
  summaries: Int32Array;
  fewestFields: number;
  delimiter: number;
}

const ROWS_AT_ONCE = 512;
const ENDS = FIRST_FREE_BYTE;
const MARKS = ENDS + 16;
const SUMMARIES = MARKS + 16;
const ROWS = SUMMARIES + 1024;
const HARD = ROWS + 32 * ROWS_AT_ONCE;
const TEXT = HARD + 4 * 12 * ROWS_AT_ONCE;

/** Parses plain rows of one text at a time. */
export class RowParser {
  /** The rows that the last `parse` found, four numbers each. */
  readonly rows = { values: new Float64Array(0), count: 0 };
  readonly #routines = instantiate<Routines>(TEXT);
  #words = new Uint32Array(0);
  #length = 0;

  /** `text` must end with a line break. */
  open(text: Uint8Array, { axes, marks, summaries, fewestFields, delimiter }: RowForm): void {
    const { memory } = this.#routines;
    const axesAt = TEXT + (this.#length = text.length) + 32;
    const lacking = axesAt + axes.length + 16 - memory.buffer.byteLength;
    if (lacking > 0) memory.grow(Math.ceil(lacking / 2 ** 16));
    const { buffer } = memory;
    this.#words = new Uint32Array(buffer);
    this.rows.values = new Float64Array(buffer, ROWS, 4 * ROWS_AT_ONCE);
    new Uint8Array(buffer, TEXT).set(text);
    new Int8Array(buffer, axesAt).set(axes);
    new Int16Array(buffer, MARKS).set(marks);
    new Int32Array(buffer, SUMMARIES).set([...summaries, 0]);
    this.#routines.openRows(axesAt, axes.length, fewestFields, delimiter, MARKS, SUMMARIES);
  }

  /** Fills `rows` from `start`, and returns where the next line starts. `numberAt` reads what is too hard for it. */
  parse(start: number, numberAt: (start: number, end: number) => number): number {
    const words = this.#words;
    this.#routines.parseRows(TEXT + start, TEXT + this.#length, ROWS, ROWS_AT_ONCE, HARD, ENDS);
    this.rows.count = (words[ENDS / 4 + 1] - ROWS) / 32;
    for (let at = HARD / 4; at < words[ENDS / 4 + 2] / 4; at += 3) {
      this.rows.values[(words[at] - ROWS) / 8] = numberAt(words[at + 1] - TEXT, words[at + 2] - TEXT);
    }
    return words[ENDS / 4] - TEXT;
  }
}
