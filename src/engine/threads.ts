import { Tinypool } from 'tinypool';
import { WORKER_FILE } from '../system/installation.js';
import { shareOpenFiles } from '../system/limits.js';
import type { Message, Outcome } from './tasks.js';

/** A worker computes one task while another waits for the disk. */
export const TASKS_A_WORKER = 2;

interface Thread {
  pool: Tinypool;
  freeSlots: number;
}

/** Each thread is a pool of its own, as a pool of several would deal out tasks with no regard to their length. */
export class Threads {
  readonly #threads: Thread[];
  readonly #waiting: ((thread: Thread) => void)[] = [];

  constructor(readonly count: number) {
    shareOpenFiles(count);
    this.#threads = Array.from({ length: count }, () => ({ pool: startThread(), freeSlots: TASKS_A_WORKER }));
  }

  run(message: Message): Promise<Outcome> {
    const size = message.task?.isLong ? TASKS_A_WORKER : 1;
    return new Promise((resolve, reject) => {
      this.#waiting.push((thread) => {
        thread.freeSlots -= size;
        void (thread.pool.run(message) as Promise<Outcome>).then(resolve, reject).finally(() => {
          thread.freeSlots += size;
          this.#deal();
        });
      });
      this.#deal();
    });
  }

  async close(): Promise<void> {
    await Promise.all(this.#threads.map(({ pool }) => pool.destroy()));
  }

  #deal(): void {
    while (this.#waiting.length > 0) {
      const freest = this.#threads.reduce((best, thread) => (thread.freeSlots > best.freeSlots ? thread : best));
      if (freest.freeSlots <= 0) return;
      this.#waiting.shift()!(freest);
    }
  }
}

function startThread(): Tinypool {
  const pool = new Tinypool({
    filename: WORKER_FILE,
    minThreads: 1,
    maxThreads: 1,
    concurrentTasksPerWorker: TASKS_A_WORKER,
    // A worker asleep on an atomic would not see its other task's write finish.
    useAtomics: false,
    // The host's flags, such as --input-type, may not suit a worker.
    execArgv: [],
    // Under 2 GB, V8 collects when the heap has doubled, and not when it has quadrupled.
    resourceLimits: { maxYoungGenerationSizeMb: 8, maxOldGenerationSizeMb: 1536 },
  });
  // A worker that dies while idle fails no task, and the pool replaces it.
  pool.on('error', () => {});
  return pool;
}
