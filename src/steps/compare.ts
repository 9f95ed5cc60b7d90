// Reads the points into a store that is thrown away, and lets each method tune itself on one shared trial.
import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { throwIfInterrupted, TilefitError } from '../core/errors.js';
import { forEachAtOnce } from '../engine/concurrency.js';
import { threadExecutor } from '../engine/executor.js';
import { DEFAULT_METHOD, methodNamed, type MethodName, type MethodSettings } from '../methods/index.js';
import type { Model, PointStats, ScoredModel } from '../methods/model.js';
import type { FitInput } from '../readers/open.js';
import type { Survey } from '../store/job.js';
import { StoreWriter } from '../store/writer.js';
import { chooseResources } from './budget.js';
import { ingest } from './ingest/index.js';
import { pointStatsOf } from './ingest/stats.js';
import { Job } from './job.js';
import { describeRequest, openRequest, type JobOptions } from './request.js';
import type { RunOptions } from './run-options.js';
import type { StepExecutor } from './tasks.js';

export type Contender = MethodSettings & { method: MethodName };

/** The method's score and how long that trial took, or why it cannot take these points. */
export type TrialResult = { scored: ScoredModel; seconds: number } | { refusal: string };

export async function runComparison(
  given: FitInput,
  reading: Omit<JobOptions, 'method'>,
  choices: Contender[],
  run: RunOptions,
): Promise<{ survey: Survey; results: TrialResult[] }> {
  const { signal, onProgress = () => {} } = run;
  throwIfInterrupted(signal);
  const opened = await openRequest(given, { ...reading, method: DEFAULT_METHOD });
  const { workers, tileCells } = chooseResources({ ...run, isWeighted: true, holdsPoints: true });

  const store = mkdtempSync(join(tmpdir(), 'tilefit-'));
  const executor: StepExecutor = threadExecutor(workers);
  let writer: StoreWriter | undefined;
  try {
    writer = await StoreWriter.lock(store);
    const { id, request } = await writer.begin(
      { request: describeRequest(store, opened.inputs, opened.options), tileCells },
      true,
      false,
    );
    const job = new Job({ store, id }, writer.ledger, executor, signal, onProgress);
    const survey = await ingest(job, request, opened);
    const stats = await pointStatsOf(job);
    const results: TrialResult[] = [];
    let done = 0;
    const report = (): void => job.report({ phase: 'tune', done, total: choices.length, unit: 'trials' });
    report();
    await executor.run('drawSample', { folders: job.folders, stats });
    await forEachAtOnce(choices.entries(), workers, signal, async ([i, choice]) => {
      results[i] = await tryChoice(job, stats, choice);
      done++;
      report();
    });
    return { survey, results };
  } finally {
    await Promise.all([executor.close(), writer?.ledger.close()]);
    rmSync(store, { recursive: true, force: true });
  }
}

async function tryChoice(
  { executor, folders, signal }: Job,
  stats: PointStats,
  choice: Contender,
): Promise<TrialResult> {
  const seconds = new Map<ScoredModel, number>();
  let last: Promise<unknown> = Promise.resolve();
  // One trial at a time, so that none is timed while it waits for another.
  const validate = (candidate: Model): Promise<ScoredModel> => {
    const trial = last.then(async () => {
      throwIfInterrupted(signal);
      const start = performance.now();
      const answer = await executor.run('crossValidate', { isLong: true, folders, candidate, isShared: true });
      seconds.set(answer, (performance.now() - start) / 1000);
      return answer;
    });
    last = trial;
    return trial;
  };
  try {
    const chosen = await methodNamed(choice.method).tune(stats, choice, validate);
    const scored = chosen.isUntried ? await validate(chosen.model) : chosen;
    return { scored, seconds: seconds.get(scored) ?? Math.max(...seconds.values()) };
  } catch (error) {
    if (error instanceof TilefitError && error.code === 'usage') return { refusal: error.message };
    throw error;
  }
}
