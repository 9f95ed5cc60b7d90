// How closely the surface follows its fits, from the noise that held-out points show. The kernels lower both figures where
// the local noise is lower.
import { significant } from '../../geometry/statistics.js';
import type { CrossValidation } from '../trial/folds.js';
import type { PyramidModel } from './model.js';

const TOLERANCE_SHARE = 1 / 2;
const STEP_SHARE = 1 / 8;
/** The smoothing is a ratio of variances, noise to signal. Under this, only a part of the error is noise. */
const NOISY_SMOOTHING = 0.16;

function noiseOf({ smoothing }: PyramidModel, validation: CrossValidation | null): number {
  return Math.sqrt(Math.min(smoothing / NOISY_SMOOTHING, 1)) * (validation?.rms ?? 0);
}

/** For a level, from the error that the level above left. */
export function toleranceFor(model: PyramidModel, above: CrossValidation | null): number {
  return significant(TOLERANCE_SHARE * noiseOf(model, above), 2);
}

export function largestStepFor(model: PyramidModel, settled: CrossValidation | null): number {
  return significant(STEP_SHARE * noiseOf(model, settled), 2);
}
