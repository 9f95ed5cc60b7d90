import * as z from 'zod/mini';
import type { Bounds } from '../core/bounds.js';
import { explain, TilefitError } from '../core/errors.js';
import { BLOCK_CELLS } from '../core/grid.js';
import * as option from '../core/options.js';
import { ceilLog2 } from '../core/round.js';
import { parseAddress } from '../engine/queue/address.js';
import { readClip } from '../readers/clip.js';
import type { FitInput } from '../readers/open.js';
import { runFit, type RunOptions } from '../steps/run.js';
import { exportOption, planDeliveries, storeBeside, storeNameWarnings, type Delivery } from './deliveries.js';
import { EXPORT_CHOICES, type ExportChoices } from './export.js';
import { describeFinished, type SurfaceInfo } from './info.js';
import { METHOD_OPTIONS, type MethodChoice } from './method-options.js';
import { queueOption } from './queue-option.js';

export interface FitOptions extends MethodChoice, ExportChoices, option.Controls {
  /** Files to write once the surface is fitted, as `exportSurface` would. Each takes the choices that suit it. */
  export?: string | readonly string[];
  /** The columns of x, y, z and maybe a relative weight, by name or by number from 1. */
  columns?: readonly (string | number)[];
  decimal?: 'point' | 'comma';
  /** Heights that mean "no value", as they are written. */
  nodata?: number | readonly number[];
  /** Multiplies each z: -1 turns depths into heights, and 0.3048 feet into metres. */
  zScale?: number;
  /** The lidar classes to use. The default is ground if there is any, or else all but noise. */
  classes?: readonly number[] | 'all';
  /** `EPSG:n`, WKT or a PROJ string. It labels the points, and does not reproject them. */
  crs?: string;
  /**
   * The farthest from a point that the surface has values, or `none` for all of the points' bounding box. The default
   * is the survey's footprint, with the holes in it filled.
   */
  maxGap?: number | 'none';
  /** A GeoJSON file or object. The surface has no values outside its polygons. */
  clip?: string | object;
  /** Find blunders and fit without them. */
  clean?: boolean;
  /** Use even a few points that lie very far from all the rest. */
  keepStrays?: boolean;
  workers?: number;
  /** In bytes, or as text such as `512MB`. */
  memory?: number | string;
  /** The side of a task's tile. It never changes the surface. */
  tileCells?: number;
  /** Replace the store's job, if it is finished or a different one. */
  overwrite?: boolean;
  /** The URL of a Redis. The tasks then run on the workers that `startWorker` or `tilefit worker` connects to it. */
  queue?: string;
  /** How many seconds to wait while Redis, or every worker, is away. The default is 300. */
  queueTimeout?: number;
}

export interface FitResult extends SurfaceInfo {
  /** How many tasks this call ran, and how many it found already done. Both are 0 if the job was finished. */
  tasks: { run: number; reused: number };
  /** With `export`: the folder that the surface is in, and each file that was written. */
  store?: string;
  exports?: Delivery[];
}

const LARGEST_TILE = 1024;
const USUAL_QUEUE_TIMEOUT = 300;

