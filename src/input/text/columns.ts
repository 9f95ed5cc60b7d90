import { TilefitError } from '../../errors.js';
import { excerpt, listed } from '../../words.js';
import { isNumeric } from './numbers.js';

/** A column by its name in the header or its number from 1. */
export type ColumnChoice = string | number;

/** The first rows of a file, split. */
export interface Table {
  name: string;
  header: string[] | undefined;
  rows: string[][];
  width: number;
  /** The rows only stand for the columns' types, and are not worth showing. */
  isTyped?: boolean;
}

const AXIS_NAMES = [
  /^(x|e|east|eastings?|lon|long|lng|longitude|rechtswert)$/,
  /^(y|n|north|northings?|lat|latitude|hochwert)$/,
  /^(z|h|elev|elevation|height|alt|altitude|depth|level|rl)$/,
];
const FILLER =
  /^(m|ft|usft|km|deg|dd|degrees?|met(er|re)s?|feet|coords?|coordinates?|point|pos|utm|wgs|wgs84|decimal)$/;

/** Which of x, y and z (0 to 2) a heading names, ignoring case and units, or -1. */
export function axisOf(heading: string): number {
  const words = heading
    .replace(/[([].*/, '')
    .replace(/([a-z])([A-Z])/g, '$1 $2')
    .toLowerCase()
    .split(/[^\p{L}\d]+/u)
    .filter((word) => word !== '' && !FILLER.test(word));
  const axes = words.map((word) => AXIS_NAMES.findIndex((names) => names.test(word)));
  // "Latitude N" and "Easting X" name one axis twice.
  return axes.length > 0 && axes.every((axis) => axis === axes[0]) ? axes[0] : -1;
}

/** The columns in which most rows have a number. */
export function numericColumns({ rows, width }: Table): number[] {
  return Array.from({ length: width }, (_, column) => column).filter((column) => {
    const filled = rows.filter((row) => row[column]);
    return 2 * filled.filter((row) => isNumeric(row[column])).length > filled.length;
  });
}

export function chosenColumns(table: Table, choices: readonly ColumnChoice[]): number[] {
  const { name, header, rows } = table;
  const width = rows.reduce((most, row) => Math.max(most, row.length), table.width);
  const columns = choices.map((choice) => {
    const text = String(choice).trim();
    const found = /^\d+$/.test(text) ? Number(text) - 1 : findHeading(header ?? [], text);
    if (found >= 0 && found < width) return found;
    const has = header
      ? `its columns are ${listed(
          header.map((h) => excerpt(h)),
          20,
        )}`
      : `it has ${width} columns and no header`;
    throw new TilefitError(
      'usage',
      `${name}: --columns names "${excerpt(text)}", but ${has}. Use names or numbers from 1.`,
    );
  });
  if (new Set(columns).size < columns.length)
    throw new TilefitError('usage', `${name}: --columns names a column twice.`);
  return columns;
}

function findHeading(header: string[], wanted: string): number {
  const forms = [
    (heading: string) => heading,
    (heading: string) => heading.toLowerCase(),
    (heading: string) =>
      heading
        .toLowerCase()
        .replace(/[([].*/, '')
        .trim(),
  ];
  return forms.map((form) => header.map(form).indexOf(form(wanted))).find((column) => column >= 0) ?? -1;
}

/** The columns of the first `axes` axes, if the file leaves no doubt. */
export function evidentColumns(table: Table, axes: number): number[] {
  const numeric = withoutPointNames(table, numericColumns(table), axes);
  const named = [0, 1, 2].map((axis) => numeric.filter((column) => axisOf(table.header?.[column] ?? '') === axis));
  if (named[0].length === 1 && named[1].length === 1) {
    const place = [named[0][0], named[1][0]];
    if (axes === 2) return place;
    const heights = named[2].length > 0 ? named[2] : numeric.filter((column) => !place.includes(column));
    const isLabel = (column: number): boolean =>
      /^(|id|fid|no|nr|pt|point|name|code|index)$/i.test(table.header![column] ?? '');
    if (heights.length === 1 && !isLabel(heights[0])) return [...place, heights[0]];
    throw ambiguous(table, axes, 'the header does not say which one column is z');
  }
  const first = numeric.slice(0, axes);
  const contradicted = named.some((columns, axis) => axis < axes && columns.some((column) => column !== first[axis]));
  if (contradicted) throw ambiguous(table, axes, 'the header does not name one x and one y');
  // Queries may carry more columns after x and y.
  if (numeric.length === axes || (axes === 2 && numeric.length > 2)) return first;
  throw ambiguous(table, axes, `it has ${numeric.length} columns of numbers, and no header that names x, y and z`);
}

/** A first column that mixes numbers with names like "BM1" labels the points. */
function withoutPointNames({ rows }: Table, numeric: number[], axes: number): number[] {
  const isNamedPoint = (row: string[]): boolean =>
    /^\p{L}/u.test(row[0]) && !isNumeric(row[0]) && numeric.slice(1).every((column) => isNumeric(row[column]));
  return axes === 3 && numeric.length === 4 && numeric[0] === 0 && rows.some(isNamedPoint) ? numeric.slice(1) : numeric;
}

function ambiguous({ name, header, rows, isTyped }: Table, axes: number, cause: string): TilefitError {
  const shown = [...(header ? [header] : []), ...rows.slice(0, isTyped ? 0 : 3)].map(
    (row) => `\n  ${excerpt(row.join('  '), 110)}`,
  );
  const flag = `--columns ${['X', 'Y', 'Z'].slice(0, axes).join(',')}`;
  return new TilefitError(
    'input',
    `${name}: ${cause}. Choose with ${flag} (names, or numbers from 1). It starts:${shown.join('')}`,
  );
}
