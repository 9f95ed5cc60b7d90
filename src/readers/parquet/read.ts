import { statSync } from 'node:fs';
import type { FileMetaData } from 'hyparquet';
import { badInput, systemCode, TilefitError } from '../../core/errors.js';
import { excerpt } from '../../core/words.js';
import { withFile } from '../../system/files.js';
import { readExactly, type Piece, type PointSink, type Span, type Tally } from '../reader.js';
import { RowBuffer } from '../row-buffer.js';

/** One row group. The span is the whole file. */
export interface ParquetPiece extends Piece {
  columns: string[];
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

function unreadable({ name }: Span, place: string, error: unknown): unknown {
  if (error instanceof TilefitError || /^E[A-Z]+$/.test(systemCode(error) ?? '')) return error;
  const fault = excerpt((error as Error).message);
  return badInput(`${name}: the Parquet ${place} cannot be read (${fault}). Copy or export the file again.`);
}

let last: { key: string; metadata: FileMetaData } | undefined;

export async function readMetadata(span: Span): Promise<FileMetaData> {
  const { parquetMetadataAsync } = await import('hyparquet');
  const slice = (start: number, end = span.end): ArrayBuffer => bytesAt(span, start, end - start).buffer;
  return parquetMetadataAsync({ byteLength: span.end, slice }).catch((error: unknown) => {
    throw unreadable(span, 'footer', error);
  });
}

export async function loadParquet(piece: ParquetPiece): Promise<(sink: PointSink) => Tally> {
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
  function* pagesNamed(name: string): Generator<ArrayLike<number>, never, void> {
    try {
      const meta = metadata.row_groups[piece.group].columns.find(
        (chunk) => chunk.meta_data?.path_in_schema[0] === name,
      );
      const field = schema.children.find(({ element }) => element.name === name)!;
      yield* pagesOf((start, length) => bytesAt(piece, start, length), meta!.meta_data!, [schema, field], compressors);
      throw new RangeError('its columns differ in length');
    } catch (error) {
      throw unreadable(piece, `row group at row ${firstRow + 1}`, error);
    }
  }
  return (sink) => {
    const cursors = columns.map((name): Cursor => ({ pages: pagesNamed(name), page: [], at: 0 }));
    const found = new RowBuffer(sink);
    for (let left = rows; left > 0;) {
      for (const cursor of cursors) {
        while (cursor.at === cursor.page.length) turnPage(cursor);
      }
      const count = Math.min(left, ...cursors.map(({ page, at }) => page.length - at));
      addRows(found, cursors, count);
      left -= count;
    }
    found.flush();
    return {};
  };
}

/** The columns' pages need not end at the same rows. */
interface Cursor {
  pages: Iterator<ArrayLike<number>, never, void>;
  page: ArrayLike<number>;
  at: number;
}

function turnPage(cursor: Cursor): void {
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
