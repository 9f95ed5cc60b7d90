import { throwIfInterrupted } from '../errors.js';
import { methodNamed } from '../methods/index.js';
import type { Census, Model, Verdict } from '../methods/method.js';
import { crc32 } from 'node:zlib';
import type { Job } from './job.js';
import type { JobOptions } from './request.js';

/** What a search usually takes, for progress. */
const USUAL_TRIALS = 5;

/** Tries a candidate on a sample, as a task of its own. The first trial draws the sample. */
export type Ask = (candidate: Model) => Promise<Verdict>;

export function trialsFor(job: Job, census: Census, { cell }: JobOptions): Ask {
  const { place, executor } = job;
  let drawing: Promise<object> | undefined;
  return async (candidate) => {
    await (drawing ??= job.once('tune', 'sample', () => executor.run('drawSample', { place, census, cell })));
    throwIfInterrupted(job.signal);
    return job.once('tune', String(crc32(JSON.stringify(candidate))), () =>
      executor.run('tryOut', { place, candidate }),
    );
  };
}

/** Lets the method choose its model. */
export async function tuneModel(job: Job, census: Census, options: JobOptions, ask: Ask): Promise<Verdict> {
  let [asked, done] = [0, 0];
  const report = (total: number): void => job.report({ phase: 'tune', done, total, unit: 'trials' });
  const verdict = await methodNamed(options.method).tune(census, options, async (candidate) => {
    if (asked++ === 0) report(USUAL_TRIALS);
    const result = await ask(candidate);
    report(Math.max(++done + 1, USUAL_TRIALS));
    return result;
  });
  if (asked > 0) report(done);
  return verdict;
}
