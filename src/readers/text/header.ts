// Tells titles, the header and units from the rows, and matches the header's names to the rows' fields.
import { isAngle } from './angles.js';
import { axisNameOf, isInDegrees, RANK } from './axis-names.js';
import { countFields, DELIMITERS, isRemark, splitFields, type Delimiter } from './fields.js';
import { isNumeric, looksLikeNumber } from './numbers.js';
import { holdsMostly, numericColumns, type Table } from './table.js';

/** What the rows have in common. */
export interface Shape {
  delimiter: Delimiter;
  width: number;
}

export interface Header {
  line: number;
  text: string;
  names: string[];
  /** How many of x, y and z it names. */
  axes: number;
  isComment: boolean;
  units?: string[];
}

const MOST_LINES_OF_TITLES = 20;
const PROSE = /^(the|of|and|at|in|from|de|du|des|del|der|und|von)$/;
const TWO_WORD_LABEL = /\b(point|pt|station|well|site|sample|punto|punkt) (id|no|nr|number|name|#)(?=\.?(\s|$))/gi;

const hasDigits = (field: string): boolean => /\d/.test(field) && (isNumeric(field) || isAngle(field));
const hasFraction = (field: string): boolean => /\d[.,]\d/.test(field) && hasDigits(field);

/** Finds the header above `firstRow`, and where the rows start: faulty first rows are rows too, and must be counted. */
export function splitHead(lines: string[], firstRow: number, shape: Shape): { start: number; header?: Header } {
  let start = firstRow;
  for (let line = firstRow - 1; line >= 0; line--) {
    if (isRemark(lines[line])) continue;
    if (!isFaultyRow(lines[line], shape)) break;
    start = line;
  }
  const [above, degrees] = [lines.slice(0, start), unitsInDegrees(lines, start, shape)];
  // "degrees_east" would pass for a name.
  const overUnits = degrees && findHeader(above.slice(0, degrees.line), shape);
  const header =
    overUnits?.names.length === degrees?.units.length && overUnits
      ? { ...overUnits, units: degrees.units }
      : findHeader(above, shape);
  if (!header || header.isComment || (header.axes < 2 && shape.delimiter === ' ')) return { start, header };
  const first = lines.findIndex((text, line) => line > header.line && !isRemark(text) && !isUnits(text, shape));
  return { start: Math.min(start, first), header };
}

function unitsInDegrees(lines: string[], start: number, { delimiter }: Shape) {
  const line = lines.findLastIndex((text, each) => each < start && !isRemark(text));
  const units = splitFields(lines[line] ?? '', delimiter);
  const isBare = (unit: string): boolean => isInDegrees(unit) && /^\W*(decimal\W?)?(deg|[°º])/i.test(unit);
  return units.filter(isBare).length >= 2 ? { line, units } : undefined;
}

function isFaultyRow(text: string, { delimiter, width }: Shape): boolean {
  const fields = splitFields(text, delimiter).filter((field) => field !== '');
  const [numbers, fractions] = [hasDigits, hasFraction].map((test) => fields.filter(test).length);
  if (fractions === 0 && axesNamedBy(fields) >= 2) return false;
  if (2 * numbers > fields.length || fractions >= 2) return true;
  if (countFields(text, delimiter) < width || fields.length > width) return false;
  return fractions > 0 || numbers >= 2 || fields.filter((field) => field !== '-' && isNumeric(field)).length >= 2;
}

/** Units, types or a rule, under a header. */
function isUnits(text: string, { delimiter }: Shape): boolean {
  const fields = splitFields(text, delimiter);
  const isBareName = fields.length === 1 && countFields(text, delimiter) > 1 && !/^unit/i.test(fields[0]);
  const isValue = (field: string): boolean =>
    (field !== '1' && hasDigits(field)) || /^[+-]?\d\S*\.\d/.test(field) || /^(nan?|null)$/i.test(field);
  return !isBareName && !fields.some(isValue);
}

function axesNamedBy(names: string[]): number {
  // A title's phrases have a "north" or an "east" in them too.
  const isPhrase = (name: string): boolean =>
    name
      .replace(/[([].*/, '')
      .trim()
      .split(/\s+/).length > 3;
  const known = names.flatMap((name) => (isPhrase(name) ? [] : (axisNameOf(name) ?? [])));
  return new Set(known.map(({ axis }) => axis)).size;
}

/** The last line above the rows that names axes, even in a comment, or else the first as wide as the rows. */
function findHeader(above: string[], { delimiter, width }: Shape): Header | undefined {
  const candidates = above.flatMap((text, line): Header[] => {
    const uncommented = text.replace(/^\s*[#%/]+(?![,;|\t])/, '');
    const isComment = uncommented !== text;
    if ((isComment && line < above.length - MOST_LINES_OF_TITLES) || !/\p{L}/u.test(text)) return [];
    const bare = uncommented.replace(/^\s*(columns?|fields?|format)\s*[:=]/i, '');
    const spaced = bare.replace(/\s(?=[([])/g, '');
    const split = (by: Delimiter): string[] => splitFields(by === ' ' ? spaced : bare, by);
    const readings = [
      ...[delimiter, ...DELIMITERS].map(split),
      bare.trim().split(/\s{2,}/),
      splitFields(spaced.replace(/ (m|ft|deg)(?=\s|$)/g, '($1)'), ' '),
      splitFields(spaced.replace(TWO_WORD_LABEL, '$1\u00a0$2'), ' '),
    ];
    const own = readings[0].length > 1 ? readings[0] : (readings.find(({ length }) => length > 1) ?? readings[0]);
    // Another way to split it must not turn the words of a title into names.
    const fitting = readings.find(
      (names, i) => names.length === width && (i === 0 || axesNamedBy(names) >= axesNamedBy(own)),
    );
    const names = fitting ?? own;
    return [{ line, text, names, axes: axesNamedBy(names), isComment }];
  });
  const fits = ({ names }: Header): boolean => names.length === width;
  const isSplitAsRows = ({ text }: Header): boolean => delimiter !== ' ' && text.includes(delimiter);
  const plain = candidates.filter(({ isComment }) => !isComment);
  const near = plain.filter(({ line }) => line >= above.length - MOST_LINES_OF_TITLES);
  return (
    candidates.findLast((each) => each.axes >= 2 && (fits(each) || (!each.isComment && isSplitAsRows(each)))) ??
    plain.findLast(({ axes }) => axes >= 2) ??
    near.find(fits) ??
    near.findLast(
      ({ names }) => names.length >= Math.max(width - 1, 3) && !names.some((name) => /(^|\s)\d/.test(name)),
    ) ??
    candidates.findLast(({ names, axes }) => axes >= 2 && isNorthFirst(names))
  );
}

function isNorthFirst(names: string[]): boolean {
  return names.map(axisNameOf).find((name) => name && name.axis < 2)?.axis === 1;
}

/** The table of the rows, with the header's names over their fields only where there is no doubt which goes with which. */
export function tableOf(name: string, header: Header | undefined, lines: string[], { delimiter, width }: Shape): Table {
  const rows = lines.map((text) => splitFields(text, delimiter));
  const bare: Table = { name, header: undefined, rows, width };
  if (!header) return bare;
  const { names, text, axes, isComment, units } = header;
  const under = (headings: string[]): Table => ({
    ...bare,
    header: headings,
    units,
    width: Math.max(width, headings.length),
  });
  if (names.length === width) return under(names);
  if (isComment) return { ...bare, unmatched: { names, namesAxes: false } };
  // Rows may end in empty fields.
  const counts = lines.map((line) => countFields(line, delimiter));
  const isFull = (count: number, i: number): boolean =>
    count === names.length || (count === countFields(text, delimiter) && rows[i].length <= names.length);
  if (names.length > width && counts.some(isFull) && (delimiter !== ' ' || endsInWords(bare, names.length))) {
    return under(names);
  }
  // A column may have an empty name.
  if (names.length < width && countFields(text, delimiter) === counts[0] && delimiter !== ' ') return under(names);
  if (hasRowNames(bare, header, lines[0], counts)) return under(['', ...names]);
  const numeric = numericColumns(bare);
  const startsWithAxes = numeric.join() === '0,1,2' && axesNamedBy(names.slice(0, 3)) === axes && names.length >= 3;
  const endsInNotes = names.length < width && numeric.every((column) => column < names.length - 1);
  if (axes >= 2 && ((startsWithAxes && axisNameOf(names[0])) || endsInNotes)) return under(names);
  return { ...bare, unmatched: { names, namesAxes: axes >= 2 && !names.some((word) => PROSE.test(word)) } };
}

/** Between spaces, only a last column of words can be left out of some rows and not be missed. */
function endsInWords(table: Table, names: number): boolean {
  return !holdsMostly(table, names - 1, looksLikeNumber) && holdsMostly(table, table.width - 1, isNumeric);
}

/** R writes a name before each row, and none in the header for that column. */
function hasRowNames({ rows }: Table, { names, text }: Header, firstLine: string, counts: number[]): boolean {
  const labels = rows.map(([label]) => label);
  const hasOneMore = 2 * counts.filter((count) => count === names.length + 1).length > counts.length;
  if (!hasOneMore || new Set(labels).size < labels.length) return false;
  const isQuoted = (line: string): boolean => line.trimStart().startsWith('"');
  if (isQuoted(text) && isQuoted(firstLine) && !/^("[^"]*"\W?)+$/.test(firstLine.trim())) return true;
  // Unquoted, they are known only by being no coordinates.
  const countsUp = labels.length > 2 && labels.every((label, i) => label === String(Number(labels[0]) + i));
  const isAxis = (axisNameOf(names[0])?.rank ?? Infinity) <= RANK.partOfName;
  return (
    isAxis &&
    ((countsUp && Number(labels[0]) <= 1) || !labels.some((label) => looksLikeNumber(label) || isAngle(label)))
  );
}
