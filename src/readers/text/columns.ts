// Decides which columns are x, y and z.
import { refuse, type TilefitError } from '../../core/errors.js';
import { counted, excerpt, listed } from '../../core/words.js';
import type { ColumnsUsed } from '../reader.js';
import { columnsByHemisphere, finerColumns } from './angle-columns.js';
import { isAngle } from './angles.js';
import { axisNameOf, RANK, type AxisName } from './axis-names.js';
import { isNumeric, looksLikeNumber } from './numbers.js';
import { columnCalled, columnsOf, holdsMostly, numericColumns, refusal, valuesIn, type Table } from './table.js';

/** A column by its name in the header or its number from 1. */
export type ColumnChoice = string | number;

export interface Choice {
  /** Those of x, y and so on, counted from 0. */
  columns: number[];
  /** Why the choice may be wrong, if nothing but their position made it. */
  warning?: string;
}

type NamedColumn = AxisName & { column: number };

const LABEL = /^(|id|fid|no|nr|pt|point|name|code|index|punto|punkt|ponto)$/i;

const flagFor = (axes: number): string => `--columns ${['X', 'Y', 'Z'].slice(0, axes).join(',')}`;

export function describeColumns({ header }: Pick<Table, 'header'>, columns: number[]): ColumnsUsed {
  const [x, y, z, weight] = columns.map((column) => ({
    number: column + 1,
    name: header?.[column] ? excerpt(header[column]) : null,
  }));
  return { x, y, z, ...(columns.length > 3 && { weight }) };
}

/** Those that `--columns` names, or else the evident ones, with z as `--z` names it. */
export function chooseColumns(
  table: Table,
  axes: number,
  { columns, z }: { columns?: readonly ColumnChoice[]; z?: string },
): Choice {
  if (columns) return { columns: chosenColumns(table, columns, '--columns') };
  if (z === undefined) return evidentColumns(table, axes);
  const place = evidentColumns(table, 2);
  const [height] = chosenColumns(table, [z], '--z');
  if (place.columns.includes(height))
    refuse(`${table.name}: --z names the column of x or y. Name all three with --columns.`);
  return { columns: [...place.columns, height], warning: place.warning?.replace(flagFor(2), flagFor(3)) };
}

function chosenColumns(table: Table, choices: readonly ColumnChoice[], flag: string): number[] {
  const { name, header, rows, unmatched } = table;
  const width = rows.reduce((most, row) => Math.max(most, row.length), table.width);
  const columns = choices.map((choice) => {
    const text = String(choice).trim();
    const isNumber = /^\d+$/.test(text);
    if (unmatched && !isNumber) throw mismatch(table, Math.max(choices.length, flag === '--z' ? 3 : 0));
    const found = isNumber ? Number(text) - 1 : findHeading(header ?? [], text);
    if (found >= 0 && found < width) return found;
    const has = header
      ? `its columns are ${listed(
          header.map((h) => excerpt(h)),
          20,
        )}`
      : `it has ${width} columns and no header`;
    refuse(`${name}: ${flag} names "${excerpt(text)}", but ${has}. Use names or numbers from 1.`);
  });
  if (new Set(columns).size < columns.length) refuse(`${name}: --columns names a column twice.`);
  return columns;
}

