import { LRUCache } from 'lru-cache';
import { threadExecutor } from '../engine/executor.js';
import type { StepExecutor } from '../steps/tasks.js';
import type { SurfaceSource } from '../surface/source.js';
import { RenderQueue } from './render-queue.js';

const CACHE_BYTES = 32 * 2 ** 20;
const MOST_WAITING = 512;

export type Runner = Pick<StepExecutor, 'run' | 'slots'>;

/** Makes tiles and samples on worker threads. */
export class Renderer {
  readonly #cache = new LRUCache<string, Uint8Array>({
    maxSize: CACHE_BYTES,
    sizeCalculation: ({ length }) => length + 512,
  });
  readonly #underWay = new Map<string, { bytes: Promise<Uint8Array>; askers: AbortSignal[] }>();
  #started: { executor: StepExecutor; queue: RenderQueue } | undefined;
  /** While a fit needs the cores, tasks go one at a time, and so all to one thread. */
  readonly #previews = new RenderQueue(1, MOST_WAITING);
  #isClosed = false;

  constructor(private readonly workers: number) {}

  /** The first task does this too. Until then, a fit in this process can take the threads that were started for it. */
  start() {
    if (this.#started) return this.#started;
    const executor: StepExecutor = threadExecutor(this.workers);
    return (this.#started = { executor, queue: new RenderQueue(executor.slots, MOST_WAITING) });
  }

  /** Its tasks wait their turn, and are dropped once all of `askers` have left. With none, they are always done. */
  runner(...askers: AbortSignal[]): Runner {
    return this.#runnerFor(askers);
  }

  /** `key` must tell the surface and the request from all others. */
  async cached(key: string, signal: AbortSignal, make: (runner: Runner) => Promise<Uint8Array>): Promise<Uint8Array> {
    const cached = this.#cache.get(key);
    if (cached) return cached;
    const shared = this.#underWay.get(key);
    if (shared) {
      shared.askers.push(signal);
      return shared.bytes;
    }
    const askers = [signal];
    const bytes = make(this.#runnerFor(askers));
    this.#underWay.set(key, { bytes, askers });
    this.#cache.set(key, await bytes.finally(() => this.#underWay.delete(key)));
    return bytes;
  }

  async close(): Promise<void> {
    this.#isClosed = true;
    await this.#started?.executor.close();
  }

  #runnerFor(askers: AbortSignal[]): Runner {
    const isWanted = (): boolean => !this.#isClosed && (askers.length === 0 || askers.some(({ aborted }) => !aborted));
    return {
      // Long work goes a little at a time, so that tiles can pass it.
      slots: Math.ceil(this.workers / 2),
      run: (kind, task) => {
        const isPreview = !!(task as { source?: SurfaceSource }).source?.preview;
        const queue = isPreview || this.#isClosed ? this.#previews : this.start().queue;
        return queue.run(isWanted, () => this.start().executor.run(kind, task));
      },
    };
  }
}
