import type { OnProgress } from '../core/progress.js';
import type { Target } from '../writers/choose.js';
import type { StepExecutor } from './tasks.js';

/** How to run a job. None of it affects the surface. */
export interface RunOptions {
  workers?: number;
  memory?: number;
  overwrite?: boolean;
  signal?: AbortSignal;
  onProgress?: OnProgress;
  /** Where to run the tasks, if not on this machine's threads. */
  openExecutor?: (notify: (notice: string) => void) => Promise<StepExecutor>;
  /** The files to write once the surface is live. */
  targets?: Target[];
}
