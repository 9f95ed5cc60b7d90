// The variance of a new measurement is a weighted sum of four terms. Two are noise, and two grow in gaps.
import { quantile, significant, sumOver } from '../../core/numbers.js';
import type { Calibration } from '../../store/job.js';
import { CLUES } from './clues.js';

const TERMS = 4;
const FIRST_GAP_TERM = 2;
/** Roughness is itself a noisy estimate, so its extremes are drawn in. */
const ROUGHNESS_POWER = 0.85;

const terms = new Float64Array(TERMS);

function termsOf(clues: Float64Array, at: number, gap: number): Float64Array {
  const distance = clues[at + 2];
  terms[0] = 1;
  terms[1] = clues[at];
  // A ring across a gap wider than those that were tested lies partly in it, where the surface is too smooth.
  terms[2] =
    clues[at + 1] ** ROUGHNESS_POWER * (distance / clues[at + 3] || 0) ** 4 * (1 + (distance / gap) ** 2) ** 0.25;
  terms[3] = distance * distance;
  return terms;
}

export function standardErrors(
  { weights, gap }: Calibration,
  clues: Float64Array,
  out = new Float64Array(clues.length / CLUES) as Float64Array,
): Float64Array {
  for (let at = 0; at < clues.length; at += CLUES)
    out[at / CLUES] = Math.sqrt(weighted(termsOf(clues, at, gap), weights));
  return out;
}

const weighted = (row: Float64Array, weights: number[]): number =>
  row[0] * weights[0] + row[1] * weights[1] + row[2] * weights[2] + row[3] * weights[3];

/** Held-out points of one kind. */
export interface Tests {
  errors: Float64Array;
  clues: Float64Array;
}

const FEWEST_TESTS = 8;
const ROUNDS = 16;
/** Errors are taken to follow Student's t with this many degrees of freedom, so that blunders do not set the weights. */
const FREEDOM = 4;
/** The shares that are to lie within 1.96 σ. The surface knows the ground that a patch hid, so patches get some to spare. */
const COVERED = { alone: 0.955, inPatches: 0.98, inPatchesAtLeast: 0.96 };

/** Maximum likelihood by multiplicative updates, then scaled to cover each kind of test. Undefined if they are too few. */
export function calibrate(alone: Tests, inPatches: Tests): Calibration | undefined {
  if (alone.errors.length < FEWEST_TESTS) return undefined;
  const widest = inPatches.errors.length < FEWEST_TESTS ? alone : inPatches;
  const gap =
    significant(
      quantile(
        widest.clues.filter((_, at) => at % CLUES === 2),
        0.75,
      ),
    ) || 1;
  const rows = [alone, inPatches].flatMap(({ errors, clues }) =>
    Array.from(errors, (error, i) => ({ square: error * error, terms: termsOf(clues, CLUES * i, gap).slice() })),
  );
  const total = sumOver(rows, ({ square }) => square);
  let weights = Array.from(terms, (_, k) => total / TERMS / (sumOver(rows, (row) => row.terms[k]) || Infinity));
  if (total === 0) return { weights, gap };
  // Where many errors are exactly 0, the likelihood has no maximum.
  const least = (1e-9 * total) / rows.length;
  for (let round = 0; round < ROUNDS; round++) {
    const [up, down] = [new Float64Array(TERMS), new Float64Array(TERMS)];
    for (const row of rows) {
      const variance = weighted(row.terms, weights) + least;
      const ratio = ((FREEDOM + 1) * row.square) / (FREEDOM * variance + row.square);
      for (let k = 0; k < TERMS; k++) {
        up[k] += (row.terms[k] * ratio) / variance;
        down[k] += row.terms[k] / variance;
      }
    }
    weights = weights.map((weight, k) => weight * (up[k] / down[k] || 0));
  }
  weights[0] += least;
  const shortfall = ({ errors, clues }: Tests, share: number): number =>
    (quantile(
      standardErrors({ weights, gap }, clues).map((sigma, i) => Math.abs(errors[i]) / sigma),
      share,
    ) /
      1.96) **
      2 || 1;
  const scale = (from: number, factor: number) =>
    (weights = weights.map((weight, k) => (k < from ? weight : weight * factor)));
  for (let round = 0; round < 4 && widest === inPatches; round++) {
    scale(0, shortfall(alone, COVERED.alone));
    scale(FIRST_GAP_TERM, Math.min(Math.max(shortfall(inPatches, COVERED.inPatches), 1), 2));
  }
  scale(0, shortfall(alone, COVERED.alone));
  // On tracks the single points are in gaps too, and would scale the gaps' terms down with the noise's.
  if (widest === inPatches) scale(FIRST_GAP_TERM, Math.max(shortfall(inPatches, COVERED.inPatchesAtLeast), 1));
  return { weights: weights.map((weight) => significant(weight)), gap };
}
