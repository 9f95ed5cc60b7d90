// With --to-crs, moves the runs of each input from its own CRS. It follows the reading, as the datum shift is chosen by
// where the points lie, which must not depend on their order or on how they are split into files.
import type { Bounds } from '../../core/bounds.js';
import { badInput } from '../../core/errors.js';
import { quantile } from '../../core/numbers.js';
import type { Points } from '../../core/points.js';
import { counted, listed, short } from '../../core/words.js';
import { isSameHorizontal } from '../../crs/compare.js';
import { sameUnit, type Crs } from '../../crs/crs.js';
import { frameFor, wrapLongitude } from '../../crs/frame.js';
import { planReprojection } from '../../crs/reprojection.js';
import { columnsUsedBy } from '../../readers/account.js';
import { checkCrs } from '../../readers/check-crs.js';
import { allOutside, cropTo, type Outside } from '../../readers/crop.js';
import type { Input } from '../../readers/reader.js';
import type { Run } from '../../store/formats/packs.js';
import type { Survey } from '../../store/job.js';
import { extentOf, pointsIn } from '../../store/run.js';
import type { Job } from '../job.js';
import { inputOfRun, REPROJECT_STAGE } from './pieces.js';
import { sampleOf } from './stats.js';

/** The share at each side that may be strays. */
const TRIMMED = 0.03;

export async function reprojectRuns(job: Job, inputs: Input[], read: Survey, runs: Run[], box?: Bounds) {
  const target = read.crs!;
  const crop = box && cropTo(box, target.geographic);
  const cropped: (Outside | undefined)[] = [];
  const warnings = [...read.warnings];
  const moved = new Map<Run, Run[]>();
  for (const [crs, members] of bySource(inputs)) {
    const own = runs.filter((run) => members.has(inputs[inputOfRun(run)]));
    if (own.length === 0) continue;
    const names = listed(
      [...members].map(({ name }) => name),
      3,
    );
    const bounds = coreOf((await sampleOf(job, own)).sample, crs);
    const doubts = await checkCrs(names, { bounds, crs, columns: columnsUsedBy([...members]) });
    const plan = planReprojection(names, crs, target, bounds);
    const { move } = plan;
    warnings.push(plan.note, ...plan.warnings, ...(move.places ? doubts : []));
    await job.forEach(move.places || move.zFactor !== 1 ? own : [], async (run) => {
      const task = { folders: job.folders, run, move, crop };
      const result = await job.once(REPROJECT_STAGE, run.name, () => job.executor.run('reframe', task));
      moved.set(run, result.runs);
      cropped.push(result.outside);
    });
  }
  const all = runs.flatMap((run) => moved.get(run) ?? run);
  const { read: count, used, skipped } = read.points;
  const outside = allOutside(cropped);
  const lost = used - outside.count - pointsIn(all);
  if (all.length === 0) {
    const names = listed(inputs.map(({ name }) => name));
    if (outside.count > 0) {
      const nearest = `In ${target.name} the nearest lie within ${outside.extent.map(short).join()}`;
      throw badInput(`${names}: no point lies in --bounds. ${nearest}, which --bounds must meet.`);
    }
    throw badInput(`${names}: no point has a place in ${target.name}. Check --to-crs, and the points' own CRS.`);
  }
  if (lost > 0) warnings.push(`Left out ${counted(lost, 'point')} with no place in ${target.name}.`);
  const reasons = { ...skipped };
  if (lost > 0) reasons.outOfRange = (skipped.outOfRange ?? 0) + lost;
  if (outside.count > 0) reasons.outside = (skipped.outside ?? 0) + outside.count;
  const { bounds, zRange } = extentOf(all);
  return {
    survey: { ...read, bounds, zRange, warnings, points: { read: count, used: pointsIn(all), skipped: reasons } },
    runs: all,
  };
}

function bySource(inputs: Input[]): Map<Crs, Set<Input>> {
  const groups = new Map<Crs, Set<Input>>();
  for (const input of inputs) {
    const crs = input.crs!;
    const key =
      [...groups.keys()].find((other) => sameUnit(other.metresPerZ, crs.metresPerZ) && isSameHorizontal(other, crs)) ??
      crs;
    groups.set(key, (groups.get(key) ?? new Set<Input>()).add(input));
  }
  return groups;
}

/** The box around most of a sample, which may straddle the antimeridian. */
function coreOf(sample: Points, crs: Crs): Bounds {
  const [xs, ys] = [0, 1].map((axis) => sample.values.filter((_, at) => at % sample.stride === axis));
  const boxOf = (east: Float64Array): Bounds =>
    [TRIMMED, 1 - TRIMMED].flatMap((share) =>
      [east, ys].map((values) => quantile(values, Math.round(share * (ys.length - 1)) / Math.max(ys.length - 1, 1))),
    ) as Bounds;
  const box = boxOf(xs);
  if (!crs.geographic || Math.max(-box[0], box[2]) > 360) return box;
  const { west } = frameFor(box, sample);
  return boxOf(xs.map((x) => wrapLongitude(west, x)));
}
