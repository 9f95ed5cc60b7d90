import { badInput } from '../../core/errors.js';
import { excerpt } from '../../core/words.js';
import { unreadable } from '../bytes.js';
import type { ReadOptions } from '../options.js';
import type { Input, InputFile, Reader } from '../reader.js';
import { partOfAngleNamed } from '../text/angle-columns.js';
import { axisNameOf } from '../text/axis-names.js';
import { chooseColumns, describeColumns } from '../text/columns.js';
import type { Table } from '../text/table.js';
import { groupsOf, holdsNumbers, loadParquet, readMetadata, type ParquetPiece } from './read.js';

export const parquetReader: Reader<ParquetPiece> = {
  name: 'Parquet',
  takes: ['columns', 'z'],
  files: {
    extensions: ['.parquet'],
    recognises: (head) => head.startsWith('PAR1'),
    open: (file, options) =>
      openParquet(file, options).catch((error: unknown) => {
        throw unreadable(file.name, 'the Parquet footer', error);
      }),
  },
  load: loadParquet,
};

async function openParquet(file: InputFile, options: ReadOptions): Promise<Input> {
  const { name, path, size } = file;
  const [{ parquetSchema }, { format, hasGeometry }] = await Promise.all([
    import('hyparquet'),
    import('./geometry.js'),
  ]);
  const metadata = await readMetadata({ name, path, start: 0, end: size });
  const fields = parquetSchema(metadata).children.map(({ element }) => element);
  // One row stands for the types, so that the columns are chosen as they are in text.
  const table = {
    name,
    header: fields.map((field) => field.name),
    rows: [fields.map((field) => (holdsNumbers(field) ? '0' : 'text'))],
    width: fields.length,
    isTyped: true,
  };
  const namesAxis = (axis: number): boolean =>
    fields.some((field) => holdsNumbers(field) && axisNameOf(field.name)?.axis === axis);
  const isSpatial = hasGeometry(metadata, fields);
  // Columns of x, y and z come before the geometry, as stores that were fitted from them must stay as they are.
  const prefersColumns = options.z === undefined && namesAxis(0) && namesAxis(1) && choosesAlone(table);
  if (isSpatial && !options.columns && !prefersColumns)
    return (await import('../features/points.js')).pointsFormat(format, 'GeoParquet').open(file, options);
  const { columns: chosen, warning } = chooseColumns(table, 3, options);
  const part = partOfAngleNamed(table, chosen);
  if (part !== undefined) {
    throw badInput(
      `${name}: column "${excerpt(fields[part].name)}" gives a hemisphere or minutes, which are read only from text. ` +
        'Export signed decimal degrees alone, or CSV.',
    );
  }
  const columns = chosen.map((column) => fields[column].name);
  const other = chosen.findIndex((column) => !holdsNumbers(fields[column]));
  if (other >= 0)
    throw badInput(`${name}: column "${excerpt(columns[other])}" does not hold numbers. Choose others with --columns.`);

  const pieces = groupsOf(file, metadata, { reader: 'Parquet', columns: columns.map((column) => [column]) });
  const reading = { columns: describeColumns(table, chosen), warnings: warning ? [warning] : [] };
  const crs = isSpatial ? await (await import('./columns-crs.js')).crsOfColumns(file, pieces) : undefined;
  if (crs === null && !options.columns)
    reading.warnings.push(
      'its columns of x and y were read, though its geometry lies elsewhere. To read the geometry, add --z',
    );
  return {
    name,
    reader: 'Parquet',
    file: { path, size },
    crs: crs ?? undefined,
    reading,
    warnings: [],
    pieces: () => pieces,
  };
}

function choosesAlone(table: Table): boolean {
  try {
    return chooseColumns(table, 3, {}).columns.length === 3;
  } catch {
    return false;
  }
}
