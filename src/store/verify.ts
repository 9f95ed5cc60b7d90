import { join } from 'node:path';
import { setImmediate } from 'node:timers/promises';
import type { Codec } from '../core/codec.js';
import { throwIfInterrupted, TilefitError } from '../core/errors.js';
import { filterIn } from '../filters/index.js';
import { ENVELOPE, envelopeTile } from './envelope.js';
import { CATALOGUE_OF_RUNS, LEVEL_INDEX } from './formats/packs.js';
import type { FinishedJob } from './job.js';
import { rejectedFolder, shapingFile, type JobFolders } from './layout.js';
import { PackReader } from './pack.js';
import { treeFiles } from './point-tree/tree.js';
import { regionFile, regionsOf } from './regions.js';
import { banksName, BOXES } from './shaping.js';
import { CATALOGUE } from './spill.js';
import { INDEX, levelFolders } from './tiles.js';

export interface Verification {
  files: number;
  bytes: number;
  /** A message for each file that is missing or fails a checksum. */
  damage: string[];
}

const BYTES_A_READ = 2 ** 20;

/** Checks every record of a finished surface, a file at a time, yielding the tally so far after each. */
function* verifyFiles(store: string, job: FinishedJob): Iterable<Verification> {
  const folders: JobFolders = { store, id: job.id };
  const packs = new PackReader();
  const tally: Verification = { files: 0, bytes: 0, damage: [] };

  function* check<Meta>(
    path: string,
    codec?: Codec<Meta>,
    listed?: (meta: Meta) => Iterable<string>,
  ): Iterable<Verification> {
    let others: string[] = [];
    try {
      const pack = packs.open(path, codec);
      for (let first = 0, last = 0; first < pack.checksums.length; first = ++last) {
        while (pack.offsets[last + 2] - pack.offsets[first] <= BYTES_A_READ) last++;
        tally.bytes += packs.read(pack, first, last).length;
      }
      others = [...(listed?.(pack.meta) ?? [])];
    } catch (error) {
      if (!(error instanceof TilefitError) || error.code !== 'damaged') throw error;
      tally.damage.push(error.message);
    }
    tally.files++;
    yield tally;
    for (const other of others) yield* check(other);
  }

  try {
    for (const folder of levelFolders(folders, job.model)) {
      yield* check(join(folder, INDEX), LEVEL_INDEX, ({ tiles }) => tiles.map((name) => join(folder, name)));
    }
    for (const name of regionsOf(job.coverage)) yield* check(regionFile(folders, name));
    for (const name of job.shaping?.files ?? []) {
      const path = shapingFile(folders, name);
      if (name === 'banks')
        yield* check(path, BOXES, ({ boxes }) => boxes.map((_, i) => shapingFile(folders, banksName(i))));
      else if (name === 'envelope')
        yield* check(path, ENVELOPE, ({ tiles }) => tiles.map((tile) => envelopeTile(folders, tile)));
      else yield* check(path);
    }
    yield* check(...treeFiles(folders));
    const rejected = rejectedFolder(folders);
    if (filterIn(job.request.options))
      yield* check(join(rejected, CATALOGUE), CATALOGUE_OF_RUNS, (runs) =>
        runs.map(({ name }) => join(rejected, name)),
      );
  } finally {
    packs.close();
  }
}

export async function verify(store: string, job: FinishedJob, signal?: AbortSignal): Promise<Verification> {
  let tally: Verification | undefined;
  for (tally of verifyFiles(store, job)) {
    // Reading does not wait for anything, so let a signal in.
    await setImmediate();
    throwIfInterrupted(signal);
  }
  return tally!;
}
