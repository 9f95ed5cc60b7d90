import { realpathSync, statSync } from 'node:fs';
import { dirname } from 'node:path';
import * as z from 'zod/mini';
import { explain, refuse } from '../core/errors.js';
import * as option from '../core/options.js';
import type { Given } from '../core/options.js';
import { counted, listed } from '../core/words.js';
import { parseAddress } from '../engine/queue/address.js';
import { chooseResources } from '../steps/budget.js';
import { VERSION } from '../system/installation.js';
import { queueOption } from './queue-option.js';

export interface WorkerOptions extends Given<typeof WORKER_OPTIONS> {
  /** The URL of the Redis that `fit` is given. */
  queue: string;
  /** Called with a sentence for the log: when it is ready, when a task fails, and when Redis goes or comes back. */
  onNotice?: (notice: string) => void;
}

export interface RunningWorker {
  /** Takes no more tasks, and resolves when those that it has are finished. */
  close(): Promise<void>;
}

/** A worker cannot know its jobs beforehand, so it allows for the largest tile that one would choose. */
const LARGEST_TASK = { tileCells: 256, isWeighted: true };

const folder = z.string().check(z.minLength(1));

export const WORKER_OPTIONS = {
  queue: queueOption('the Redis to take tasks from, as redis://host'),
  root: {
    ...option.givenAs<string | readonly string[]>(),
    isRepeatable: true,
    value: 'folder',
    help: 'touch only files under this folder; may be repeated (default: the current folder)',
    expected: 'one or more folders',
    schema: z.union([folder, z.array(folder).check(z.minLength(1))]),
  },
  workers: option.workers,
  memory: option.memory,
};

/** Runs the tasks of any `fit` that is given the same `queue`, until `close`. */
export async function startWorker(options: WorkerOptions): Promise<RunningWorker> {
  const { onNotice: notify = () => {}, ...rest } = { ...options };
  const { queue, root, workers, memory } = option.checkOptions(WORKER_OPTIONS, rest);
  const address = parseAddress(queue);
  const roots = [root ?? currentFolder()].flat().map(realFolder);
  const threads = chooseResources({ holdsPoints: true, workers, memory, ...LARGEST_TASK }).workers;
  const [{ Link }, { QueueWorker }, { checkTask }] = await Promise.all([
    import('../engine/queue/link.js'),
    import('../engine/queue/worker.js'),
    import('../steps/check-task.js'),
  ]);
  const worker = await QueueWorker.start(await Link.open(address), { roots, threads, notify, check: checkTask });
  notify(
    `tilefit ${VERSION} is taking tasks from ${address.shown} on ${counted(threads, 'thread')}, under ${listed(roots)}.`,
  );
  return { close: () => worker.close() };
}

/** A service starts at the top of the file system, which nobody means as a limit. */
function currentFolder(): string {
  const here = process.cwd();
  if (dirname(here) !== here) return here;
  refuse('Give --root, the folder that holds the inputs and the stores.');
}

function realFolder(root: string): string {
  try {
    if (statSync(root, { throwIfNoEntry: false })?.isDirectory()) return realpathSync.native(root);
  } catch (error) {
    throw explain(error);
  }
  refuse(`--root ${root} is not a folder. Check the path, and that it is mounted.`);
}