export function findHeading(header: string[], wanted: string): number {
  const forms = [
    (heading: string) => heading,
    (heading: string) => heading.toLowerCase(),
    (heading: string) =>
      heading
        .toLowerCase()
        .replace(/[([].*/, '')
        .replace(/\s+/g, ' ')
        .trim(),
  ];
  return forms.map((form) => header.map(form).indexOf(form(wanted))).find((column) => column >= 0) ?? -1;
}

/** The columns of the first `axes` axes: by their names, by their hemispheres, or failing those by position. */
function evidentColumns(table: Table, axes: number): Choice {
  if (table.unmatched?.namesAxes) throw mismatch(table, axes);
  const all = numericColumns(table);
  const parts = all.flatMap((column) => finerColumns(table, column));
  const numeric = withoutPointNames(table, all, axes).filter((column) => !parts.includes(column));
  const named = namedColumns(table, numeric, parts);
  const place = placeByName(named, numeric) ?? columnsByHemisphere(table, numeric);
  if (!place) return byPosition(table, axes, numeric, named);
  if (axes === 2) return { columns: place };
  const weakest = Math.max(
    RANK.partOfName,
    ...named.flatMap(({ column, rank }) => (place.includes(column) ? rank : [])),
  );
  const heights = surest(named, 2, weakest, numeric);
  const others = heights.length > 0 ? heights : numeric.filter((column) => !place.includes(column));
  if (others.length === 1 && !(table.header && LABEL.test(table.header[others[0]] ?? ''))) {
    return { columns: [...place, others[0]] };
  }
  const unread = unreadColumns(table, numeric).filter((column) => !place.includes(column));
  if (others.length === 0 && unread.length === 1) return { columns: [...place, unread[0]] };
  throw ambiguous(
    table,
    axes,
    table.header ? 'the header does not say which one column is z' : 'no header says which column is z',
  );
}

/** A named column counts even if its numbers cannot be read, so that the numbers get the blame. */
function namedColumns(table: Table, numeric: number[], parts: number[]): NamedColumn[] {
  return columnsOf(table).flatMap((column) => {
    const name = axisNameOf(table.header?.[column] ?? '');
    if (!name || parts.includes(column)) return [];
    const isMeantAsNumbers =
      numeric.includes(column) ||
      valuesIn(table, column).length === 0 ||
      holdsMostly(table, column, (field) => looksLikeNumber(field) || isNumeric(field) || isAngle(field));
    return isMeantAsNumbers ? { ...name, column } : [];
  });
}

/** The columns with the surest name for an axis. Among equals, those that can be read come first. */
function surest(named: NamedColumn[], axis: number, weakest: number, numeric: number[]): number[] {
  const candidates = named.filter((name) => name.axis === axis && name.rank <= weakest);
  const best = Math.min(...candidates.map(({ rank }) => rank));
  return readableAmong(
    candidates.filter(({ rank }) => rank === best),
    numeric,
  );
}

function readableAmong(named: NamedColumn[], numeric: number[]): number[] {
  const columns = named.map(({ column }) => column);
  const readable = columns.filter((column) => numeric.includes(column));
  return readable.length > 0 ? readable : columns;
}

/** Weaker names are heard only until there is an x and a y. */
function placeByName(named: NamedColumn[], numeric: number[]): number[] | undefined {
  for (const weakest of Object.values(RANK)) {
    const found = [0, 1].map((axis) =>
      readableAmong(
        named.filter((name) => name.axis === axis && name.rank <= weakest),
        numeric,
      ),
    );
    if (found.every(({ length }) => length > 0)) return found.flat().length === 2 ? found.flat() : undefined;
  }
  return undefined;
}

/** Columns of things like "12.5m". */
function unreadColumns(table: Table, numeric: number[]): number[] {
  return columnsOf(table).filter(
    (column) =>
      !numeric.includes(column) &&
      holdsMostly(table, column, (field) => isAngle(field) || (looksLikeNumber(field) && /^[^:]*\d[.,]\d/.test(field))),
  );
}

function byPosition(table: Table, axes: number, readable: number[], named: NamedColumn[]): Choice {
  const unread = unreadColumns(table, readable);
  const numeric = readable.length < axes ? [...readable, ...unread].sort((a, b) => a - b) : readable;
  const columns = numeric.slice(0, axes);
  const isContradicted = (axis: number): boolean => {
    const claims = named.filter((name) => name.axis === axis && name.rank <= RANK.partOfName);
    // "X1 X2 X3" claims nothing.
    const isBorneOut = claims.some(({ column }) => column === columns[axis]);
    return claims.some(({ column, rank }) => column !== columns[axis] && (rank === RANK.usual || !isBorneOut));
  };
  if (columns.some((_, axis) => isContradicted(axis)))
    throw ambiguous(table, axes, 'the header does not name one x and one y');
  // Queries may carry more columns after x and y.
  if (numeric.length < axes || (axes === 3 && numeric.length > 3)) {
    throw ambiguous(
      table,
      axes,
      `it has ${counted(numeric.length, 'column')} of numbers, and no header that names x, y and z`,
    );
  }
  const cause = causeOfDoubt(table, columns, unread);
  const taken = columns.map((column, axis) => `${'xyz'[axis]} from ${columnCalled(table, column)}`).join(', ');
  return {
    columns,
    warning: cause && `${cause}, so position decided: ${taken}. Confirm or change that with ${flagFor(axes)}`,
  };
}

function causeOfDoubt(table: Table, columns: number[], unread: number[]): string | undefined {
  const passedOver = unread.find((column) => !columns.includes(column));
  if (passedOver !== undefined && columns.length > 2) {
    return `"${excerpt(valuesIn(table, passedOver)[0], 30)}" in ${columnCalled(table, passedOver)} is not a number`;
  }
  if (table.header ?? table.unmatched) return 'its header does not name x and y';
  if (columns[0] > 0) return 'it has no header, and after the names of points the northing often comes first';
  return unread.includes(columns[0]) ? 'it has no header, and the latitude often comes first' : undefined;
}

/** A first column that mixes numbers with names like "BM1" labels the points. */
function withoutPointNames({ rows, header }: Table, numeric: number[], axes: number): number[] {
  const isNamedPoint = (row: string[]): boolean =>
    /^\p{L}/u.test(row[0]) && !isNumeric(row[0]) && numeric.slice(1).every((column) => isNumeric(row[column]));
  const hasLabels = header?.[0] === '' || (!axisNameOf(header?.[0] ?? '') && rows.some(isNamedPoint));
  return axes === 3 && numeric.length === 4 && numeric[0] === 0 && hasLabels ? numeric.slice(1) : numeric;
}

function mismatch(table: Table, axes: number): TilefitError {
  const counts = `its header has ${counted(table.unmatched!.names.length, 'name')} and its rows have ${counted(table.width, 'field')}`;
  return refusal(
    table,
    `${counts}, so they cannot be matched. Mend the header, or give ${flagFor(axes)} as numbers from 1`,
  );
}

function ambiguous(table: Table, axes: number, cause: string): TilefitError {
  return refusal(table, `${cause}. Choose with ${flagFor(axes)} (names, or numbers from 1)`);
}
