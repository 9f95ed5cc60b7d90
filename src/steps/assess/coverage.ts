// Where the surface has values, and what shapes it there.
import { mkdirSync } from 'node:fs';
import type { Line } from '../../constraints/lines/segments.js';
import type { WaterBody } from '../../constraints/water.js';
import { intersection, union, type Bounds } from '../../core/bounds.js';
import { ceilLog2, nearestRound, significant } from '../../core/numbers.js';
import { boundsOf, pointsOf, XY } from '../../core/points.js';
import { typicalSpacing } from '../../core/spacing.js';
import { padStretched, type Stretch } from '../../core/stretch.js';
import type { Frame } from '../../crs/frame.js';
import { methodNamed } from '../../methods/index.js';
import type { ScoredModel } from '../../methods/model.js';
import { findNodeGrid, type NodeGrid } from '../../spatial/node-grid.js';
import type { Coverage, Shaping, ShapingFile } from '../../store/job.js';
import { surfaceFolder } from '../../store/layout.js';
import { writeRegion } from '../../store/regions.js';
import type { Plan } from '../fit/plan.js';
import { marginOf } from '../ingest/stats.js';
import type { Prepared } from '../prepare/index.js';
import { edgesIn } from '../prepare/shapes.js';
import type { JobOptions } from '../request.js';

/** Bin means stand in for the points in finding the footprint if there are this many. */
const ENOUGH_MEANS = 30_000;
/** A field that predicts to this share of the relief is trusted where it has no points too. */
const EXACT = 1e-6;
const FEWEST_TO_HOLD = 10;
/** Of the cross-validated error. */
const KNEE_SHARE = 1 / 4;
/** Axes whose spans differ this many times get pixels that are not square, about this many along each. */
const UNLIKE_SPANS = 20;
const PIXELS_A_SIDE = 300;

export async function coverageOf(
  { job, stats, own, transform: { stretch } }: Prepared,
  plan: Plan,
  frame: Frame | null,
  maxGap: Coverage['maxGap'],
  clip?: Line[][],
): Promise<Coverage> {
  const spacing = typicalSpacing(stats.spacings) || plan.model.cell;
  const wanted = padStretched(
    stretch,
    own.bounds,
    typeof maxGap === 'number' ? maxGap : marginOf(stats.spacings, plan.model.cell),
  );
  // Rounding must not put a point outside.
  const reach = union(intersection(wanted, (!stretch && plan.extent.reach) || wanted), own.bounds);
  const bounds = clip ? intersection(reach, boundsOf(pointsOf(edgesIn(clip, undefined), XY))) : reach;
  const nodeGrid =
    findNodeGrid(own.sample, typicalSpacing(own.spacings) || spacing, frame) ??
    (stretch && !frame ? gridForUnits(own.bounds, stretch) : undefined);
  if (clip) await writeRegion(job.folders, 'clip', { edges: edgesIn(clip, stretch), radius: 0 });
  return { bounds, maxGap, isClipped: clip !== undefined, spacing, nodeGrid };
}

function gridForUnits([west, south, east, north]: Bounds, { ratio }: Stretch): NodeGrid | undefined {
  const [x, y] = [east - west, north - south].map((span) =>
    span > 0 ? nearestRound(span / PIXELS_A_SIDE, [1, 2, 5]) : NaN,
  );
  return Math.min(Math.max(x / y, y / x), Math.max(ratio, 1 / ratio)) > UNLIKE_SPANS
    ? { node: [0, 0], steps: [x, y] }
    : undefined;
}

/** All but the voids, which are found with the residuals. */
export function shapingOf(
  { stats, own, transform }: Prepared,
  { model, crossValidation }: ScoredModel,
  { floor, ceiling }: JobOptions,
  files: ShapingFile[],
): Shaping {
  const [relief, ownRelief] = [stats, own].map(({ zRange }) => zRange[1] - zRange[0]);
  const error = (crossValidation?.rms ?? 0) / relief || 0;
  const isHeld = methodNamed(model.method).isHeldInVoids && stats.count >= FEWEST_TO_HOLD && error > EXACT;
  const knee = significant(
    Math.min(transform.isLog ? 0 : KNEE_SHARE * error * ownRelief, ((ceiling ?? Infinity) - (floor ?? -Infinity)) / 4),
    2,
  );
  return {
    ...transform,
    heldNear: isHeld ? stats.zRange : undefined,
    limits: stats.limits && { floor, ceiling, knee },
    files,
  };
}

/** It needs the bin means and none of the surface, so it can use a worker that the coarse levels leave idle. */
export function findFootprint(
  { job, stats, transform }: Prepared,
  { model, binning }: Plan,
  water: WaterBody[],
): Promise<object> {
  mkdirSync(surfaceFolder(job.folders), { recursive: true });
  const radius = marginOf(stats.spacings, model.cell);
  const source = binning.findLast(({ size }) => size >= ENOUGH_MEANS)?.level;
  // A bin is a cell of two levels down.
  const finestLevel =
    source === undefined ? ceilLog2((typicalSpacing(stats.spacings, 0) || model.cell) / model.cell) - 3 : source - 2;
  const task = {
    folders: job.folders,
    grid: model,
    bounds: stats.bounds,
    source,
    finestLevel,
    radius,
    water: edgesIn(water, transform.stretch),
  };
  return job.once('footprint', 'whole', () => job.executor.run('footprint', { ...task, isLong: true }));
}
