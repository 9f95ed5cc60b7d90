import { format, parse } from 'node:path';
import * as z from 'zod/mini';
import { explain, refuse } from '../core/errors.js';
import * as option from '../core/options.js';
import type { Controls, Given } from '../core/options.js';
import { parseAddress } from '../engine/queue/address.js';
import { filterIn } from '../filters/index.js';
import type { FitInput } from '../readers/open.js';
import type { ExportResult } from '../steps/export/index.js';
import { chooseExports } from '../steps/export/target.js';
import { JOB_OPTIONS, jobOptionsOf } from '../steps/request.js';
import type { RunOptions } from '../steps/run-options.js';
import { runFit } from '../steps/run.js';
import { writersFor } from '../writers/index.js';
import { EXPORT_CHOICES } from '../writers/options.js';
import { describeFinished, type SurfaceInfo } from './info.js';
import { queueOption } from './queue-option.js';

export interface FitOptions extends Given<typeof FIT_OPTIONS>, Controls {}

export interface FitResult extends SurfaceInfo {
  /** How many tasks this call ran, and how many it found already done. Both are 0 if the job was finished. */
  tasks: { run: number; reused: number };
  /** With `export`: the folder that the surface is in, and each file that was written. */
  store?: string;
  exports?: (ExportResult & { file: string })[];
}

const USUAL_QUEUE_TIMEOUT = 300;

export const FIT_OPTIONS = {
  ...JOB_OPTIONS,
  workers: option.workers,
  memory: option.memory,
  overwrite: option.onOff("replace the store's job, if it is finished or a different one"),
  queue: queueOption('run the tasks on the "tilefit worker"s of this Redis, as redis://host'),
  queueTimeout: {
    value: 'seconds',
    help: `how long to wait while Redis, or every worker, is away (default: ${USUAL_QUEUE_TIMEOUT})`,
    expected: 'a whole number of seconds, from 1',
    schema: option.whole(1, Number.MAX_SAFE_INTEGER),
  },
  /** Files to write once the surface is fitted, as `exportSurface` would. Each takes the choices that suit it. */
  export: {
    ...option.givenAs<string | readonly string[]>(),
    value: 'file',
    help: 'then write the surface to this file, as export does with the flags below; repeat it for more',
    expected: 'a file name, or a list of them',
    schema: option.oneOrMore(z.string().check(z.minLength(1)), z.array(z.string().check(z.minLength(1)))),
    isRepeatable: true,
  },
  ...EXPORT_CHOICES,
  /** In the surface's CRS. A point on an edge is inside. */
  bounds: { ...JOB_OPTIONS.bounds, help: `${JOB_OPTIONS.bounds.help}; a grid or picture from --export fills it` },
};

/**
 * Fits a surface to the points and keeps it in `folder`, its store. Calling it again with the same arguments resumes an
 * unfinished job, and for a finished one only checks the store, and repairs it if need be. With `export`, the store
 * may be left undefined, and then goes beside the first file.
 */
export async function fit(input: FitInput, folder: string | undefined, options: FitOptions = {}): Promise<FitResult> {
  const { signal, onProgress, ...rest } = options;
  const checked = option.checkOptions(FIT_OPTIONS, rest);
  const { workers, memory, overwrite, queue, queueTimeout, export: files = [] } = checked;
  const store = folder ?? (files.length > 0 ? storeBeside(files[0]) : undefined);
  if (typeof store !== 'string' || store === '') refuse('Name a folder for the store.');
  try {
    const { bounds, ...choices } = option.pick(checked, EXPORT_CHOICES);
    const targets = await chooseExports(store, files, choices, filterIn(checked) !== undefined);
    // The bounds limit the points, and so have an effect even if no file takes them.
    for (const { writer, settings } of bounds ? targets : [])
      if (writer.takes(settings.layer).includes('bounds')) settings.bounds = bounds;
    const run: RunOptions = { workers, memory, overwrite, signal, onProgress, targets };
    run.openExecutor = executorOn(queue, queueTimeout, run);
    const asked = await jobOptionsOf(option.pick(checked, JOB_OPTIONS));
    const { finished, tasks, notices, exported } = await runFit(input, store, asked, run);
    const info = describeFinished(finished);
    info.warnings.unshift(...notices, ...storeNameWarnings(store));
    const exports = exported.map((each, i) => ({ file: files[i], ...each }));
    return { ...info, tasks, ...(files.length > 0 && { store, exports }) };
  } catch (error) {
    throw explain(error, store);
  }
}

function executorOn(queue: unknown, timeout: number | undefined, run: RunOptions): RunOptions['openExecutor'] {
  if (queue === undefined) {
    if (timeout === undefined) return undefined;
    refuse('--queue-timeout has no effect without --queue. Leave it out.');
  }
  const local = (['workers', 'memory'] as const).find((name) => run[name] !== undefined);
  // Exports run on this machine.
  if (local && !run.targets?.length) refuse(`--${local} has no effect with --queue. Give it to each tilefit worker.`);
  const settings = { address: parseAddress(queue), timeout: timeout ?? USUAL_QUEUE_TIMEOUT, signal: run.signal };
  return async (notify) => (await import('../engine/queue/executor.js')).QueueExecutor.open({ ...settings, notify });
}

/** `out/dem.tif` keeps its surface in `out/dem.tilefit`. */
export function storeBeside(file: string): string {
  const { dir, name } = parse(file);
  return format({ dir, name, ext: '.tilefit' });
}

/** For a store that is named as if it were the export itself. */
function storeNameWarnings(store: string): string[] {
  if (writersFor(store).length === 0) return [];
  return [
    `${store} is a folder that holds the surface, and not a file that a GIS can open. To write such a file, give its name to --export in place of -o.`,
  ];
}
