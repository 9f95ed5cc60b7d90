import { contains, EVERYWHERE, intersection } from '../../core/bounds.js';
import { boundsOf, filter } from '../../core/points.js';
import { counted, listed } from '../../core/words.js';
import { boundsFromPlane, frameFor, type Frame } from '../../crs/frame.js';
import { checkCrs } from '../../readers/check-crs.js';
import type { Input } from '../../readers/reader.js';
import type { Run } from '../../store/formats/packs.js';
import type { Survey } from '../../store/job.js';
import { spillFolder } from '../../store/layout.js';
import { extentOf } from '../../store/run.js';
import { withSpill } from '../../store/spill.js';
import type { Job } from '../job.js';
import type { JobOptions } from '../request.js';
import { inputOfRun } from './pieces.js';
import { sampleOf } from './stats.js';
import { findStrays } from './strays.js';

/** The bounds and heights of the runs' points, in the coordinates that they came in. */
export function extentOfSurvey(runs: Run[], frame: Frame | null): Pick<Survey, 'bounds' | 'zRange'> {
  const { bounds, zRange } = extentOf(runs);
  return { bounds: boundsFromPlane(frame, bounds), zRange };
}

/** Leaves out strays, and moves longitudes and latitudes to their plane. Most surveys need neither. */
export async function reframeRuns(
  job: Job,
  inputs: Input[],
  read: Survey,
  runs: Run[],
  { keepStrays, toCrs, anisotropy }: JobOptions,
) {
  const { folders } = job;
  const { sample } = await sampleOf(job, runs);
  const strays = keepStrays ? undefined : withSpill(spillFolder(folders), (spill) => findStrays(spill, runs, sample));
  const fence = strays?.fence ?? EVERYWHERE;
  const { values, stride } = sample;
  const kept = strays ? filter(sample, (i) => contains(fence, values[i * stride], values[i * stride + 1])) : sample;
  const extent = strays ? boundsOf(kept) : read.bounds;
  // The columns' names say nothing of points that have been reprojected.
  const columns = toCrs === undefined ? read.columns : [];
  const crsWarnings = await checkCrs(
    listed(inputs.map(({ name }) => name)),
    { ...read, columns, bounds: extent },
    anisotropy !== undefined,
  );
  const frame = read.crs?.geographic ? frameFor(extent, kept) : null;
  const framed = runs.map((run) => [run]);
  const isFenced = ({ bounds }: Run): boolean => intersection(bounds, fence).every((edge, i) => edge === bounds[i]);
  await job.forEach(runs.entries(), async ([i, run]) => {
    if (frame || !isFenced(run))
      framed[i] = (
        await job.once('reframe', run.name, () => job.executor.run('reframe', { folders, run, fence, frame }))
      ).runs;
  });
  const survey = {
    ...read,
    frame,
    ...extentOfSurvey(framed.flat(), frame),
    warnings: [...read.warnings, ...crsWarnings],
  };
  if (strays) {
    const { used, skipped } = read.points;
    survey.points = { ...read.points, used: used - strays.count, skipped: { ...skipped, stray: strays.count } };
    const named = strays.examples.map(({ run, point }) => `${point.join(' ')} in ${inputs[inputOfRun(run)].name}`);
    const warning = `Left out ${counted(strays.count, 'stray point')} far from the rest: ${listed(named, 3)}. Add --keep-strays to use them.`;
    survey.warnings.push(warning);
  }
  return { survey, runs: framed.flat() };
}
