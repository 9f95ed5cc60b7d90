import { badInput, type TilefitError } from '../../core/errors.js';
import { excerpt } from '../../core/words.js';
import { isNumeric } from './numbers.js';

/** The first rows of a file, split. */
export interface Table {
  name: string;
  header: string[] | undefined;
  /** A row under the header that says which columns are in degrees. */
  units?: string[];
  /** Words above the rows that may be their header, and cannot be matched to their fields. */
  unmatched?: { names: string[]; namesAxes: boolean };
  rows: string[][];
  width: number;
  /** The rows only stand for the columns' types, and are not worth showing. */
  isTyped?: boolean;
}

export const columnsOf = ({ width }: Table): number[] => Array.from({ length: width }, (_, column) => column);

export const valuesIn = ({ rows }: Table, column: number): string[] => rows.map((row) => row[column]).filter(Boolean);

/** Whether most of the rows that have anything in the column pass the test. */
export function holdsMostly(table: Table, column: number, test: (field: string) => boolean): boolean {
  const values = valuesIn(table, column);
  return 2 * values.filter(test).length > values.length;
}

export function numericColumns(table: Table): number[] {
  return columnsOf(table).filter((column) => holdsMostly(table, column, isNumeric));
}

/** `"Este"`, or with no header `column 3`. */
export function columnCalled({ header }: Table, column: number): string {
  return header?.[column] ? `"${excerpt(header[column], 40)}"` : `column ${column + 1}`;
}

/** An error that shows the first lines. */
export function refusal({ name, header, unmatched, rows, isTyped }: Table, message: string): TilefitError {
  const names = header ?? unmatched?.names;
  const shown = [...(names ? [names] : []), ...rows.slice(0, isTyped ? 0 : 3)].map(
    (row) => `\n  ${excerpt(row.join('  '), 110)}`,
  );
  return badInput(`${name}: ${message}. It starts:${shown.join('')}`);
}