export const FIT_OPTIONS = {
  ...METHOD_OPTIONS,
  columns: option.columns(['x', 'y', 'z'], 'weight'),
  decimal: option.decimal,
  nodata: {
    value: 'z,...',
    help: 'heights that mean "no value", such as -9999',
    expected: 'one or more numbers',
    schema: z.union([
      z.pipe(
        z.number(),
        z.transform((one) => [one]),
      ),
      option.list(option.number(), ({ length }) => length > 0),
    ]),
  },
  zScale: {
    value: 'x',
    help: 'multiply each z: -1 turns depths into heights, and 0.3048 feet into metres',
    expected: 'a number other than 0',
    schema: option.number((value) => value !== 0),
  },
  classes: {
    value: '2,9|all',
    help: 'the lidar classes to use (default: ground if there is any, else all but noise)',
    expected: 'class numbers from 0 to 255, as 2,9, or all',
    schema: z.union([
      z.literal('all'),
      z.pipe(
        option.list(option.whole(0, 255), (codes) => codes.length > 0),
        z.transform((codes) => [...new Set(codes)].sort((a, b) => a - b)),
      ),
    ]),
  },
  crs: {
    value: 'crs',
    help: "the points' CRS, as EPSG:n, WKT or a PROJ string (default: the files' own)",
    expected: 'EPSG:n, WKT or a PROJ string',
    schema: z.string().check(z.maxLength(2 ** 15)),
  },
  maxGap: {
    value: 'distance|none',
    help: "leave no value farther than this from a point (default: keep to the survey's footprint, and fill its holes)",
    expected: 'a positive distance, or none',
    schema: z.union([z.literal('none'), option.length('').schema]),
  },
  clip: {
    value: 'file',
    help: 'leave no value outside the polygons of this GeoJSON file',
    expected: 'a GeoJSON file',
    schema: z.union([z.string(), z.looseObject({})]),
  },
  clean: option.onOff('find blunders and fit without them'),
  keepStrays: option.onOff('use even a few points that lie very far from all the rest'),
  workers: option.workers,
  memory: option.memory,
  tileCells: {
    value: 'n',
    help: `cells along a task's tile, taken up to a power of two from ${BLOCK_CELLS} to ${LARGEST_TILE}`,
    expected: `a whole number from 1 to ${LARGEST_TILE}`,
    schema: z.pipe(
      option.whole(1, LARGEST_TILE),
      z.transform((cells) => 2 ** ceilLog2(Math.max(cells, BLOCK_CELLS))),
    ),
  },
  overwrite: option.onOff("replace the store's job, if it is finished or a different one"),
  queue: queueOption('run the tasks on the "tilefit worker"s of this Redis, as redis://host'),
  queueTimeout: {
    value: 'seconds',
    help: `how long to wait while Redis, or every worker, is away (default: ${USUAL_QUEUE_TIMEOUT})`,
    expected: 'a whole number of seconds, from 1',
    schema: option.whole(1, Number.MAX_SAFE_INTEGER),
  },
  export: exportOption,
  ...EXPORT_CHOICES,
} satisfies option.Declarations<FitOptions>;

/**
 * Fits a surface to the points and keeps it in `folder`, its store. Calling it again with the same arguments resumes an
 * unfinished job, and for a finished one only checks the store, and repairs it if need be. With `export`, the store
 * may be left undefined, and then goes beside the first file.
 */
export async function fit(input: FitInput, folder: string | undefined, options: FitOptions = {}): Promise<FitResult> {
  const { signal, onProgress, ...rest } = options;
  const {
    workers,
    memory,
    overwrite,
    queue,
    queueTimeout,
    method = 'pyramid',
    clip,
    export: files = [],
    resolution,
    bounds,
    layer,
    interval,
    maxError,
    exaggeration,
    ...job
  } = option.checkOptions(FIT_OPTIONS, rest);
  const store = folder ?? (files.length > 0 ? storeBeside(files[0]) : undefined);
  if (typeof store !== 'string' || store === '') throw new TilefitError('usage', 'Name a folder for the store.');
  try {
    const run: RunOptions = { workers, memory, overwrite, signal, onProgress };
    const exports: Delivery[] = [];
    const settings = { resolution, bounds: bounds as Bounds | undefined, layer, interval, maxError, exaggeration };
    Object.assign(run, await planDeliveries(store, files, settings, { clean: !!job.clean, run, deliveries: exports }));
    run.openExecutor = executorOn(queue, queueTimeout, run);
    // A switch that is off is one that is not given.
    const given = Object.fromEntries(Object.entries(job).filter(([, value]) => value !== false)) as typeof job;
    const asked = { method, ...given, clip: clip === undefined ? undefined : readClip(clip) };
    const { finished, tasks, notices } = await runFit(input, store, asked, run);
    const info = describeFinished(finished);
    info.warnings.unshift(...notices, ...storeNameWarnings(store));
    return { ...info, tasks, ...(run.deliver && { store, exports }) };
  } catch (error) {
    throw explain(error, store);
  }
}

function executorOn(queue: unknown, timeout: number | undefined, run: RunOptions): RunOptions['openExecutor'] {
  if (queue === undefined) {
    if (timeout === undefined) return undefined;
    throw new TilefitError('usage', '--queue-timeout has no effect without --queue. Leave it out.');
  }
  const local = (['workers', 'memory'] as const).find((name) => run[name] !== undefined);
  // Exports run on this machine.
  if (local && !run.deliver)
    throw new TilefitError('usage', `--${local} has no effect with --queue. Give it to each tilefit worker.`);
  const settings = { address: parseAddress(queue), timeout: timeout ?? USUAL_QUEUE_TIMEOUT, signal: run.signal };
  return async (notify) => (await import('../engine/queue/executor.js')).QueueExecutor.open({ ...settings, notify });
}
