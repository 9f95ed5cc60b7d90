import { failureOf, type Failure } from '../core/errors.js';
import { shareFilesUnder } from '../system/files.js';

/**
 * Work that can leave the coordinator, by kind. A task is plain data. It reads files that never change and writes its own
 * atomically, so it gives the same result wherever it runs, and running it twice does no harm. Each entry loads a kind's
 * code, so that a worker has only what it needs.
 */
export type TaskTable = Record<string, () => Promise<(task: never) => unknown>>;

/** A long task computes for as long as many others, so none is put behind it. */
export interface AnyTask {
  isLong?: boolean;
}

type RunnerOf<Load extends TaskTable[string]> = Awaited<ReturnType<Load>>;

/** Somewhere to run tasks. */
export interface Executor<Tasks extends TaskTable = TaskTable> {
  /** How many tasks to keep in flight. */
  readonly slots: number;
  run<Kind extends keyof Tasks & string>(
    kind: Kind,
    task: Parameters<RunnerOf<Tasks[Kind]>>[0] & AnyTask,
  ): Promise<Awaited<ReturnType<RunnerOf<Tasks[Kind]>>>>;
  /** Resolves when no task is held back. It is for an executor whose capacity changes, and is often less than `slots`. */
  whenFree?(): Promise<void>;
  close(): Promise<void>;
}

export interface Message {
  kind: string;
  /** With no task, a worker only loads the code. */
  task?: AnyTask;
  roots?: readonly string[];
}

export type Outcome = { result: unknown } | { error: Failure };

/** What a worker thread does with each message. */
export function taskRunner(tasks: TaskTable): (message: Message) => Promise<Outcome> {
  // The pool would wait for ever on a thread that just exits. An error it notices.
  process.once('exit', (code) => {
    throw new Error(`the thread exited with code ${code}`);
  });
  return async ({ kind, task, roots }) => {
    try {
      if (roots) shareFilesUnder(roots);
      const run = await tasks[kind]();
      return { result: task && (await run(task as never)) };
    } catch (thrown) {
      return { error: failureOf(thrown) };
    }
  };
}
