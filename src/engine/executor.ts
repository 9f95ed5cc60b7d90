import { errorOf, TilefitError } from '../core/errors.js';
import type { Executor, TaskTable } from './tasks.js';
import { TASKS_A_WORKER, Threads } from './threads.js';

let early: Threads | undefined;

/**
 * Starts workers, and loads a kind of task in them, while the caller is still getting ready. The next executor of as many
 * takes them over. Call `stopEarlyWorkers` in case none does. Resolves once they are ready.
 */
export function startWorkersEarly(workers: number, kind: string): Promise<unknown> {
  const threads = (early = new Threads(workers));
  // A fault here shows again in the first real task.
  return Promise.allSettled(Array.from({ length: workers }, () => threads.run({ kind })));
}

export async function stopEarlyWorkers(): Promise<void> {
  const threads = early;
  early = undefined;
  await threads?.close();
}

/** With `roots`, the threads work for a queue, and touch nothing outside those folders. */
export function threadExecutor<Tasks extends TaskTable>(workers: number, roots?: readonly string[]): Executor<Tasks> {
  if (early?.count !== workers) void stopEarlyWorkers();
  const threads = early ?? new Threads(workers);
  early = undefined;
  return {
    slots: TASKS_A_WORKER * workers,
    async run(kind, task) {
      const outcome = await threads.run({ kind, task, roots }).catch((cause: Error) => {
        const message = `A worker died (${cause.message}). Run the same command again, with fewer --workers if it recurs.`;
        throw new TilefitError('system', message, { cause });
      });
      if ('error' in outcome) throw errorOf(outcome.error);
      return outcome.result as never;
    },
    close: () => threads.close(),
  };
}
