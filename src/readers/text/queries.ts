import { badInput } from '../../core/errors.js';
import type { Points } from '../../core/points.js';
import type { TextOptions } from './dialect.js';
import { sniffPiece } from './index.js';
import { RowReader } from './rows.js';
import { textPieces } from './stream.js';

/** Large, because the more places are sorted together, the fewer times each part of the surface is read. */
const PIECE_BYTES = 2 ** 22;

/** The x and y of each row of a text, in batches. A malformed row is an error, as skipping it would shift the rest. */
export async function* readQueries(
  name: string,
  source: AsyncIterable<Buffer>,
  options: TextOptions,
  warn: (warnings: string[]) => void,
): AsyncIterable<{ x: number[]; y: number[] }> {
  let batch = { x: [] as number[], y: [] as number[] };
  const sink = {
    add({ values, stride }: Points): void {
      for (let at = 0; at < values.length; at += stride) {
        batch.x.push(values[at]);
        batch.y.push(values[at + 1]);
      }
    },
  };
  let rows: RowReader | undefined;
  for await (let piece of textPieces(name, source, PIECE_BYTES)) {
    if (!rows) {
      const start = sniffPiece(name, piece, 2, options);
      if (!start) return;
      warn(start.reading.warnings.map((warning) => `${name}: ${warning}.`));
      rows = new RowReader(start.dialect, sink);
      rows.tally.lines = start.lines;
      piece = piece.subarray(start.bytes);
    }
    rows.read(piece);
    const bad = rows.tally.examples.at(0);
    if (bad) throw badInput(`${name}, line ${bad.line + 1}: ${bad.fault}. Each row needs x and y: ${bad.text}`);
    yield batch;
    batch = { x: [], y: [] };
  }
}
