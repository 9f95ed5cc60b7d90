import { failureOf, type Failure } from '../core/errors.js';
import { shareFilesUnder } from '../system/files.js';
import { TASKS, type TaskKind } from './tasks.js';

export type Outcome = { result: unknown } | { error: Failure };

// The pool would wait for ever on a thread that just exits. An error it notices.
process.once('exit', (code) => {
  throw new Error(`the thread exited with code ${code}`);
});

export interface Message {
  kind: TaskKind;
  /** With no task, it only loads the code. */
  task?: object;
  /** It loads the decoder for LAZ too. */
  expectsLaz?: boolean;
  roots?: readonly string[];
}

export default async function runTask({ kind, task, expectsLaz, roots }: Message): Promise<Outcome> {
  try {
    if (roots) shareFilesUnder(roots);
    const run = await TASKS[kind]();
    if (expectsLaz) await (await import('../readers/las/laz.js')).loadLazPerf();
    return { result: task && (await run(task as never)) };
  } catch (thrown) {
    return { error: failureOf(thrown) };
  }
}
