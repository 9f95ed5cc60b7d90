import { readBinary } from './batches.js';
import type { Piece, PointSink, Tally } from './input.js';
import { lasReader } from './las/read.js';
import { parquetReader } from './parquet/read.js';
import { readText } from './text/read.js';

/** Loads what the piece needs. The reader that it gives runs without waiting. */
export async function readerFor(piece: Piece): Promise<(sink: PointSink) => Tally> {
  if (piece.format === 'las') return lasReader(piece);
  if (piece.format === 'parquet') return parquetReader(piece);
  return (sink) => (piece.format === 'text' ? readText(piece, sink) : readBinary(piece, sink));
}
