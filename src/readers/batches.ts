import { badInput } from '../core/errors.js';
import { pointsOf } from '../core/points.js';
import { bytesOf, withFile } from '../system/files.js';
import {
  readExactly,
  ROW,
  type CutPiece,
  type Input,
  type Piece,
  type PointBatch,
  type PointSink,
  type Reader,
  type Tally,
} from './reader.js';

const NAME = 'the point batches';
const PIECE_NUMBERS = 1_600_000;

export function batchInput(batches: AsyncIterable<PointBatch> | Iterable<PointBatch>): Input {
  return { name: NAME, reader: 'batches', warnings: [], pieces: () => cutBatches(batches) };
}

async function* cutBatches(batches: AsyncIterable<PointBatch> | Iterable<PointBatch>): AsyncIterable<CutPiece> {
  const values = new Float64Array(PIECE_NUMBERS);
  let isWeighted: boolean | undefined;
  let filled = 0;
  const cut = (): CutPiece => {
    const content = bytesOf(values.subarray(0, filled));
    filled = 0;
    const end = content.length;
    return { piece: { reader: 'batches', isWeighted, name: NAME, path: '', start: 0, end }, bytes: end, content };
  };
  let number = 0;
  for await (const batch of batches) {
    const { x, y, z, weight } = checked(batch, ++number);
    if ((isWeighted ??= !!weight) !== !!weight)
      throw badInput(`Point batch ${number} differs from the first: give weights in every batch or in none.`);
    for (let i = 0; i < x.length; i++) {
      // A plain array can hold null, which must not turn into 0.
      values[filled++] = typeof x[i] === 'number' ? x[i] : NaN;
      values[filled++] = typeof y[i] === 'number' ? y[i] : NaN;
      values[filled++] = typeof z[i] === 'number' ? z[i] : NaN;
      values[filled++] = !weight ? 1 : typeof weight[i] === 'number' ? weight[i] : NaN;
      if (filled === values.length) yield cut();
    }
  }
  if (filled > 0) yield cut();
}

function checked(batch: Partial<PointBatch> | null, number: number): PointBatch {
  const length = batch?.x?.length;
  if (
    length !== undefined &&
    [batch?.y, batch?.z, batch?.weight ?? batch?.z].every((array) => array?.length === length)
  )
    return batch as PointBatch;
  throw badInput(`Point batch ${number} must have arrays x, y and z of one length.`);
}

/** A piece is its rows, as doubles. */
function readRows(piece: Piece, sink: PointSink): Tally {
  const buffer = new Float64Array(ROW.length * 8192);
  withFile(piece.path, (file) => {
    for (let position = piece.start; position < piece.end; position += buffer.byteLength) {
      const values = buffer.subarray(0, (piece.end - position) / 8);
      readExactly(file, piece, bytesOf(values), position);
      sink.add(pointsOf(values, ROW));
    }
  });
  return {};
}

export const batchReader: Reader = {
  name: 'batches',
  takes: [],
  load: (piece) => Promise.resolve((sink) => readRows(piece, sink)),
};
