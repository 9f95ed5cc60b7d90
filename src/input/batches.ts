import { TilefitError } from '../errors.js';
import { bytesOf, withFile } from '../files.js';
import type { BinaryPiece, CutPiece, Input, PointBatch, PointSink, Tally } from './input.js';
import { readExactly } from './span.js';

const NAME = 'the point batches';
const PIECE_POINTS = 500_000;

export function batchInput(batches: AsyncIterable<PointBatch> | Iterable<PointBatch>): Input {
  return { name: NAME, kind: 'batches', warnings: [], pieces: () => cutBatches(batches) };
}

async function* cutBatches(batches: AsyncIterable<PointBatch> | Iterable<PointBatch>): AsyncIterable<CutPiece> {
  const values = new Float64Array(3 * PIECE_POINTS);
  let filled = 0;
  const cut = (): CutPiece => {
    const content = bytesOf(values.subarray(0, filled));
    filled = 0;
    const end = content.length;
    return { piece: { format: 'binary', name: NAME, path: '', start: 0, end }, bytes: end, content };
  };
  let number = 0;
  for await (const batch of batches) {
    const { x, y, z } = checked(batch, ++number);
    for (let i = 0; i < x.length; i++) {
      // A plain array can hold null, which must not turn into 0.
      values[filled++] = typeof x[i] === 'number' ? x[i] : NaN;
      values[filled++] = typeof y[i] === 'number' ? y[i] : NaN;
      values[filled++] = typeof z[i] === 'number' ? z[i] : NaN;
      if (filled === values.length) yield cut();
    }
  }
  if (filled > 0) yield cut();
}

function checked(batch: Partial<PointBatch> | null, number: number): PointBatch {
  const length = batch?.x?.length;
  if (length !== undefined && batch?.y?.length === length && batch.z?.length === length) return batch as PointBatch;
  throw new TilefitError('input', `Point batch ${number} must have arrays x, y and z of one length.`);
}

export function readBinary(piece: BinaryPiece, sink: PointSink): Tally {
  const buffer = new Float64Array(3 * 8192);
  withFile(piece.path, (file) => {
    for (let position = piece.start; position < piece.end; position += buffer.byteLength) {
      const values = buffer.subarray(0, (piece.end - position) / 8);
      readExactly(file, piece, bytesOf(values), position);
      for (let at = 0; at < values.length; at += 3) sink.add(values[at], values[at + 1], values[at + 2]);
    }
  });
  return {};
}
