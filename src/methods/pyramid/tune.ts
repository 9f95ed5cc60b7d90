import { significant } from '../../core/numbers.js';
import type { Checked } from '../../core/options.js';
import { allOf } from '../../core/promises.js';
import { typicalSpacing } from '../../core/spacing.js';
import { BETTER, remembering, walk } from '../cross-validation/descent.js';
import type { Validate } from '../method.js';
import type { PointStats, ScoredModel } from '../model.js';
import { CELL, smoothingOption, SPACE } from '../options.js';
import { cellUnder, naturalCell, pyramidModel, type PyramidModel } from './model.js';

/** Each is four times the last. The search starts from the usual one and the one before it. */
const SMOOTHINGS = [0.0006, 0.0025, 0.01, 0.04, 0.16, 0.64, 2.5, 10];
const USUAL = 4;
/** How hard a doubtful score is drawn up toward the usual smoothing. Too little does more harm than too much. */
const CAUTION = 0.035;
/** Points along a track predict each other well, which flatters a low smoothing. */
const CAUTION_ON_TRACKS = 0.2;
const ANISOTROPY = 0.82;
/** Where the error in gaps is this many times that beside points, as on tracks, coarse levels get a smoothing of their own. */
const GAPPY = 4;
const TILT = 0.5;
const FEWEST_TO_TILT = 1000;
/** With fewer points, cross-validation is too noisy to choose by, and the surface should just pass near them. */
const FEWEST_TO_TUNE = 100;
const SMOOTHING_FOR_FEW = 0.04;

export const PYRAMID_OPTIONS = {
  cell: CELL,
  /** The ridge on each cell's cubic, or for `rbf` the nugget. Larger is smoother. */
  smoothing: smoothingOption('larger is smoother (default: by cross-validation, usually 0.01 to 1)'),
  space: SPACE,
};

type Options = Checked<typeof PYRAMID_OPTIONS>;
type ScoredWith = (smoothing: number, tilt?: number) => Promise<ScoredModel<PyramidModel>>;

/** A C² pyramid is slow to try, and so close to the C¹ one that it takes that one's settings. */
export async function tune(
  stats: PointStats,
  options: Options,
  validate: Validate<PyramidModel>,
): Promise<ScoredModel<PyramidModel>> {
  const best = await search(stats, options, validate);
  return options.space === 'c2-rs' ? validate({ ...best.model, space: options.space }) : best;
}

/** Searches for the smoothing. Each trial finds the depth that suits it. */
async function search(
  stats: PointStats,
  options: Options,
  validate: Validate<PyramidModel>,
): Promise<ScoredModel<PyramidModel>> {
  if (stats.count < FEWEST_TO_TUNE) {
    const cell = options.cell ?? cellUnder(stats, typicalSpacing(stats.spacings) / 2);
    return validate(pyramidModel(stats, cell, options.smoothing ?? SMOOTHING_FOR_FEW, 0));
  }
  const base = pyramidModel(
    stats,
    options.cell ?? cellUnder(stats, typicalSpacing(stats.spacings, 0) / 8),
    0,
    ANISOTROPY,
  );
  if (options.cell === undefined) base.ampleCell = 4 * naturalCell(stats);
  // With both given, the user has said how closely to follow the points.
  base.isAdaptive = options.cell === undefined || options.smoothing === undefined;
  if (options.smoothing === undefined) base.pivot = 2 * naturalCell(stats);
  const validateOnce = remembering(validate);
  const scoredWith: ScoredWith = (smoothing, tilt) => validateOnce({ ...base, smoothing, tilt });
  return options.smoothing === undefined ? searchSmoothing(scoredWith) : scoredWith(options.smoothing);
}

/**
 * Walks downhill through `SMOOTHINGS`. The smoothing is then moved to the bottom of the parabola through the last three. That
 * needs a trial of its own only if the two on either side went to different depths.
 *
 * Between tracks it is the coarse levels that gain by less smoothing, so there the first step down tilts it.
 */
async function searchSmoothing(scoredWith: ScoredWith): Promise<ScoredModel<PyramidModel>> {
  const [lower, usual] = await allOf([USUAL - 1, USUAL].map((i) => scoredWith(SMOOTHINGS[i])));
  const { rms = 0, patchRms } = usual.crossValidation ?? {};
  const isTilted =
    lower.score < usual.score && (patchRms ?? 0) > GAPPY * rms && usual.crossValidation!.points >= FEWEST_TO_TILT;
  const caution = (isTilted ? CAUTION_ON_TRACKS : CAUTION) * usual.scoreError;
  const step = isTilted || lower.score + caution < usual.score ? -1 : 1;
  const scoredAt = (i: number) =>
    isTilted && i < USUAL ? scoredWith(SMOOTHINGS[i + 1], TILT) : scoredWith(SMOOTHINGS[i]);
  const meritAt = async (i: number): Promise<number> =>
    i in SMOOTHINGS ? (await scoredAt(i)).score + caution * Math.min(i - USUAL, 0) ** 2 : Infinity;
  const best = await walk(step < 0 ? USUAL - 1 : USUAL, step, meritAt, (i) => allOf([i, i + step].map(meritAt)));
  const chosen = await scoredAt(best);
  if (isTilted || !(best + step in SMOOTHINGS)) return chosen;
  const [before, at, after] = await allOf([best - 1, best, best + 1].map(meritAt));
  const shift = (before - after) / (2 * (before - 2 * at + after));
  if (!(Math.abs(shift) > 0.2 && Math.abs(shift) <= 0.5)) return chosen;
  const smoothing = significant(SMOOTHINGS[best] * 4 ** shift, 2);
  const beyond = await scoredAt(best + Math.sign(shift));
  if (beyond.model.cell === chosen.model.cell) return { ...chosen, model: { ...chosen.model, smoothing } };
  const between = await scoredWith(smoothing);
  return between.score < chosen.score - BETTER ? between : chosen;
}
