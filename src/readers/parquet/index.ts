import { badInput } from '../../core/errors.js';
import { excerpt, grouped } from '../../core/words.js';
import type { ReadOptions } from '../options.js';
import type { CutPiece, Input, InputFile, Reader } from '../reader.js';
import { partOfAngleNamed } from '../text/angle-columns.js';
import { axisNameOf } from '../text/axis-names.js';
import { chosenColumns, describeColumns, evidentColumns } from '../text/columns.js';
import { loadParquet, readMetadata, type ParquetPiece } from './read.js';

/** A row group is one task. */
const MOST_GROUP_ROWS = 2 ** 24;
const NUMBER_TYPES = ['DOUBLE', 'FLOAT', 'INT32', 'INT64'];

export const parquetReader: Reader<ParquetPiece> = {
  name: 'Parquet',
  takes: ['columns'],
  files: { extensions: ['.parquet'], recognises: (head) => head.startsWith('PAR1'), open: openParquet },
  load: loadParquet,
};

async function openParquet({ name, path, size }: InputFile, { columns: choices }: ReadOptions): Promise<Input> {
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
  const hasGeometry =
    metadata.key_value_metadata?.some(({ key }) => key === 'geo') ||
    fields.some(({ name, logical_type: logical }) => /^(wkb_)?geom(etry)?$|^geography$/i.test(logical?.type ?? name));
  const namesAxis = (axis: number): boolean =>
    fields.some((field, i) => holdsNumbers[i] && axisNameOf(field.name)?.axis === axis);
  if (hasGeometry && !choices && !(namesAxis(0) && namesAxis(1))) {
    throw badInput(
      `${name}: its places are in a geometry column (GeoParquet), which cannot be read. ` +
        'Export x and y as columns of numbers, or if it has them, name them with --columns.',
    );
  }
  const { columns: chosen, warning } = choices
    ? { columns: chosenColumns(table, choices), warning: undefined }
    : evidentColumns(table, 3);
  const part = partOfAngleNamed(table, chosen);
  if (part !== undefined) {
    throw badInput(
      `${name}: column "${excerpt(fields[part].name)}" gives a hemisphere or minutes, which are read only from text. ` +
        'Export signed decimal degrees alone, or CSV.',
    );
  }
  const columns = chosen.map((column) => fields[column].name);
  const other = chosen.findIndex((column) => !holdsNumbers[column]);
  if (other >= 0)
    throw badInput(`${name}: column "${excerpt(columns[other])}" does not hold numbers. Choose others with --columns.`);

  let firstRow = 0;
  const pieces = metadata.row_groups.map((group, number): CutPiece => {
    const rows = Number(group.num_rows);
    if (rows > MOST_GROUP_ROWS) {
      throw badInput(
        `${name}: row group ${number + 1} is over ${grouped(MOST_GROUP_ROWS)} rows. Write it with smaller row groups.`,
      );
    }
    const piece = {
      reader: 'Parquet',
      name,
      path,
      start: 0,
      end: size,
      columns,
      group: number,
      firstRow,
      rows,
    } as const;
    firstRow += rows;
    return { piece, bytes: (size * rows) / Number(metadata.num_rows) || 0 };
  });
  const reading = { columns: describeColumns(table, chosen), warnings: warning ? [warning] : [] };
  return { name, reader: 'Parquet', file: { path, size }, reading, warnings: [], pieces: () => pieces };
}
