// How well a model predicts the held-out points of a trial.
import { significant } from '../../core/numbers.js';
import { countOf } from '../../core/points.js';
import type { CrossValidation, Model, ScoredModel } from '../model.js';
import type { Fold, Trial } from './folds.js';

/** Each test point's error, where `predict` writes the heights at a fold's test points. */
export function errorsOf(trial: Trial, predict: (fold: Fold, heights: Float64Array) => void): Float64Array {
  const errors = new Float64Array(trial.weights.length);
  let first = 0;
  for (const fold of trial.folds) {
    const { values, stride } = fold.test;
    const own = errors.subarray(first, (first += countOf(fold.test)));
    if (own.length > 0) predict(fold, own);
    for (let i = 0; i < own.length; i++) own[i] -= values[i * stride + 2];
  }
  return errors;
}

/** The weighted sums of squares of errors, and of the weights, for single points and for patches. */
function sumSquares({ inPatch, weights }: Trial, errors: Float64Array, isCounted?: Uint8Array): Float64Array {
  const sums = new Float64Array(4);
  for (let i = 0; i < errors.length; i++) {
    const weight = isCounted ? isCounted[i] * weights[i] : weights[i];
    if (weight === 0) continue;
    sums[2 * inPatch[i]] += weight * (errors[i] * errors[i]);
    sums[2 * inPatch[i] + 1] += weight;
  }
  return sums;
}

/**
 * Lower is better, and a difference of 0.02 is 1% of RMS error. On tracks, the patches' errors swamp the rest, as they
 * do over the surface itself. Single points get a small say of their own, so that the detail along the tracks is kept.
 * Errors below `floor` count as none.
 */
export function scoreOf(trial: Trial, errors: Float64Array, floor: number, isCounted?: Uint8Array): number {
  const [single, singleWeight, patch, patchWeight] = sumSquares(trial, errors, isCounted);
  const logMean = (sum: number, weight: number): number => Math.log((sum / weight || 0) + floor ** 2);
  return logMean(single + patch, singleWeight + patchWeight) + 0.05 * logMean(single, singleWeight);
}

/** The standard error of a score, roughly. It is large when a few patches have most of the error. */
function scoreErrorOf(trial: Trial, errors: Float64Array): number {
  const squares = errors.map((error, i) => trial.weights[i] * error ** 2);
  const total = squares.reduce((sum, square) => sum + square, 0);
  const concentration = squares.reduce((sum, square) => sum + (square / total) ** 2, 0);
  return Math.min(Math.sqrt(trial.patchPoints * concentration) || 0, 1);
}

export function crossValidation(trial: Trial, errors: Float64Array): CrossValidation | null {
  const [single, singleWeight, patch, patchWeight] = sumSquares(trial, errors, trial.isTypical);
  if (singleWeight === 0) return null;
  return {
    rms: significant(Math.sqrt(single / singleWeight)),
    patchRms: patchWeight > 0 ? significant(Math.sqrt(patch / patchWeight)) : null,
    points: trial.isTypical.reduce((sum, flag) => sum + flag, 0),
  };
}

export function scoredBy<M extends Model>(trial: Trial, errors: Float64Array, floor: number, model: M): ScoredModel<M> {
  return {
    model,
    score: scoreOf(trial, errors, floor),
    scoreError: scoreErrorOf(trial, errors),
    crossValidation: crossValidation(trial, errors),
  };
}
