import { throwIfInterrupted } from '../errors.js';
import { methodNamed } from '../methods/index.js';
import type { Census, Verdict } from '../methods/method.js';
import { crc32 } from 'node:zlib';
import type { Job } from './job.js';
import type { JobOptions } from './request.js';

/** What a search usually takes, for progress. */
const USUAL_TRIALS = 5;

/** Lets the method choose its model by trials on a sample, each a task of its own. */
export async function tuneModel(job: Job, census: Census, options: JobOptions): Promise<Verdict> {
  const { place, executor } = job;
  let done = 0;
  const report = (total: number): void => job.report({ phase: 'tune', done, total, unit: 'trials' });
  report(USUAL_TRIALS);
  await job.once('tune', 'sample', () => executor.run('drawSample', { place, census, cell: options.cell }));
  const verdict = await methodNamed(options.method).tune(census, options, async (candidate) => {
    throwIfInterrupted(job.signal);
    const name = String(crc32(JSON.stringify(candidate)));
    const result = await job.once('tune', name, () => executor.run('tryOut', { place, candidate }));
    report(Math.max(++done + 1, USUAL_TRIALS));
    return result;
  });
  report(done);
  return verdict;
}
