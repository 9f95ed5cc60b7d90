// What follows the fit: where the surface has values, and how well it agrees with the points.
import { mkdirSync } from 'node:fs';
import { joinVoids } from '../../constraints/voids/join.js';
import { significant, sumOver } from '../../core/numbers.js';
import { slice } from '../../core/points.js';
import { allOf } from '../../core/promises.js';
import { typicalSpacing } from '../../core/spacing.js';
import { inverseOf, stretchedBounds, type Stretch } from '../../core/stretch.js';
import { tidyFromPlane, type Frame } from '../../crs/frame.js';
import type { ScoredModel } from '../../methods/model.js';
import { rootOver } from '../../spatial/quadtree.js';
import type { FinishedJob, Quality, ReadableJob, Shaping } from '../../store/job.js';
import { pointTreeFolder } from '../../store/layout.js';
import { FORMAT_VERSION } from '../../store/manifest.js';
import { writeTreeTop } from '../../store/point-tree/tree.js';
import { writeVoids } from '../../store/shaping.js';
import type { Prepared } from '../prepare/index.js';
import { forEachQuadrant } from '../quadrants/index.js';
import type { Calibrated } from './calibrate.task.js';
import { mostExtreme } from './extremes.js';
import type { Residuals } from './residuals.task.js';

const POINTS_FOR_DISPLAY = 400;
/** The point tree keeps a place to this part of the spacing where points are dense, unless they are too few to matter. */
const PLACE_STEPS = 32;
const DENSE_SHARE = 0.05;
const FEW_POINTS = 10_000;

/** `outlining` and `judging` are the footprint's task and the last trial, which may still be running. */
export async function assess(
  { job, stats, own }: Prepared,
  surface: Required<Omit<ReadableJob, 'id' | 'formatVersion' | 'uncertainty'>>,
  outlining: Promise<unknown> | undefined,
  judging: Promise<ScoredModel>,
): Promise<Pick<FinishedJob, 'quality' | 'display' | 'shaping' | 'uncertainty'>> {
  const { folders, executor } = job;
  const { model, coverage, survey } = surface;
  const { maxGap, spacing } = coverage;
  mkdirSync(pointTreeFolder(folders), { recursive: true });
  const finest = Math.min(typicalSpacing(stats.spacings, DENSE_SHARE), typeof maxGap === 'number' ? maxGap : Infinity);
  const settings = {
    model,
    shaping: surface.shaping,
    spacing,
    bounds: stats.bounds,
    precision: stats.count < FEW_POINTS ? 0 : finest / PLACE_STEPS,
  };
  const measuring = forEachQuadrant<Residuals>(
    job,
    'assess',
    stats,
    (task) => executor.run('residuals', { ...task, ...settings }),
    ({ count }) => count,
  );
  const [, all] = await allOf([outlining, measuring]);
  const occupied = all.filter(([, { count }]) => count > 0);
  const voids = joinVoids(all.flatMap(([, { voidParts }]) => voidParts));
  const shaping: Shaping = {
    ...surface.shaping,
    files: [...surface.shaping.files, ...(voids.length > 0 ? (['voids'] as const) : [])],
  };
  await allOf([
    writeTreeTop(
      folders,
      rootOver(stats.bounds),
      occupied.map(([quadrant]) => quadrant),
    ),
    voids.length > 0 && writeVoids(folders, voids),
  ]);

  const parts = occupied.map(([, residuals]) => residuals);
  const extrema = [-1, 1]
    .flatMap((sign) =>
      mostExtreme(
        parts.flatMap((residuals) => residuals.extrema),
        sign,
      ),
    )
    .map(({ box, z }) => ({ box: stretchedBounds(inverseOf(shaping.stretch), box), z }));
  // This task works in the plane.
  const stored = { id: folders.id, formatVersion: FORMAT_VERSION, model, coverage, shaping, survey: { frame: null } };
  const task = { store: folders.store, stored, extrema, sample: slice(own.sample, 0, POINTS_FOR_DISPLAY) };
  const calibrating = judging.then(({ heldOut: trial }): Promise<Calibrated> | undefined => {
    if (typeof trial !== 'string') return undefined;
    return job.once('calibrate', 'whole', () =>
      executor.run('calibrate', { folders, stored, trial, precision: finest / PLACE_STEPS, count: stats.count }),
    );
  });
  const [{ range, display }, calibrated] = await allOf([
    job.once('overview', 'whole', () => executor.run('overview', task)),
    calibrating,
  ]);
  const { uncertainty, standardError, heldOutErrors: [rms, patchRms] = [] } = calibrated ?? {};
  const { crossValidation: asFitted } = await judging;
  const crossValidation = asFitted && shaping.isLog ? { ...asFitted, rms, patchRms: patchRms || null } : asFitted;
  return {
    shaping,
    display,
    uncertainty,
    quality: {
      crossValidation,
      standardError,
      residuals: residualsOf(parts, survey.frame, shaping.stretch),
      surfaceRange: range,
    },
  };
}

function residualsOf(parts: Residuals[], frame: Frame | null, stretch?: Stretch): Quality['residuals'] {
  const total = (key: 'count' | 'sum' | 'sumOfSquares'): number => sumOver(parts, (part) => part[key]);
  const { x, y, residual } = parts
    .map((residuals) => residuals.largest)
    .reduce((a, b) => (Math.abs(b.residual) > Math.abs(a.residual) ? b : a));
  const [west, south] = stretchedBounds(inverseOf(stretch), [x, y, x, y]);
  const [ownX, ownY] = tidyFromPlane(frame, west, south);
  return {
    mean: significant(total('sum') / total('count')),
    rms: significant(Math.sqrt(total('sumOfSquares') / total('count'))),
    largest: { x: significant(ownX, 13), y: significant(ownY, 13), residual: significant(residual) },
  };
}
