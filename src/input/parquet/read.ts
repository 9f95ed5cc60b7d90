import { statSync } from 'node:fs';
import type { AsyncBuffer, FileMetaData } from 'hyparquet';
import { systemCode, TilefitError } from '../../errors.js';
import { withFile } from '../../files.js';
import { excerpt } from '../../words.js';
import type { PointSink, Span, Tally } from '../input.js';
import { readExactly } from '../span.js';

/** One row group. The span is the whole file. */
export interface ParquetPiece extends Span {
  format: 'parquet';
  columns: string[];
  firstRow: number;
  rows: number;
}

function bufferOver(span: Span): AsyncBuffer {
  return {
    byteLength: span.end,
    slice(start, end = span.end) {
      if (!(start >= 0 && start <= end && end <= span.end)) throw new RangeError('it points outside the file');
      const bytes = new Uint8Array(end - start);
      withFile(span.path, (file) => readExactly(file, span, bytes, start));
      return bytes.buffer;
    },
  };
}

async function decoding<Result>({ name }: Span, place: string, decode: () => Promise<Result>): Promise<Result> {
  try {
    return await decode();
  } catch (error) {
    if (error instanceof TilefitError || /^E[A-Z]+$/.test(systemCode(error) ?? '')) throw error;
    const fault = excerpt((error as Error).message);
    throw new TilefitError(
      'input',
      `${name}: the Parquet ${place} cannot be read (${fault}). Copy or export the file again.`,
    );
  }
}

let last: { key: string; metadata: FileMetaData } | undefined;

export async function readMetadata(span: Span): Promise<FileMetaData> {
  const { parquetMetadataAsync } = await import('hyparquet');
  return decoding(span, 'footer', () => parquetMetadataAsync(bufferOver(span)));
}

/** Decodes the row group. The reader that it gives never waits. */
export async function parquetReader(piece: ParquetPiece): Promise<(sink: PointSink) => Tally> {
  const { columns, firstRow, rows } = piece;
  const [{ parquetRead }, { compressors }] = await Promise.all([import('hyparquet'), import('hyparquet-compressors')]);
  // Every row group of a file needs its footer, which can be long.
  const key = `${piece.path} ${statSync(piece.path).mtimeMs}`;
  const { metadata } = (last = last?.key === key ? last : { key, metadata: await readMetadata(piece) });
  const values = columns.map(() => new Float64Array(rows).fill(NaN));
  let decoded = 0;
  await decoding(piece, `row group at row ${firstRow + 1}`, async () => {
    await parquetRead({
      file: bufferOver(piece),
      metadata,
      columns,
      compressors,
      rowStart: firstRow,
      rowEnd: firstRow + rows,
      onChunk({ columnName, columnData, rowStart }) {
        const into = values[columns.indexOf(columnName)];
        for (let i = 0; i < columnData.length; i++) into[rowStart - firstRow + i] = Number(columnData[i] ?? NaN);
        decoded += columnData.length;
      },
    });
    if (decoded !== rows * columns.length) throw new RangeError('its columns differ in length');
  });
  return (sink) => {
    const [x, y, z, weights] = values as [Float64Array, Float64Array, Float64Array, Float64Array?];
    for (let i = 0; i < rows; i++) sink.add(x[i], y[i], z[i], weights ? weights[i] : 1);
    return {};
  };
}
