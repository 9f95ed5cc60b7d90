import { crc32 } from 'node:zlib';
import { throwIfInterrupted } from '../../core/errors.js';
import { methodNamed } from '../../methods/index.js';
import type { Validate } from '../../methods/method.js';
import type { Model, PointStats, ScoredModel } from '../../methods/model.js';
import type { Job } from '../job.js';
import type { JobOptions } from '../request.js';

/** What a search usually takes, for progress. */
const USUAL_TRIALS = 5;

/** Each trial is a task of its own. The first draws the sample. */
export function trialsFor(job: Job, stats: PointStats, { cell }: JobOptions): Validate<Model> {
  const { folders, executor } = job;
  let drawing: Promise<object> | undefined;
  return async (candidate) => {
    await (drawing ??= job.once('tune', 'sample', () => executor.run('drawSample', { folders, stats, cell })));
    throwIfInterrupted(job.signal);
    const name = String(crc32(JSON.stringify(candidate)));
    return job.once('tune', name, () => executor.run('crossValidate', { isLong: true, folders, candidate, name }));
  };
}

/** Lets the method choose its model. */
export async function tuneModel(
  job: Job,
  stats: PointStats,
  options: JobOptions,
  validate: Validate<Model>,
): Promise<ScoredModel> {
  let [asked, done] = [0, 0];
  const report = (total: number): void => job.report({ phase: 'tune', done, total, unit: 'trials' });
  const scored = await methodNamed(options.method).tune(stats, { ...options }, async (candidate) => {
    if (asked++ === 0) report(USUAL_TRIALS);
    const result = await validate(candidate);
    report(Math.max(++done + 1, USUAL_TRIALS));
    return result;
  });
  if (asked > 0) report(done);
  return scored;
}
