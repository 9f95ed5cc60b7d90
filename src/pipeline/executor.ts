import { Tinypool } from 'tinypool';
import { errorOf, TilefitError } from '../errors.js';
import { shareOpenFiles } from '../limits.js';
import type { ResultOf, TaskKind, TaskOf } from './tasks/index.js';
import type { Outcome } from '../pipeline/worker.js';

/** Somewhere to run tasks. */
export interface Executor {
  /** How many tasks to keep in flight. */
  readonly slots: number;
  run<Kind extends TaskKind>(kind: Kind, task: TaskOf<Kind>): Promise<ResultOf<Kind>>;
  /** Resolves when no task is held back. It is for an executor whose room changes, and is often less than `slots`. */
  room?(): Promise<void>;
  close(): Promise<void>;
}

/** A worker computes one task while another waits for the disk. */
export const TASKS_A_WORKER = 2;

function startPool(workers: number): Tinypool {
  shareOpenFiles(workers);
  const pool = new Tinypool({
    filename: new URL('../pipeline/worker.js', import.meta.url).href,
    minThreads: workers,
    maxThreads: workers,
    concurrentTasksPerWorker: TASKS_A_WORKER,
    // A worker asleep on an atomic would not see its other task's write finish.
    useAtomics: false,
    // The host's flags, such as --input-type, may not suit a worker.
    execArgv: [],
    resourceLimits: { maxYoungGenerationSizeMb: 8 },
  });
  // A worker that dies while idle fails no task, and the pool replaces it.
  pool.on('error', () => {});
  return pool;
}

let early: Tinypool | undefined;

/**
 * Starts workers, and loads a task's code in them, while the caller is still getting ready. The next executor of as many
 * takes them over. Call `stopEarlyWorkers` in case none does. Resolves once they are ready.
 */
export function startWorkersEarly(workers: number, kind: TaskKind): Promise<unknown> {
  const pool = (early = startPool(workers));
  // A fault here shows again in the first real task.
  return Promise.allSettled(Array.from({ length: workers }, () => pool.run({ kind })));
}

export async function stopEarlyWorkers(): Promise<void> {
  const pool = early;
  early = undefined;
  await pool?.destroy();
}

/** With `roots`, the threads work for a queue, and touch nothing outside those folders. */
export function threadExecutor(workers: number, roots?: readonly string[]): Executor {
  if (early?.options.maxThreads !== workers) void stopEarlyWorkers();
  const pool = early ?? startPool(workers);
  early = undefined;
  return {
    slots: TASKS_A_WORKER * workers,
    async run(kind, task) {
      const outcome = (await pool.run({ kind, task, roots }).catch((cause: Error) => {
        const message = `A worker died (${cause.message}). Run the same command again, with fewer --workers if it recurs.`;
        throw new TilefitError('system', message, { cause });
      })) as Outcome;
      if ('error' in outcome) throw errorOf(outcome.error);
      return outcome.result as ResultOf<typeof kind>;
    },
    close: () => pool.destroy(),
  };
}
