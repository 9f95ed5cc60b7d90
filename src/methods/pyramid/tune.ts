import { typicalSpacing } from '../../geometry/spacing.js';
import { significant } from '../../geometry/statistics.js';
import type { Census, MethodOptions, Verdict } from '../method.js';
import { allOf, BETTER, remembering } from '../trial/search.js';
import { cellUnder, naturalCell, pyramidModel, type PyramidModel } from './model.js';

/** Each is four times the last. The search starts from the usual one and the one before it. */
const SMOOTHINGS = [0.0006, 0.0025, 0.01, 0.04, 0.16, 0.64, 2.5, 10];
const USUAL = 4;
/** How hard a doubtful score is drawn toward the usual smoothing. */
const CAUTION = 0.1;
const GRAIN = 0.6;
/** With fewer points, cross-validation is too noisy to choose by, and the surface should just pass near them. */
const FEWEST_TO_TUNE = 100;
const SMOOTHING_FOR_FEW = 0.04;

type Ask = (candidate: PyramidModel) => Promise<Verdict<PyramidModel>>;
type VerdictOn = (smoothing: number, grain: number) => Promise<Verdict<PyramidModel>>;

/** A C² pyramid is slow to try, and so close to the C¹ one that it takes that one's settings. */
export async function tune(census: Census, options: MethodOptions, ask: Ask): Promise<Verdict<PyramidModel>> {
  const best = await search(census, options, ask);
  return options.space === 'c2-rs' ? ask({ ...best.model, space: options.space }) : best;
}

/** Searches for the smoothing and the grain. Each trial finds the depth that suits them. */
async function search(census: Census, options: MethodOptions, ask: Ask): Promise<Verdict<PyramidModel>> {
  if (census.count < FEWEST_TO_TUNE) {
    const cell = options.cell ?? cellUnder(census, typicalSpacing(census.spacings) / 2);
    return ask(pyramidModel(census, cell, options.smoothing ?? SMOOTHING_FOR_FEW, 0));
  }
  const base = pyramidModel(census, options.cell ?? cellUnder(census, typicalSpacing(census.spacings, 0) / 8), 0, 0);
  if (options.cell === undefined) base.ampleCell = 4 * naturalCell(census);
  // With both given, the user has said how closely to follow the points.
  base.isAdaptive = options.cell === undefined || options.smoothing === undefined;
  const askOnce = remembering(ask);
  const verdictOn: VerdictOn = (smoothing, grain) => askOnce({ ...base, smoothing, grain });
  if (options.smoothing === undefined) return searchSmoothing(verdictOn);
  const [grained, plain] = await allOf([GRAIN, 0].map((grain) => verdictOn(options.smoothing!, grain)));
  return unlessBeaten(grained, plain);
}

/** The rival must be clearly better to be chosen. */
function unlessBeaten(holder: Verdict<PyramidModel>, rival: Verdict<PyramidModel>): Verdict<PyramidModel> {
  return rival.score < holder.score - BETTER ? rival : holder;
}

/**
 * Walks downhill through `SMOOTHINGS`, and tries the best without grain. Trials go in pairs, as each takes one worker. The
 * smoothing is then moved to the bottom of the parabola through the last three. That needs a trial of its own only if the two on
 * either side went to different depths.
 */
async function searchSmoothing(verdictOn: VerdictOn): Promise<Verdict<PyramidModel>> {
  const verdictAt = (i: number, grain = GRAIN) => verdictOn(SMOOTHINGS[i], grain);
  const [{ doubt }] = await allOf([verdictAt(USUAL - 1), verdictAt(USUAL)]);
  const meritAt = async (i: number): Promise<number> => (await verdictAt(i)).score + CAUTION * doubt * (i - USUAL) ** 2;
  const step = (await meritAt(USUAL - 1)) < (await meritAt(USUAL)) ? -1 : 1;
  let best = step < 0 ? USUAL - 1 : USUAL;
  // The walk most often stops where it starts.
  await allOf([verdictAt(best + step), verdictAt(best, 0)]);
  while (best + step in SMOOTHINGS && (await meritAt(best + step)) < (await meritAt(best)) - BETTER) {
    best += step;
    await allOf([verdictAt(best, 0), verdictAt(best + step in SMOOTHINGS ? best + step : best)]);
  }
  const [grained, plain] = await allOf([verdictAt(best), verdictAt(best, 0)]);
  const chosen = unlessBeaten(grained, plain);
  if (!(best + step in SMOOTHINGS)) return chosen;
  const [before, at, after] = await allOf([best - 1, best, best + 1].map(meritAt));
  const shift = (before - after) / (2 * (before - 2 * at + after));
  if (!(Math.abs(shift) > 0.2 && Math.abs(shift) <= 0.5)) return chosen;
  const smoothing = significant(SMOOTHINGS[best] * 4 ** shift, 2);
  const beyond = await verdictAt(best + Math.sign(shift));
  if (beyond.model.cell === grained.model.cell) return { ...chosen, model: { ...chosen.model, smoothing } };
  return unlessBeaten(chosen, await verdictOn(smoothing, chosen.model.grain));
}
