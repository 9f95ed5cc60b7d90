import { mkdirSync } from 'node:fs';
import { writeFile } from 'node:fs/promises';
import { join } from 'node:path';
import { crc32 } from 'node:zlib';
import { forEachAtOnce } from '../../engine/concurrency.js';
import type { Crop } from '../../readers/crop.js';
import type { ReadOptions } from '../../readers/options.js';
import type { CutPiece, Input } from '../../readers/reader.js';
import { draftFolder, spillFolder } from '../../store/layout.js';
import { changed } from '../../store/writer.js';
import { removeIfPossible } from '../../system/files.js';
import type { Job } from '../job.js';
import type { ReadResult } from './read.task.js';

export const READ_STAGE = 'read';
export const REPROJECT_STAGE = 'reproject';

/** A stream has no size or date to know it by, so its pieces are known by their checksums. */
type RecordedRead = ReadResult & { checksum?: number };

export interface Ingested {
  /** For each input, the results of its pieces in order. */
  results: ReadResult[][];
  streamed: number;
}

/** A run's name starts with the number of its input. */
export function inputOfRun({ name }: { name: string }): number {
  return parseInt(name);
}

/** Reads the pieces that the ledger does not have yet. */
export async function readPieces(
  job: Job,
  inputs: Input[],
  { columns, nodata, zScale }: ReadOptions,
  crops: (Crop | undefined)[],
): Promise<Ingested> {
  const { folders, ledger } = job;
  mkdirSync(spillFolder(folders), { recursive: true });
  const results = inputs.map((): ReadResult[] => []);
  const total = inputs.every(({ file }) => file) ? inputs.reduce((sum, { file }) => sum + file!.size, 0) : undefined;
  let done = 0;
  let streamed = 0;

  async function* numbered() {
    for (const [inputNumber, input] of inputs.entries()) {
      let number = 0;
      for await (const cut of input.pieces(crops[inputNumber])) {
        const name = `${inputNumber}-${number}`;
        const checksum = input.file ? undefined : (streamed = extendChecksum(streamed, cut));
        const recorded = await ledger.result<RecordedRead>(READ_STAGE, name);
        if (recorded && recorded.checksum !== checksum) throw notTheSame(folders.store, [input]);
        // A task left over from an earlier run may have read other content, and must not write to the same files.
        const fileName = checksum === undefined ? name : `${name}-${checksum.toString(16)}`;
        // Spooling a stream's piece makes its task the same plain data as any other.
        const spool = cut.content && !recorded ? join(draftFolder(folders.store), `piece-${fileName}`) : undefined;
        if (spool) {
          await job.executor.whenFree?.();
          await writeFile(spool, cut.content!);
        }
        const piece = spool ? { ...cut.piece, path: spool } : cut.piece;
        yield { inputNumber, number: number++, name, fileName, piece, bytes: cut.bytes, checksum, spool };
      }
      if (await ledger.result(READ_STAGE, `${inputNumber}-${number}`)) throw notTheSame(folders.store, [input]);
    }
  }

  job.report({ phase: 'read', done, total, unit: 'bytes' });
  await job.forEach(numbered(), async (each) => {
    const { name, fileName, piece, checksum, spool } = each;
    const isWeighted = piece.isWeighted ?? columns?.length === 4;
    const values = { nodata, zScale, crop: crops[each.inputNumber] };
    results[each.inputNumber][each.number] = await job.once<RecordedRead>(READ_STAGE, name, async () => ({
      ...(await job.executor.run('read', { folders, name: fileName, piece, isWeighted, values })),
      checksum,
    }));
    if (spool) removeIfPossible(spool);
    job.report({ phase: 'read', done: (done += each.bytes), total, unit: 'bytes' });
  });
  job.report({ phase: 'read', done: total ?? done, total: total ?? done, unit: 'bytes' });
  return { results, streamed };
}

/** Reads the streams among the inputs, and refuses them unless they give the `streamed` that `readPieces` gave before. */
export async function requireSameStreams(
  store: string,
  inputs: Input[],
  before: number,
  signal?: AbortSignal,
): Promise<void> {
  const streams = inputs.filter(({ file }) => !file);
  let streamed = 0;
  for (const input of streams) {
    await forEachAtOnce(input.pieces(), 1, signal, (cut) => {
      streamed = extendChecksum(streamed, cut);
      return Promise.resolve();
    });
  }
  if (streamed !== before) throw notTheSame(store, streams);
}

function notTheSame(store: string, inputs: Input[]): Error {
  return changed(
    store,
    inputs.map(({ name }) => `${name} is not the same as before`),
  );
}

function extendChecksum(checksum: number, { content }: CutPiece): number {
  return crc32(content!, checksum);
}
