import { batchReader } from './batches.js';
import { GIS_READERS } from './formats.js';
import { lasReader } from './las/index.js';
import { parquetReader } from './parquet/index.js';
import type { Piece, Reader } from './reader.js';
import { textReader } from './text/index.js';

/** A file goes to the last of these that recognises it. */
export const READERS: Reader[] = [textReader, ...GIS_READERS, lasReader, parquetReader, batchReader];

export function loadReader(piece: Piece): ReturnType<Reader['load']> {
  return READERS.find(({ name }) => name === piece.reader)!.load(piece);
}
