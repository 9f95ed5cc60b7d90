// What follows the fit: where the surface has values, and how well it agrees with the points.
import { mkdirSync } from 'node:fs';
import { intersection, pad, union } from '../../core/bounds.js';
import { ceilLog2, significant, sumOver } from '../../core/numbers.js';
import { boundsOf, pointsOf, slice, XY } from '../../core/points.js';
import { allOf } from '../../core/promises.js';
import { typicalSpacing } from '../../core/spacing.js';
import { tidyFromPlane, type Frame } from '../../crs/frame.js';
import type { PointStats } from '../../methods/model.js';
import { findNodeGrid } from '../../spatial/node-grid.js';
import { rootOver } from '../../spatial/quadtree.js';
import type { Coverage, Quality } from '../../store/job.js';
import { pointTreeFolder, surfaceFolder } from '../../store/layout.js';
import { FORMAT_VERSION } from '../../store/manifest.js';
import { writeTreeTop } from '../../store/point-tree/tree.js';
import { writeRegion } from '../../store/regions.js';
import type { Plan } from '../fit/plan.js';
import { marginOf } from '../ingest/stats.js';
import type { Job } from '../job.js';
import { forEachQuadrant } from '../quadrants/index.js';
import { mostExtreme } from './extremes.js';
import type { Residuals } from './residuals.task.js';

const POINTS_FOR_DISPLAY = 400;
/** Bin means stand in for the points in finding the footprint if there are this many. */
const ENOUGH_MEANS = 30_000;
/** The point tree keeps a place to this part of the spacing where points are dense, unless they are too few to matter. */
const PLACE_STEPS = 32;
const DENSE_SHARE = 0.05;
const FEW_POINTS = 10_000;

export interface Gaps {
  maxGap: Coverage['maxGap'];
  clip: Float64Array | undefined;
  /** The footprint's task, which may still be running. */
  outlining: Promise<unknown> | undefined;
}

export async function assess(
  job: Job,
  stats: PointStats,
  plan: Plan,
  frame: Frame | null,
  { maxGap, clip, outlining }: Gaps,
) {
  const { folders, executor } = job;
  const { model } = plan;
  const spacing = typicalSpacing(stats.spacings) || model.cell;
  const margin = marginOf(stats.spacings, model.cell);
  const wanted = pad(stats.bounds, typeof maxGap === 'number' ? maxGap : margin);
  // Rounding must not put a point outside.
  const reach = union(intersection(wanted, plan.extent.reach ?? wanted), stats.bounds);
  const bounds = clip ? intersection(reach, boundsOf(pointsOf(clip, XY))) : reach;
  const nodeGrid = findNodeGrid(stats.sample, spacing, frame);
  const coverage: Coverage = { bounds, maxGap, isClipped: clip !== undefined, spacing, nodeGrid };
  if (clip) await writeRegion(folders, 'clip', { edges: clip, radius: 0 });

  mkdirSync(pointTreeFolder(folders), { recursive: true });
  const finest = Math.min(typicalSpacing(stats.spacings, DENSE_SHARE), typeof maxGap === 'number' ? maxGap : Infinity);
  const precision = stats.count < FEW_POINTS ? 0 : finest / PLACE_STEPS;
  const measuring = forEachQuadrant<Residuals>(
    job,
    'assess',
    stats,
    (task) => executor.run('residuals', { ...task, model, precision }),
    ({ count }) => count,
  );
  const occupied = (await allOf([outlining, measuring]))[1].filter(([, { count }]) => count > 0);
  await writeTreeTop(
    folders,
    rootOver(stats.bounds),
    occupied.map(([quadrant]) => quadrant),
  );

  const parts = occupied.map(([, residuals]) => residuals);
  const extrema = [-1, 1].flatMap((sign) =>
    mostExtreme(
      parts.flatMap((residuals) => residuals.extrema),
      sign,
    ),
  );
  // This task works in the plane.
  const stored = { id: folders.id, formatVersion: FORMAT_VERSION, model, coverage, survey: { frame: null } };
  const task = { store: folders.store, stored, extrema, sample: slice(stats.sample, 0, POINTS_FOR_DISPLAY) };
  const { range, display } = await job.once('overview', 'whole', () => executor.run('overview', task));
  return { coverage, residuals: residualsOf(parts, frame), surfaceRange: range, display };
}

/** It needs the bin means and none of the surface, so it can use a worker that the coarse levels leave idle. */
export function findFootprint(job: Job, stats: PointStats, { model, binning }: Plan): Promise<object> {
  mkdirSync(surfaceFolder(job.folders), { recursive: true });
  const radius = marginOf(stats.spacings, model.cell);
  const source = binning.findLast(({ size }) => size >= ENOUGH_MEANS)?.level;
  // A bin is a cell of two levels down.
  const finestLevel =
    source === undefined ? ceilLog2((typicalSpacing(stats.spacings, 0) || model.cell) / model.cell) - 3 : source - 2;
  const task = { folders: job.folders, grid: model, bounds: stats.bounds, source, finestLevel, radius };
  return job.once('footprint', 'whole', () => job.executor.run('footprint', { ...task, isLong: true }));
}

function residualsOf(parts: Residuals[], frame: Frame | null): Quality['residuals'] {
  const total = (key: 'count' | 'sum' | 'sumOfSquares'): number => sumOver(parts, (part) => part[key]);
  const { x, y, residual } = parts
    .map((residuals) => residuals.largest)
    .reduce((a, b) => (Math.abs(b.residual) > Math.abs(a.residual) ? b : a));
  const [ownX, ownY] = tidyFromPlane(frame, x, y);
  return {
    mean: significant(total('sum') / total('count')),
    rms: significant(Math.sqrt(total('sumOfSquares') / total('count'))),
    largest: { x: significant(ownX, 13), y: significant(ownY, 13), residual: significant(residual) },
  };
}
