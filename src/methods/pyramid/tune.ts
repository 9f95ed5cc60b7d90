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
/** How hard a doubtful score is drawn toward the usual smoothing. */
const CAUTION = 0.1;
const ANISOTROPY = 0.6;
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
type ScoredWith = (smoothing: number, anisotropy: number) => Promise<ScoredModel<PyramidModel>>;

/** A C² pyramid is slow to try, and so close to the C¹ one that it takes that one's settings. */
export async function tune(
  stats: PointStats,
  options: Options,
  validate: Validate<PyramidModel>,
): Promise<ScoredModel<PyramidModel>> {
  const best = await search(stats, options, validate);
  return options.space === 'c2-rs' ? validate({ ...best.model, space: options.space }) : best;
}

/** Searches for the smoothing and the anisotropy. Each trial finds the depth that suits them. */
async function search(
  stats: PointStats,
  options: Options,
  validate: Validate<PyramidModel>,
): Promise<ScoredModel<PyramidModel>> {
  if (stats.count < FEWEST_TO_TUNE) {
    const cell = options.cell ?? cellUnder(stats, typicalSpacing(stats.spacings) / 2);
    return validate(pyramidModel(stats, cell, options.smoothing ?? SMOOTHING_FOR_FEW, 0));
  }
  const base = pyramidModel(stats, options.cell ?? cellUnder(stats, typicalSpacing(stats.spacings, 0) / 8), 0, 0);
  if (options.cell === undefined) base.ampleCell = 4 * naturalCell(stats);
  // With both given, the user has said how closely to follow the points.
  base.isAdaptive = options.cell === undefined || options.smoothing === undefined;
  const validateOnce = remembering(validate);
  const scoredWith: ScoredWith = (smoothing, anisotropy) => validateOnce({ ...base, smoothing, anisotropy });
  if (options.smoothing === undefined) return searchSmoothing(scoredWith);
  const [anisotropic, plain] = await allOf(
    [ANISOTROPY, 0].map((anisotropy) => scoredWith(options.smoothing!, anisotropy)),
  );
  return unlessBeaten(anisotropic, plain);
}

/** The rival must be clearly better to be chosen. */
function unlessBeaten(holder: ScoredModel<PyramidModel>, rival: ScoredModel<PyramidModel>): ScoredModel<PyramidModel> {
  return rival.score < holder.score - BETTER ? rival : holder;
}

/**
 * Walks downhill through `SMOOTHINGS`, and tries the best without anisotropy. Trials go in pairs, as each takes one worker. The
 * smoothing is then moved to the bottom of the parabola through the last three. That needs a trial of its own only if the two on
 * either side went to different depths.
 */
async function searchSmoothing(scoredWith: ScoredWith): Promise<ScoredModel<PyramidModel>> {
  const scoredAt = (i: number, anisotropy = ANISOTROPY) => scoredWith(SMOOTHINGS[i], anisotropy);
  const [{ scoreError }] = await allOf([scoredAt(USUAL - 1), scoredAt(USUAL)]);
  const meritAt = async (i: number): Promise<number> =>
    i in SMOOTHINGS ? (await scoredAt(i)).score + CAUTION * scoreError * (i - USUAL) ** 2 : Infinity;
  const step = (await meritAt(USUAL - 1)) < (await meritAt(USUAL)) ? -1 : 1;
  // The walk most often stops where it is, so the trial with no anisotropy goes beside the next step's.
  const pairAt = (i: number) => allOf([scoredAt(i + step in SMOOTHINGS ? i + step : i), scoredAt(i, 0)]);
  const best = await walk(step < 0 ? USUAL - 1 : USUAL, step, meritAt, pairAt);
  const [anisotropic, plain] = await allOf([scoredAt(best), scoredAt(best, 0)]);
  const chosen = unlessBeaten(anisotropic, plain);
  if (!(best + step in SMOOTHINGS)) return chosen;
  const [before, at, after] = await allOf([best - 1, best, best + 1].map(meritAt));
  const shift = (before - after) / (2 * (before - 2 * at + after));
  if (!(Math.abs(shift) > 0.2 && Math.abs(shift) <= 0.5)) return chosen;
  const smoothing = significant(SMOOTHINGS[best] * 4 ** shift, 2);
  const beyond = await scoredAt(best + Math.sign(shift));
  if (beyond.model.cell === anisotropic.model.cell) return { ...chosen, model: { ...chosen.model, smoothing } };
  return unlessBeaten(chosen, await scoredWith(smoothing, chosen.model.anisotropy));
}
