import { crc32 } from 'node:zlib';
import { pad } from '../../core/bounds.js';
import { sortedSpacings, typicalSpacing } from '../../core/spacing.js';
import type { PointStats } from '../../methods/model.js';
import type { Run } from '../../store/formats/packs.js';
import { spillFolder } from '../../store/layout.js';
import { extentOf } from '../../store/run.js';
import { withSpill } from '../../store/spill.js';
import type { Job } from '../job.js';
import type { Sampled } from './runs.task.js';

const MARGIN_SPACINGS = 2;

/** Most jobs reframe no run, and so ask twice for the same sample. */
const lastSamples = new WeakMap<Job, { name: string; sampled: Promise<Sampled> }>();

export function sampleOf(job: Job, runs: Run[]): Promise<Sampled> {
  const name = String(crc32(runs.map((run) => run.name).join()));
  if (lastSamples.get(job)?.name !== name) {
    const sampled = job.once('sample', name, () => job.executor.run('sampleRuns', { folders: job.folders, runs }));
    lastSamples.set(job, { name, sampled });
  }
  return lastSamples.get(job)!.sampled;
}

/** The surface runs `marginOf` past the points, or `maxGap` if that is a distance. */
export async function pointStatsOf(job: Job, maxGap?: number | 'none'): Promise<PointStats> {
  const runs = withSpill(spillFolder(job.folders), (spill) => spill.runs);
  const { sample, localSpacings } = await sampleOf(job, runs);
  const { count, bounds, zRange, mostWeight } = extentOf(runs);
  const spacings = sortedSpacings(localSpacings);
  const reach = pad(bounds, typeof maxGap === 'number' ? maxGap : marginOf(spacings, 0));
  return { count, bounds, zRange, mostWeight, sample, localSpacings, spacings, reach };
}

/** How far past the outermost points the surface runs, so that the corners of a survey have values. */
export function marginOf(spacings: number[], cell: number): number {
  return MARGIN_SPACINGS * (typicalSpacing(spacings, 0.9) || cell / 2);
}
