// The step before tuning, for a job that transforms its points or has breaklines: it spills the points that are fitted.
import { mkdirSync } from 'node:fs';
import { SEGMENT, segmentsOf, type Line } from '../../constraints/lines/segments.js';
import { badInput } from '../../core/errors.js';
import { meanWeight, PointList, pointsOf, slice, type Points } from '../../core/points.js';
import { typicalSpacing } from '../../core/spacing.js';
import { padStretched, stretchedBounds } from '../../core/stretch.js';
import { listed, short } from '../../core/words.js';
import type { PointStats } from '../../methods/model.js';
import type { Run } from '../../store/formats/packs.js';
import { draftFolder, spillFolder } from '../../store/layout.js';
import { withSpill, writeCatalogue } from '../../store/spill.js';
import { pointStatsOf } from '../ingest/stats.js';
import type { Job } from '../job.js';
import type { OpenedRequest } from '../request.js';
import type { Transform } from './prepare.task.js';
import { segmentStep } from './shapes.js';

const LINE_POINTS_A_RUN = 100_000;

export interface Prepared {
  /** The job that reads those points, and what is known of them. */
  job: Job;
  stats: PointStats;
  /** The same of the points as they came. */
  own: PointStats;
  transform: Transform;
}

export async function prepare(job: Job, { options, inputs }: OpenedRequest, breaklines: Line[]): Promise<Prepared> {
  const { folders } = job;
  const { anisotropy, log: isLog, floor = -Infinity, ceiling = Infinity, maxGap } = options;
  const own = await pointStatsOf(job, maxGap);
  if (isLog && own.zRange[0] <= 0) {
    const lowest = short(own.zRange[0]);
    throw badInput(
      `${listed(inputs.map(({ name }) => name))}: --log needs every z to be above 0, and the lowest is ${lowest}. Leave such rows out with --nodata=${lowest}, or use --floor.`,
    );
  }
  const estimate = () =>
    job.once('stretch', 'whole', () => job.executor.run('estimateStretch', { folders, stats: own, isLong: true }));
  const transform = { stretch: anisotropy === 'auto' ? (await estimate()).stretch : anisotropy, isLog };
  const asFitted = (z: number): number => (isLog ? Math.log(Math.max(z, 0)) : z);
  const limits =
    floor > -Infinity || ceiling < Infinity ? { limits: [asFitted(floor), asFitted(ceiling)] as [number, number] } : {};
  if (!transform.stretch && !isLog && breaklines.length === 0)
    return { job, stats: { ...own, ...limits }, own, transform };

  const next = job.variant('prepared');
  mkdirSync(spillFolder(next.folders), { recursive: true });
  const sources = [
    ...withSpill(spillFolder(folders), (spill) => spill.runs).map((run) => ({ run })),
    ...pointsAlong(breaklines, own).map((more) => ({ more })),
  ];
  const runs: Run[] = [];
  await job.forEach(sources.entries(), async ([i, source]) => {
    runs[i] = await next.once('prepare', String(i), () =>
      job.executor.run('prepareRun', { folders, transform, ...source }),
    );
  });
  await writeCatalogue(spillFolder(next.folders), draftFolder(folders.store), runs);
  const stats = await pointStatsOf(next, maxGap);
  // The surface must reach the corners of the points' own bounds too.
  const reach = stretchedBounds(
    transform.stretch,
    padStretched(transform.stretch, own.bounds, stats.bounds[0] - stats.reach[0]),
  );
  return { job: next, stats: { ...stats, reach, ...limits }, own, transform };
}

/** Points on the breaklines, so that they shape the surface far beyond their creases too. */
function pointsAlong(lines: Line[], { spacings, bounds, sample }: PointStats): { name: string; points: Points }[] {
  if (lines.length === 0) return [];
  const step = segmentStep(lines, typicalSpacing(spacings) || 1, bounds);
  const segments = segmentsOf(lines, step, bounds);
  const list = new PointList(sample.columns);
  const weight = meanWeight(sample);
  // A line of many short segments gives no more points than one of long ones.
  for (let at = 0, since = Infinity; at < segments.length; at += SEGMENT) {
    const [x0, y0, z0, x1, y1, z1] = segments.subarray(at, at + SEGMENT);
    const goesOn = x0 === segments[at - 3] && y0 === segments[at - 2];
    since = goesOn ? since + Math.hypot(x1 - x0, y1 - y0) : Infinity;
    if (since < step / 2) continue;
    list.add([(x0 + x1) / 2 + 0, (y0 + y1) / 2 + 0, (z0 + z1) / 2 + 0, 1, weight]);
    since = 0;
  }
  return Array.from({ length: Math.ceil(list.count / LINE_POINTS_A_RUN) }, (_, i) => {
    const { values, columns } = slice(list.points, i * LINE_POINTS_A_RUN, (i + 1) * LINE_POINTS_A_RUN);
    return { name: `lines-${i}`, points: pointsOf(values.slice(), columns) };
  });
}
