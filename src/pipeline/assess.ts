// What follows the fit: where the surface has values, and how well it agrees with the points.
import { mkdirSync } from 'node:fs';
import { intersection, pad, union } from '../geometry/bounds.js';
import { tidyFromPlane, type Frame } from '../geometry/frame.js';
import { findNodeGrid } from '../geometry/node-grid.js';
import { boundsOf, slice } from '../geometry/points.js';
import { ceilLog2 } from '../geometry/round.js';
import { typicalSpacing } from '../geometry/spacing.js';
import { rootOver } from '../geometry/squares.js';
import { significant } from '../geometry/statistics.js';
import type { Census } from '../methods/method.js';
import { bestLeads } from '../quality/extremes.js';
import { pointTreeFolder, surfaceFolder } from '../store/layout.js';
import { FORMAT_VERSION, type Coverage, type Quality } from '../store/manifest.js';
import { writeTreeTop } from '../store/point-tree.js';
import { writeRegion } from '../store/regions.js';
import { marginOf } from './census.js';
import type { Job } from './job.js';
import type { Plan } from './plan.js';
import { forEachSquare } from './squares.js';
import type { Audit } from './tasks/audit.js';

const POINTS_FOR_LOOKS = 400;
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
  census: Census,
  plan: Plan,
  frame: Frame | null,
  { maxGap, clip, outlining }: Gaps,
) {
  const { place, executor } = job;
  const { model } = plan;
  const spacing = typicalSpacing(census.spacings) || model.cell;
  const margin = marginOf(census.spacings, model.cell);
  const wanted = pad(census.bounds, typeof maxGap === 'number' ? maxGap : margin);
  // Rounding must not put a point outside.
  const reach = union(intersection(wanted, plan.extent.reach ?? wanted), census.bounds);
  const bounds = clip ? intersection(reach, boundsOf({ values: clip, stride: 2 })) : reach;
  const nodeGrid = findNodeGrid(census.sample, spacing, frame);
  const coverage: Coverage = { bounds, maxGap, isClipped: clip !== undefined, spacing, nodeGrid };
  if (clip) await writeRegion(place, 'clip', { edges: clip, radius: 0 });

  mkdirSync(pointTreeFolder(place), { recursive: true });
  const finest = Math.min(typicalSpacing(census.spacings, DENSE_SHARE), typeof maxGap === 'number' ? maxGap : Infinity);
  const precision = census.count < FEW_POINTS ? 0 : finest / PLACE_STEPS;
  const auditing = forEachSquare<Audit>(
    job,
    'assess',
    census,
    (task) => executor.run('audit', { ...task, model, precision }),
    ({ count }) => count,
  );
  await Promise.allSettled([outlining, auditing]);
  await outlining;
  const occupied = (await auditing).filter(([, { count }]) => count > 0);
  await writeTreeTop(
    place,
    rootOver(census.bounds),
    occupied.map(([square]) => square),
  );

  const audits = occupied.map(([, audit]) => audit);
  const leads = [-1, 1].flatMap((sign) =>
    bestLeads(
      audits.flatMap((audit) => audit.leads),
      sign,
    ),
  );
  // This task works in the plane.
  const stored = { id: place.id, formatVersion: FORMAT_VERSION, model, coverage, survey: { frame: null } };
  const task = { store: place.store, stored, leads, sample: slice(census.sample, 0, POINTS_FOR_LOOKS) };
  const { range, looks } = await job.once('overview', 'whole', () => executor.run('overview', task));
  return { coverage, residuals: residualsOf(audits, frame), surfaceRange: range, looks };
}

/** It needs the bin means and none of the surface, so it can use a worker that the coarse levels leave idle. */
export function findFootprint(job: Job, census: Census, { model, binning }: Plan): Promise<object> {
  mkdirSync(surfaceFolder(job.place), { recursive: true });
  const radius = marginOf(census.spacings, model.cell);
  const source = binning.findLast(({ size }) => size >= ENOUGH_MEANS)?.level;
  // A bin is a cell of two levels down.
  const finestLevel =
    source === undefined ? ceilLog2((typicalSpacing(census.spacings, 0) || model.cell) / model.cell) - 3 : source - 2;
  const task = { place: job.place, grid: model, bounds: census.bounds, source, finestLevel, radius };
  return job.once('footprint', 'whole', () => job.executor.run('footprint', task));
}

function residualsOf(audits: Audit[], frame: Frame | null): Quality['residuals'] {
  const total = (key: 'count' | 'sum' | 'sumOfSquares'): number => audits.reduce((sum, audit) => sum + audit[key], 0);
  const { x, y, residual } = audits
    .map((audit) => audit.largest)
    .reduce((a, b) => (Math.abs(b.residual) > Math.abs(a.residual) ? b : a));
  const [ownX, ownY] = tidyFromPlane(frame, x, y);
  return {
    mean: significant(total('sum') / total('count')),
    rms: significant(Math.sqrt(total('sumOfSquares') / total('count'))),
    largest: { x: significant(ownX, 13), y: significant(ownY, 13), residual: significant(residual) },
  };
}
