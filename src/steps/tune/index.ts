import { crc32 } from 'node:zlib';
import { throwIfInterrupted } from '../../core/errors.js';
import { ceilLog2 } from '../../core/numbers.js';
import { typicalSpacing } from '../../core/spacing.js';
import { methodNamed } from '../../methods/index.js';
import type { Validate } from '../../methods/method.js';
import type { Model, PointStats, ScoredModel } from '../../methods/model.js';
import type { Job } from '../job.js';
import type { JobOptions } from '../request.js';

/** What a search usually takes, for progress. */
const USUAL_TRIALS = 5;

/** Each trial is a task of its own. The first draws the sample. */
function trialsFor(job: Job, stats: PointStats, { cell }: JobOptions): Validate<Model> {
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
async function tuneModel(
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

const SPARSE_CELL_SPACINGS = 1.25;

/** What a filter asks of the pyramid, unless the user says otherwise. */
export interface Detail {
  settings?: { cell: number; smoothing: number };
  /** It gives way to points that are farther apart. */
  coarsestCell?: number;
}

/** The model for a fit, and what tries others like it. */
export async function tuneFor(job: Job, stats: PointStats, options: JobOptions, detail: Detail = {}) {
  const tuned = async (settings: JobOptions) => {
    const validate = trialsFor(job, stats, settings);
    return { validate, scored: await tuneModel(job, stats, settings, validate) };
  };
  if (options.method !== 'pyramid') return tuned(options);
  const first = await tuned({ ...detail.settings, ...options });
  const { cell } = first.scored.model;
  const coarsest = Math.max(detail.coarsestCell ?? Infinity, SPARSE_CELL_SPACINGS * typicalSpacing(stats.spacings));
  if (options.cell !== undefined || cell <= coarsest) return first;
  return tuned({ ...options, cell: cell / 2 ** ceilLog2(cell / coarsest) });
}
