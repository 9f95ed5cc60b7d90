import { contains, intersection, type Bounds } from '../geometry/bounds.js';
import { boundsFromPlane, frameFor, type Frame } from '../geometry/frame.js';
import { boundsOf, filter } from '../geometry/points.js';
import type { Input } from '../input/input.js';
import { spillFolder } from '../store/layout.js';
import type { Survey } from '../store/manifest.js';
import { extentOf, type Run } from '../store/run.js';
import { withSpill } from '../store/spill.js';
import { counted, listed } from '../words.js';
import { sampleOf } from './census.js';
import { checkPlace } from './check-place.js';
import { forEachAtOnce } from './concurrency.js';
import { inputOfRun } from './ingest.js';
import type { Job } from './job.js';
import { findStrays } from './strays.js';

const EVERYWHERE: Bounds = [-Infinity, -Infinity, Infinity, Infinity];

/** The bounds and heights of the runs' points, in the coordinates that they came in. */
export function extentOfSurvey(runs: Run[], frame: Frame | null): Pick<Survey, 'bounds' | 'zRange'> {
  const { bounds, zRange } = extentOf(runs);
  return { bounds: boundsFromPlane(frame, bounds), zRange };
}

/** Leaves out strays, and moves longitudes and latitudes to their plane. Most surveys need neither. */
export async function reframeRuns(job: Job, inputs: Input[], read: Survey, runs: Run[], keepsStrays: boolean) {
  const { place } = job;
  const { sample } = await sampleOf(job, runs);
  const strays = keepsStrays ? undefined : withSpill(spillFolder(place), (spill) => findStrays(spill, runs, sample));
  const fence = strays?.fence ?? EVERYWHERE;
  const { values, stride } = sample;
  const kept = strays ? filter(sample, (i) => contains(fence, values[i * stride], values[i * stride + 1])) : sample;
  const extent = strays ? boundsOf(kept) : read.bounds;
  const doubts = await checkPlace(listed(inputs.map(({ name }) => name)), { ...read, bounds: extent });
  const frame = read.crs?.geographic ? frameFor(extent, kept) : null;
  const framed = runs.map((run) => [run]);
  const isFenced = ({ bounds }: Run): boolean => intersection(bounds, fence).every((edge, i) => edge === bounds[i]);
  await forEachAtOnce(runs.entries(), job.executor.slots, job.signal, async ([i, run]) => {
    if (frame || !isFenced(run))
      framed[i] = (
        await job.once('reframe', run.name, () => job.executor.run('reframe', { place, run, fence, frame }))
      ).runs;
  });
  const survey = { ...read, frame, ...extentOfSurvey(framed.flat(), frame), warnings: [...read.warnings, ...doubts] };
  if (strays) {
    const { used, skipped } = read.points;
    survey.points = { ...read.points, used: used - strays.count, skipped: { ...skipped, stray: strays.count } };
    const named = strays.examples.map(({ run, point }) => `${point.join(' ')} in ${inputs[inputOfRun(run)].name}`);
    const warning = `Left out ${counted(strays.count, 'stray point')} far from the rest: ${listed(named, 3)}. Add --keep-strays to use them.`;
    survey.warnings.push(warning);
  }
  return { survey, runs: framed.flat() };
}
