import { TilefitError } from '../errors.js';
import { contains, intersection, type Bounds } from '../geometry/bounds.js';
import { boundsFromPlane, frameFor, type Frame } from '../geometry/frame.js';
import { boundsOf, filter, type Points } from '../geometry/points.js';
import type { Input } from '../input/input.js';
import { spillFolder } from '../store/layout.js';
import type { Survey } from '../store/manifest.js';
import { extentOf, type Run } from '../store/run.js';
import { withSpill } from '../store/spill.js';
import { counted, listed } from '../words.js';
import { sampleOf } from './census.js';
import { forEachAtOnce } from './concurrency.js';
import { inputOfRun } from './ingest.js';
import type { Job } from './job.js';
import { findStrays, type Strays } from './strays.js';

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
  const frame = read.crs?.geographic ? frameOver(inputs, read, sample, strays) : null;
  const framed = runs.map((run) => [run]);
  const isFenced = ({ bounds }: Run): boolean => intersection(bounds, fence).every((edge, i) => edge === bounds[i]);
  await forEachAtOnce(runs.entries(), job.executor.slots, job.signal, async ([i, run]) => {
    if (frame || !isFenced(run))
      framed[i] = (
        await job.once('reframe', run.name, () => job.executor.run('reframe', { place, run, fence, frame }))
      ).runs;
  });
  const survey = { ...read, frame, ...extentOfSurvey(framed.flat(), frame) };
  if (strays) {
    const { used, skipped } = read.points;
    survey.points = { ...read.points, used: used - strays.count, skipped: { ...skipped, stray: strays.count } };
    const named = strays.examples.map(({ run, point }) => `${point.join(' ')} in ${inputs[inputOfRun(run)].name}`);
    const warning = `Left out ${counted(strays.count, 'stray point')} far from the rest: ${listed(named, 3)}. Add --keep-strays to use them.`;
    survey.warnings = [...read.warnings, warning];
  }
  return { survey, runs: framed.flat() };
}

function frameOver(inputs: Input[], { bounds, crs }: Survey, sample: Points, strays: Strays | undefined): Frame {
  const { values, stride } = sample;
  const kept = strays
    ? filter(sample, (i) => contains(strays.fence, values[i * stride], values[i * stride + 1]))
    : sample;
  const extent = strays ? boundsOf(kept) : bounds;
  if (extent.every((edge, i) => Math.abs(edge) <= (i % 2 ? 90 : 720))) return frameFor(extent, kept);
  throw new TilefitError(
    'input',
    `${listed(inputs.map(({ name }) => name))}: x from ${extent[0]} to ${extent[2]} and y from ${extent[1]} to ${extent[3]} ` +
      `are not the longitudes and latitudes that ${crs!.name} needs. Check --crs, and the order of --columns.`,
  );
}
