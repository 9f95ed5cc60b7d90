import { statSync } from 'node:fs';
import type { FileMetaData, SchemaElement } from 'hyparquet';
import { badInput } from '../../core/errors.js';
import { grouped } from '../../core/words.js';
import { withFile } from '../../system/files.js';
import { unreadable } from '../bytes.js';
import {
  readExactly,
  type CutPiece,
  type InputFile,
  type Piece,
  type PointSink,
  type Span,
  type Tally,
} from '../reader.js';
import { RowBuffer } from '../row-buffer.js';
import type { Page } from './large-page.js';

/** A row group is one task. */
const MOST_GROUP_ROWS = 2 ** 24;
const NUMBER_TYPES = ['DOUBLE', 'FLOAT', 'INT32', 'INT64'];

/** One row group. The span is the whole file. */
export interface ParquetPiece extends Piece {
  /** Each is a path from the root. */
  columns: string[][];
  group: number;
  firstRow: number;
  rows: number;
}

function bytesAt(span: Span, start: number, length: number): Uint8Array<ArrayBuffer> {
  if (!(start >= 0 && length >= 0 && start + length <= span.end)) throw new RangeError('it points outside the file');
  const bytes = new Uint8Array(length);
  withFile(span.path, (file) => readExactly(file, span, bytes, start));
  return bytes;
}

export function holdsNumbers(element: SchemaElement): boolean {
  const { type, converted_type: converted, logical_type: logical, repetition_type: repetition } = element;
  const kind = logical?.type ?? converted ?? (NUMBER_TYPES.includes(type ?? '') ? 'INT' : '');
  return /^(U?INT|DECIMAL|FLOAT16)/.test(kind) && kind !== 'INTERVAL' && repetition !== 'REPEATED';
}

/** A piece for each row group, with `more` besides. */
export function groupsOf<More extends Pick<ParquetPiece, 'reader' | 'columns'>>(
  { name, path, size }: InputFile,
  metadata: FileMetaData,
  more: More,
): CutPiece<ParquetPiece & More>[] {
  let firstRow = 0;
  return metadata.row_groups.map((group, number) => {
    const rows = Number(group.num_rows);
    if (rows > MOST_GROUP_ROWS) {
      throw badInput(
        `${name}: row group ${number + 1} is over ${grouped(MOST_GROUP_ROWS)} rows. Write it with smaller row groups.`,
      );
    }
    const piece = { name, path, start: 0, end: size, group: number, firstRow, rows, ...more };
    firstRow += rows;
    return { piece, bytes: (size * rows) / Number(metadata.num_rows) || 0 };
  });
}

let last: { key: string; metadata: FileMetaData } | undefined;

export async function readMetadata(span: Span): Promise<FileMetaData> {
  const { parquetMetadataAsync } = await import('hyparquet');
  const slice = (start: number, end = span.end): ArrayBuffer => bytesAt(span, start, end - start).buffer;
  return parquetMetadataAsync({ byteLength: span.end, slice }, { geoparquet: false }).catch((error: unknown) => {
    throw unreadable(span.name, 'the Parquet footer', error);
  });
}

export async function loadParquet(piece: ParquetPiece): Promise<(sink: PointSink) => Tally> {
  const readPages = await loadPages(piece);
  return (sink) => {
    const found = new RowBuffer(sink);
    readPages((cursors, count) => addRows(found, cursors as Cursor[], count));
    found.flush();
    return {};
  };
}

/** What it gives calls `take` until the group is done, each time with as many rows as every column has at hand. */
export async function loadPages(piece: ParquetPiece) {
  const { columns, firstRow, rows } = piece;
  const [{ parquetSchema }, { compressors }, { pagesOf }] = await Promise.all([
    import('hyparquet'),
    import('hyparquet-compressors'),
    import('./column.js'),
  ]);
  // Every row group of a file needs its footer, which can be long.
  const key = `${piece.path} ${statSync(piece.path).mtimeMs}`;
  const { metadata } = (last = last?.key === key ? last : { key, metadata: await readMetadata(piece) });
  const schema = parquetSchema(metadata);
  function* pagesAt(path: string[]): Generator<Page, never, void> {
    try {
      const meta = metadata.row_groups[piece.group].columns.find((chunk) =>
        path.every((name, depth) => chunk.meta_data?.path_in_schema[depth] === name),
      );
      const nodes = [schema];
      for (const name of path) nodes.push(nodes.at(-1)!.children.find(({ element }) => element.name === name)!);
      yield* pagesOf((start, length) => bytesAt(piece, start, length), meta!.meta_data!, nodes, compressors);
      throw new RangeError('its columns differ in length');
    } catch (error) {
      throw unreadable(piece.name, `the Parquet row group at row ${firstRow + 1}`, error);
    }
  }
  return (take: (cursors: Cursor<Page>[], count: number) => void): void => {
    const cursors = columns.map((path): Cursor<Page> => ({ pages: pagesAt(path), page: [], at: 0 }));
    for (let left = rows; left > 0;) {
      for (const cursor of cursors) {
        while (cursor.at === cursor.page.length) turnPage(cursor);
      }
      const count = Math.min(left, ...cursors.map(({ page, at }) => page.length - at));
      take(cursors, count);
      left -= count;
    }
  };
}

/** The columns' pages need not end at the same rows. */
export interface Cursor<Values extends Page = ArrayLike<number>> {
  pages: Iterator<Values, never, void>;
  page: Values;
  at: number;
}

function turnPage(cursor: Cursor<Page>): void {
  // The last page can be freed while the next is decoded.
  cursor.page = [];
  cursor.at = 0;
  cursor.page = cursor.pages.next().value;
}

function addRows(found: RowBuffer, cursors: Cursor[], count: number): void {
  const [x, y, z, weight] = cursors as [Cursor, Cursor, Cursor, Cursor?];
  for (let i = 0; i < count; i++)
    found.push(x.page[x.at++], y.page[y.at++], z.page[z.at++], weight ? weight.page[weight.at++] : 1);
}
