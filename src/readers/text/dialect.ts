import { isAscii } from 'node:buffer';
import { badInput, TilefitError } from '../../core/errors.js';
import { excerpt } from '../../core/words.js';
import type { Reading } from '../reader.js';
import { angleFormsOf } from './angle-columns.js';
import { isAngle, type AngleForm } from './angles.js';
import { chooseColumns, describeColumns, type ColumnChoice } from './columns.js';
import {
  decodeLine,
  DELIMITERS,
  FOLDED_BREAK,
  isRemark,
  splitFields,
  withoutComment,
  type Delimiter,
} from './fields.js';
import { groupingsOf, type DecimalMark } from './grouping.js';
import { splitHead, tableOf } from './header.js';
import { isNumeric, looksLikeNumber, type Grouping } from './numbers.js';
import { numericColumns } from './table.js';

/** How much of a text decides how all of it is read. */
export const HEAD_BYTES = 2 ** 18;
const MOST_LINES = 2000;
const MOST_COLUMNS = 4096;

export interface TextOptions {
  columns?: readonly ColumnChoice[];
  decimal?: DecimalMark;
  z?: string;
}

/** How to read the rows of one text. */
export interface Dialect {
  delimiter: Delimiter;
  /** The columns of x, y and, unless these are queries, z and maybe the weight. They count from 0. */
  columns: number[];
  groupings: Grouping[];
  /** For x and y, unless they are plain numbers. */
  angles?: AngleForm[];
  /** The usual number of fields. */
  width: number;
  /** Between spaces a lost field moves the rest left, so a row needs this many. */
  fewestFields: number;
  /** Whether a row may have more numbers than `width`. */
  ragged: boolean;
  /** Passed over where it recurs, as it does in files joined end to end. */
  headerLine: string | undefined;
}

/** The dialect, and the titles and header to pass over before the rows. */
export interface TextStart {
  dialect: Dialect;
  reading: Reading;
  bytes: number;
  lines: number;
}

interface Line {
  text: string;
  start: number;
}

/** Thrown for text that holds no table at all, which a folder may well contain. */
export class NoRowsError extends TilefitError {}

/**
 * Works out the dialect from `head`, which is the whole text if `isWhole`. `axes` is 3 for points and 2 for queries.
 * Undefined if there is nothing but remarks or a header.
 */
export function sniff(name: string, head: Uint8Array, isWhole: boolean, axes: number, options: TextOptions) {
  const lines = linesOf(head, isWhole);
  if (lines.length === 0 && !isWhole)
    throw badInput(`${name}: its first line is over 256 KB long. Give text with a point a line.`);
  const content = contentOf(lines);
  const sound = findRows(content, axes, isValue);
  const { firstRow, ...shape } = sound.firstRow ? sound : findRows(content, axes, isMeantAsValue);
  const { delimiter, width } = shape;
  const noRows = (found: string): Error => {
    const wanted = axes === 3 ? 'three numbers (x, y, z)' : 'two numbers (x, y)';
    return new NoRowsError('input', `${name}: found no rows of ${wanted}. ${found}`);
  };
  if (!firstRow) {
    if (isWhole && content.length <= 1 && !content.some(({ text }) => /\d/.test(text))) return undefined;
    const found = content.length > 0 ? `It starts: ${excerpt(content[0].text)}` : 'It starts with 256 KB of comments';
    throw noRows(`Check that it is the right file. ${found}`);
  }
  if (width > MOST_COLUMNS) throw badInput(`${name}: it has over ${MOST_COLUMNS} columns. Export fewer.`);

  const { start, header } = splitHead(
    lines.map(({ text }) => text),
    lines.indexOf(firstRow),
    shape,
  );
  if (!sound.firstRow && !(header && header.axes >= 2)) {
    const unread = splitFields(firstRow.text, delimiter).find((field) => isMeantAsValue(field) && !isValue(field))!;
    throw noRows(
      `On line ${lines.indexOf(firstRow) + 1}, "${excerpt(unread, 30)}" is not a number. Write plain numbers.`,
    );
  }
  const rows = content.filter((line) => line.start >= lines[start].start).map(({ text }) => withoutComment(text));
  const table = tableOf(name, header, rows, shape);
  const { columns, warning } = chooseColumns(table, axes, options);
  const { forms: angles, warnings } = angleFormsOf(table, columns);
  const ragged = (options.columns ?? options.z) !== undefined || axes === 2;
  const needed = delimiter === ' ' && !ragged ? [...numericColumns(table), ...columns] : columns;
  const dialect: Dialect = {
    delimiter,
    columns,
    groupings: groupingsOf(table, columns, options.decimal),
    angles,
    width: table.width,
    fewestFields: Math.max(...needed) + 1,
    ragged,
    headerLine: header?.text.trim(),
  };
  const folded = lines.slice(0, start).reduce((sum, { text }) => sum + text.split(FOLDED_BREAK).length - 1, 0);
  const reading = { columns: describeColumns(table, columns), warnings: warning ? [warning, ...warnings] : warnings };
  return { dialect, reading, bytes: lines[start].start, lines: start + folded } satisfies TextStart;
}

