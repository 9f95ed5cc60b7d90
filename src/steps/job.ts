import type { OnProgress, Progress } from '../core/progress.js';
import { forEachAtOnce } from '../engine/concurrency.js';
import type { FoundTiles, Ledger } from '../engine/ledger.js';
import type { JobFolders } from '../store/layout.js';
import type { StepExecutor } from './tasks.js';

/** What every step of a running fit needs. */
export class Job {
  constructor(
    readonly folders: JobFolders,
    readonly ledger: Ledger,
    readonly executor: StepExecutor,
    readonly signal: AbortSignal | undefined,
    readonly report: OnProgress,
    /** How many tasks ran now, and how many an earlier run had finished. */
    readonly tasks = { run: 0, reused: 0 },
  ) {}

  variant(variant: JobFolders['variant'], report = this.report): Job {
    return new Job({ ...this.folders, variant }, this.ledger, this.executor, this.signal, report, this.tasks);
  }

  /** Works on as many items at once as the executor has slots. */
  forEach<Item>(items: AsyncIterable<Item> | Iterable<Item>, work: (item: Item) => Promise<void>): Promise<void> {
    return forEachAtOnce(items, this.executor.slots, this.signal, work);
  }

  /** Starts a phase. What it gives takes each share of the phase that is finished, and reports it in points. */
  progressOver(phase: Progress['phase'], total: number): (share: number) => void {
    let done = 0;
    const advance = (share: number): void =>
      this.report({ phase, done: Math.min(Math.round(total * (done += share)), total), total, unit: 'points' });
    advance(0);
    return advance;
  }

  /** A stage's name in the ledger. */
  stage(name: string): string {
    return this.folders.variant ? `${this.folders.variant}-${name}` : name;
  }

  /** The recorded result of a task, or else `run`'s, once it is recorded. Its `tiles` join the stage `next`. */
  async once<Result extends object>(
    stage: string,
    task: string,
    run: () => Promise<Result & Partial<Pick<FoundTiles, 'tiles'>>>,
    next?: string,
  ): Promise<Result> {
    const recorded = await this.ledger.result<Result>(this.stage(stage), task);
    if (recorded) {
      this.tasks.reused++;
      return recorded;
    }
    const { tiles = [], ...result } = await run();
    await this.ledger.commit(
      this.stage(stage),
      task,
      result,
      next === undefined ? undefined : { stage: this.stage(next), tiles },
    );
    this.tasks.run++;
    return result as Result;
  }
}
