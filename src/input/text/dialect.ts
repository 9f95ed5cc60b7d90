import { TilefitError } from '../../errors.js';
import { excerpt } from '../../words.js';
import { axisOf, chosenColumns, evidentColumns, numericColumns, type ColumnChoice, type Table } from './columns.js';
import { decodeLine, DELIMITERS, FOLDED_BREAK, isRemark, splitFields, type Delimiter } from './fields.js';
import { groupingsOf, type DecimalMark } from './grouping.js';
import { isNumeric, type Grouping } from './numbers.js';

/** How much of a text decides how all of it is read. */
export const HEAD_BYTES = 2 ** 18;
const MOST_LINES = 2000;
const MOST_COLUMNS = 4096;

export interface TextOptions {
  columns?: readonly ColumnChoice[];
  decimal?: DecimalMark;
}

/** How to read the rows of one text. */
export interface Dialect {
  delimiter: Delimiter;
  /** The columns of x, y and, unless these are queries, z and maybe the weight. They count from 0. */
  columns: number[];
  groupings: Grouping[];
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
    throw new TilefitError('input', `${name}: its first line is over 256 KB long. Give text with a point a line.`);
  const content = lines.filter(({ text }) => !isRemark(text) && !/^"?sep=."?[,;\s]*$/i.test(text)).slice(0, MOST_LINES);
  const { delimiter, width, isRow } = commonShape(content, axes);
  const firstRow = content.find(({ text }) => isRow(splitFields(text, delimiter)));
  if (!firstRow) {
    if (isWhole && content.length <= 1 && !content.some(({ text }) => /\d/.test(text))) return undefined;
    const found = content.length > 0 ? `It starts: ${excerpt(content[0].text)}` : 'It starts with 256 KB of comments';
    const wanted = axes === 3 ? 'three numbers (x, y, z)' : 'two numbers (x, y)';
    throw new NoRowsError('input', `${name}: found no rows of ${wanted}. Check that it is the right file. ${found}`);
  }
  if (width > MOST_COLUMNS)
    throw new TilefitError('input', `${name}: it has over ${MOST_COLUMNS} columns. Export fewer.`);

  const start = startOfRows(lines, lines.indexOf(firstRow), delimiter);
  const rows = content
    .filter((line) => line.start >= lines[start].start)
    .map(({ text }) => splitFields(text, delimiter));
  const header = findHeader(lines.slice(0, start), delimiter, width);
  const table: Table = { name, header: header?.fields, rows, width: Math.max(width, header?.fields.length ?? 0) };
  const columns = options.columns ? chosenColumns(table, options.columns) : evidentColumns(table, axes);
  const ragged = options.columns !== undefined || axes === 2;
  const needed = delimiter === ' ' && !ragged ? numericColumns(table) : columns;
  const dialect: Dialect = {
    delimiter,
    columns,
    groupings: groupingsOf(table, columns, options.decimal),
    width: table.width,
    fewestFields: Math.max(...needed) + 1,
    ragged,
    headerLine: header?.text.trim(),
  };
  const folded = lines.slice(0, start).reduce((sum, { text }) => sum + text.split(FOLDED_BREAK).length - 1, 0);
  return { dialect, bytes: lines[start].start, lines: start + folded } satisfies TextStart;
}

function linesOf(head: Uint8Array, isWhole: boolean): Line[] {
  const raw = Buffer.from(head.buffer, head.byteOffset, head.length).toString('latin1');
  const lines: Line[] = [];
  let start = 0;
  const add = (end: number): number => lines.push({ text: decodeLine(head.subarray(start, end)), start });
  for (const { index, 0: lineEnd } of raw.matchAll(/\r\n?|\n/g)) {
    add(index);
    start = index + lineEnd.length;
  }
  if (isWhole && start < head.length) add(head.length);
  return lines;
}

/** The delimiter under which most lines are rows with one number of fields. */
function commonShape(content: Line[], axes: number) {
  const isRow = (fields: string[]): boolean =>
    fields.filter(isNumeric).length >= axes && fields.some((field) => field.length > 1 || /\d/.test(field));
  const shapes = DELIMITERS.map((delimiter) => {
    const rowsByWidth = new Map<number, number>();
    for (const { text } of content) {
      if (delimiter !== ' ' && !text.includes(delimiter)) continue;
      const fields = splitFields(text, delimiter);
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
    fields.length !== width && !isNumeric(fields[0]) && !isNumeric(fields[1]);
  return { delimiter, width, isRow: (fields: string[]) => isRow(fields) && !isTitle(fields) };
}

/** Steps back over faulty rows before the first good one, so that they are counted and not taken for titles. */
function startOfRows(lines: Line[], firstRow: number, delimiter: Delimiter): number {
  let start = firstRow;
  for (let line = firstRow - 1; line >= 0; line--) {
    if (isRemark(lines[line].text)) continue;
    const fields = splitFields(lines[line].text, delimiter).filter((field) => field !== '');
    if (2 * fields.filter((field) => /\d/.test(field) && isNumeric(field)).length <= fields.length) break;
    start = line;
  }
  return start;
}

/** The last line above the rows that names axes, even in a comment, or else the first as wide as the rows. */
function findHeader(
  above: Line[],
  delimiter: Delimiter,
  width: number,
): { text: string; fields: string[] } | undefined {
  const candidates = above.slice(-20).flatMap(({ text }) => {
    const bare = text.replace(/^\s*[#%/]+(?![,;|\t])/, '');
    const split = (by: Delimiter): string[] => splitFields(by === ' ' ? bare.replace(/\s(?=[([])/g, '') : bare, by);
    const fields = [delimiter, ...DELIMITERS].map(split).find((each) => each.length === width) ?? split(delimiter);
    const axes = new Set(fields.map(axisOf).filter((axis) => axis >= 0)).size;
    const fits = fields.length === width || (delimiter !== ' ' && bare === text && fields.length > 1);
    return fits || (axes >= 2 && bare === text) ? [{ text, fields, axes, fits, isComment: bare !== text }] : [];
  });
  return (
    candidates.findLast(({ axes, fits }) => axes >= 2 && fits) ??
    candidates.findLast(({ axes }) => axes >= 2) ??
    candidates.find(({ fields, isComment }) => fields.length === width && !isComment)
  );
}
