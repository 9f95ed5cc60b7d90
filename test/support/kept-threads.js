// Stands in for Tinypool in the tests' own process. Starting a thread, and compiling its code, costs more than most tests'
// fits, so a thread goes on to the next job, as a queue worker's does. Child processes have the real pool.
import { Tinypool as RealPool } from 'tinypool';

const MOST_IDLE = 4;
/** The most practised first. */
const idle = [];

/** A job that resumes, and a copy of a store, must be read from disk and not from what a thread has cached under their id. */
function threadFor({ folders, source } = {}, options) {
  const hasCopy = ({ read }) => read && read.job?.id === source?.job?.id && read.store !== source?.store;
  const at = idle.findIndex((thread) => !thread.jobs.has(folders?.id) && !hasCopy(thread));
  if (at >= 0) return idle.splice(at, 1)[0];
  return { pool: new RealPool(options).on('error', () => {}), jobs: new Set(), tasks: 0 };
}

export class Tinypool {
  #thread;
  #running = 0;
  #isDestroyed = false;

  constructor(options) {
    this.options = options;
  }

  on() {}

  async run(message) {
    if (this.#isDestroyed) throw new Error('The pool was destroyed.');
    const { folders, source } = message.task ?? {};
    const thread = (this.#thread ??= threadFor(message.task, this.options));
    if (folders) thread.jobs.add(folders.id);
    if (source?.store) thread.read = source;
    // A thread that has worked for a queue keeps to its roots for good.
    if (message.roots) thread.isConfined = true;
    thread.tasks++;
    this.#running++;
    return thread.pool.run(message).finally(() => this.#running--);
  }

  async destroy() {
    const thread = this.#thread;
    [this.#thread, this.#isDestroyed] = [undefined, true];
    if (!thread || thread.isConfined || this.#running > 0) return thread?.pool.destroy();
    idle.push(thread);
    await idle
      .sort((a, b) => b.tasks - a.tasks)
      .splice(MOST_IDLE)[0]
      ?.pool.destroy();
  }
}
