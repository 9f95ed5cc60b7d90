import { TilefitError } from '../../errors.js';
import { excerpt, grouped, inBytes } from '../../words.js';
import type { CutPiece, Input } from '../input.js';
import { chosenColumns, evidentColumns, type ColumnChoice } from '../text/columns.js';
import { readMetadata } from './read.js';

/** A row group's columns are decoded whole. */
const MOST_GROUP_ROWS = 2 ** 24;
const MOST_COLUMN_BYTES = 2 ** 28;
const NUMBER_TYPES = ['DOUBLE', 'FLOAT', 'INT32', 'INT64'];

export async function openParquet(
  name: string,
  path: string,
  size: number,
  choices?: readonly ColumnChoice[],
): Promise<Input> {
  const { parquetSchema } = await import('hyparquet');
  const metadata = await readMetadata({ name, path, start: 0, end: size });
  const fields = parquetSchema(metadata).children.map(({ element }) => element);
  const holdsNumbers = fields.map(
    ({ type, converted_type: converted, logical_type: logical, repetition_type: repetition }) => {
      const kind = logical?.type ?? converted ?? (NUMBER_TYPES.includes(type ?? '') ? 'INT' : '');
      return /^(U?INT|DECIMAL|FLOAT16)/.test(kind) && kind !== 'INTERVAL' && repetition !== 'REPEATED';
    },
  );
  // One row stands for the types, so that the columns are chosen as they are in text.
  const table = {
    name,
    header: fields.map((field) => field.name),
    rows: [holdsNumbers.map((is) => (is ? '0' : 'text'))],
    width: fields.length,
    isTyped: true,
  };
  const chosen = choices ? chosenColumns(table, choices) : evidentColumns(table, 3);
  const columns = chosen.map((column) => fields[column].name);
  const other = chosen.findIndex((column) => !holdsNumbers[column]);
  if (other >= 0)
    throw new TilefitError(
      'input',
      `${name}: column "${excerpt(columns[other])}" does not hold numbers. Choose others with --columns.`,
    );

  let firstRow = 0;
  const pieces = metadata.row_groups.map((group, number): CutPiece => {
    const rows = Number(group.num_rows);
    const used = group.columns.flatMap(({ meta_data: meta }) =>
      meta && columns.includes(meta.path_in_schema[0]) ? meta : [],
    );
    if (rows > MOST_GROUP_ROWS || used.some((meta) => meta.total_uncompressed_size > MOST_COLUMN_BYTES)) {
      const limit = `${grouped(MOST_GROUP_ROWS)} rows or ${inBytes(MOST_COLUMN_BYTES)} a column`;
      throw new TilefitError(
        'input',
        `${name}: row group ${number + 1} is over ${limit}. Write it with smaller row groups.`,
      );
    }
    const piece = { format: 'parquet', name, path, start: 0, end: size, columns, firstRow, rows } as const;
    firstRow += rows;
    return { piece, bytes: (size * rows) / Number(metadata.num_rows) || 0 };
  });
  return { name, kind: 'Parquet', file: { path, size }, warnings: [], pieces: () => pieces };
}
