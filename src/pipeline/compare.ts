// Reads the points into a store that is thrown away, and lets each method tune itself on one shared trial.
import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { TilefitError, throwIfInterrupted } from '../errors.js';
import { openInputs, type FitInput } from '../input/open.js';
import { methodNamed } from '../methods/index.js';
import type { Census, MethodOptions, Model, Verdict } from '../methods/method.js';
import { STORE_MARKS } from '../store/layout.js';
import type { Survey } from '../store/manifest.js';
import { StoreWriter } from '../store/writer.js';
import { takeCensus } from './census.js';
import { chooseResources } from './budget.js';
import { forEachAtOnce } from './concurrency.js';
import { threadExecutor } from './executor.js';
import type { RunOptions } from './fit.js';
import { Job } from './job.js';
import { describeRequest, requireEffect, type JobOptions } from './request.js';
import { resolveCrs } from './resolve-crs.js';
import { readInputs } from './steps.js';

export type Entrant = MethodOptions & { method: string };

/** The method's verdict and how long that trial took, or why it cannot take these points. */
export type Showing = { verdict: Verdict; seconds: number } | { refusal: string };

export async function runComparison(
  given: FitInput,
  reading: Omit<JobOptions, 'method'>,
  entrants: Entrant[],
  run: RunOptions,
): Promise<{ survey: Survey; showings: Showing[] }> {
  const { signal, onProgress = () => {} } = run;
  throwIfInterrupted(signal);
  const options = { ...reading, method: 'pyramid' };
  const { inputs, warnings } = await openInputs(given, options, STORE_MARKS);
  requireEffect(inputs, options);
  const crs = await resolveCrs(inputs, options);
  warnings.push(...inputs.flatMap((input) => input.warnings));
  const { workers, tileCells } = chooseResources({ ...run, isWeighted: true, holdsPoints: true });

  const store = mkdtempSync(join(tmpdir(), 'tilefit-'));
  const executor = threadExecutor(workers);
  let writer: StoreWriter | undefined;
  try {
    writer = await StoreWriter.lock(store);
    const { id, request } = await writer.begin(
      { request: describeRequest(store, inputs, options), tileCells },
      true,
      false,
    );
    const job = new Job({ store, id }, writer.ledger, executor, signal, onProgress);
    const survey = await readInputs(job, request, { inputs, crs, warnings, options });
    const census = await takeCensus(job);
    const showings: Showing[] = [];
    let done = 0;
    const report = (): void => job.report({ phase: 'tune', done, total: entrants.length, unit: 'trials' });
    report();
    await executor.run('drawSample', { place: job.place, census });
    await forEachAtOnce(entrants.entries(), workers, signal, async ([i, entrant]) => {
      showings[i] = await tryEntrant(job, census, entrant);
      done++;
      report();
    });
    return { survey, showings };
  } finally {
    await Promise.all([executor.close(), writer?.ledger.close()]);
    rmSync(store, { recursive: true, force: true });
  }
}

async function tryEntrant({ executor, place, signal }: Job, census: Census, entrant: Entrant): Promise<Showing> {
  const seconds = new Map<Verdict, number>();
  let last: Promise<unknown> = Promise.resolve();
  // One trial at a time, so that none is timed while it waits for another.
  const ask = (candidate: Model): Promise<Verdict> => {
    const trial = last.then(async () => {
      throwIfInterrupted(signal);
      const start = performance.now();
      const answer = await executor.run('tryOut', { place, candidate, isShared: true });
      seconds.set(answer, (performance.now() - start) / 1000);
      return answer;
    });
    last = trial;
    return trial;
  };
  try {
    const chosen = await methodNamed(entrant.method).tune(census, entrant, ask);
    const verdict = chosen.isUntried ? await ask(chosen.model) : chosen;
    return { verdict, seconds: seconds.get(verdict) ?? Math.max(...seconds.values()) };
  } catch (error) {
    if (error instanceof TilefitError && error.code === 'usage') return { refusal: error.message };
    throw error;
  }
}
