// How closely the surface follows its fits, from the noise that held-out points show. The routines lower both figures where
// the local noise is lower.
import { median, SIGMA_PER_MAD, significant } from '../../core/numbers.js';
import type { Trial } from '../cross-validation/folds.js';
import { crossValidation } from '../cross-validation/score.js';
import type { CrossValidation } from '../model.js';
import type { PyramidModel } from './model.js';

/** A fit must matter against the RMS error, and stand out from the usual one, which in a field is all noise. */
const TOLERANCE_SHARE = 1 / 2;
const TOLERANCE_SIGMAS = 2;
const STEP_SHARE = 1 / 8;
/** The smoothing is a ratio of variances, noise to signal. Under this, only a part of the error is noise. */
const NOISY_SMOOTHING = 0.16;

function noisyShare({ smoothing }: PyramidModel): number {
  return Math.sqrt(Math.min(smoothing / NOISY_SMOOTHING, 1));
}

/** For a level, from the errors that the level above left. */
export function toleranceFor(model: PyramidModel, trial: Trial, errors: Float64Array): number {
  const single = errors.filter((_, i) => trial.isTypical[i] && !trial.inPatch[i]);
  if (single.length === 0) return 0;
  const usual = SIGMA_PER_MAD * median(single.map(Math.abs));
  const error = Math.max(TOLERANCE_SHARE * crossValidation(trial, errors)!.rms, TOLERANCE_SIGMAS * usual);
  return significant(noisyShare(model) * error, 2);
}

export function largestStepFor(model: PyramidModel, settled: CrossValidation | null): number {
  return significant(STEP_SHARE * noisyShare(model) * (settled?.rms ?? 0), 2);
}
