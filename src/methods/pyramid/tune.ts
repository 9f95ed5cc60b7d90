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
  const verdicts = new Set<Promise<Verdict<PyramidModel>>>();
  const askOnce = remembering(ask);
  const verdictOn = (smoothing: number, grain: number): Promise<Verdict<PyramidModel>> => {
    const verdict = askOnce({ ...base, smoothing, grain });
    verdicts.add(verdict);
    return verdict;
  };
  const firstTries = options.smoothing === undefined ? SMOOTHINGS.slice(USUAL - 1, USUAL + 1) : [options.smoothing];
  const [{ doubt }] = await allOf(firstTries.map((each) => verdictOn(each, GRAIN)));
  const merit = ({ score, model }: Verdict<PyramidModel>): number =>
    score +
    (options.smoothing === undefined ? CAUTION * doubt * (Math.log2(model.smoothing / SMOOTHINGS[USUAL]) / 2) ** 2 : 0);
  const smoothing = options.smoothing ?? (await bestSmoothing(async (each) => merit(await verdictOn(each, GRAIN))));
  await allOf([verdictOn(smoothing, GRAIN), verdictOn(smoothing, 0)]);
  const all = await Promise.all(verdicts);
  return all.reduce((best, verdict) => (merit(verdict) < merit(best) - BETTER ? verdict : best));
}

/** Walks downhill through `SMOOTHINGS`, then takes the bottom of the parabola through the last three. */
async function bestSmoothing(scoreOf: (smoothing: number) => Promise<number>): Promise<number> {
  const scoreAt = (i: number): Promise<number> => scoreOf(SMOOTHINGS[i]);
  const [lower, usual] = await allOf([scoreAt(USUAL - 1), scoreAt(USUAL)]);
  const step = lower < usual ? -1 : 1;
  let best = lower < usual ? USUAL - 1 : USUAL;
  while (best + step in SMOOTHINGS && (await scoreAt(best + step)) < (await scoreAt(best)) - BETTER) best += step;
  if (!(best + step in SMOOTHINGS)) return SMOOTHINGS[best];
  const [before, at, after] = await allOf([best - 1, best, best + 1].map(scoreAt));
  const shift = (before - after) / (2 * (before - 2 * at + after));
  return Math.abs(shift) > 0.2 && Math.abs(shift) <= 0.5
    ? significant(SMOOTHINGS[best] * 4 ** shift, 2)
    : SMOOTHINGS[best];
}