function linesOf(head: Uint8Array, isWhole: boolean): Line[] {
  const raw = Buffer.from(head.buffer, head.byteOffset, head.length).toString('latin1');
  const lines: Line[] = [];
  let start = 0;
  const isPlain = isAscii(head);
  const add = (end: number): number =>
    lines.push({ text: isPlain ? raw.slice(start, end) : decodeLine(head.subarray(start, end)), start });
  for (const { index, 0: lineEnd } of raw.matchAll(/\r\n?|\n/g)) {
    add(index);
    start = index + lineEnd.length;
  }
  if (isWhole && start < head.length) add(head.length);
  return lines;
}

function contentOf(lines: Line[]): Line[] {
  const content: Line[] = [];
  for (const line of lines) {
    if (!isRemark(line.text) && !/^"?sep=."?[,;\s]*$/i.test(line.text) && content.push(line) === MOST_LINES) break;
  }
  return content;
}

const isValue = (field: string): boolean => isNumeric(field) || isAngle(field);
const isMeantAsValue = (field: string): boolean => isValue(field) || looksLikeNumber(field);

/** The delimiter under which most lines are rows with one number of fields, and the first of those rows. */
function findRows(content: Line[], axes: number, isNumber: (field: string) => boolean) {
  const isRow = (fields: string[]): boolean =>
    fields.filter(isNumber).length >= axes && fields.some((field) => field.length > 1 || /\d/.test(field));
  const shapes = DELIMITERS.map((delimiter) => {
    const rowsByWidth = new Map<number, number>();
    for (const { text } of content) {
      if (delimiter !== ' ' && !text.includes(delimiter)) continue;
      const fields = splitFields(withoutComment(text), delimiter);
      if (isRow(fields)) rowsByWidth.set(fields.length, (rowsByWidth.get(fields.length) ?? 0) + 1);
    }
    const [width, rows] = [...rowsByWidth].reduce((best, entry) => (entry[1] >= best[1] ? entry : best), [0, 0]);
    // Any row counts, so that optional last fields do no harm, and rows of one width count a little more.
    const all = [...rowsByWidth.values()].reduce((a, b) => a + b, 0);
    return { delimiter, width, score: all + rows / 4 };
  });
  const { delimiter, width } = shapes.reduce((best, shape) => (shape.score > best.score ? shape : best));
  // A title can have numbers in it, but it has more words.
  const isTitle = (fields: string[]): boolean =>
    fields.length !== width && !isNumber(fields[0]) && !isNumber(fields[1]);
  const firstRow = content.find(({ text }) => {
    const fields = splitFields(withoutComment(text), delimiter);
    return isRow(fields) && !isTitle(fields);
  });
  return { delimiter, width, firstRow };
}
