import { explain, type ErrorCode } from '../errors.js';
import { TASKS, type TaskKind } from './tasks/index.js';

/** A thrown error would lose its class and code between threads, so it travels as data. */
export type Outcome = { result: unknown } | { error: { code: ErrorCode; message: string } };

// The pool would wait for ever on a thread that just exits. An error it notices.
process.once('exit', (code) => {
  throw new Error(`the thread exited with code ${code}`);
});

/** With no task, it only loads the code. */
export default async function runTask({ kind, task }: { kind: TaskKind; task?: object }): Promise<Outcome> {
  try {
    const run = await TASKS[kind]();
    return { result: task && (await run(task as never)) };
  } catch (thrown) {
    const { code, message } = explain(thrown);
    return { error: { code, message } };
  }
}
