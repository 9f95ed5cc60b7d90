// How well a model predicts the held-out points of a trial.
import { hashOfPlace } from '../../core/hash.js';
import { significant } from '../../core/numbers.js';
import { countOf } from '../../core/points.js';
import type { CrossValidation, Model, ScoredModel } from '../model.js';
import type { Fold, Trial } from './folds.js';

const MOST_HELD_OUT = 1000;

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

/** The weighted sums of the errors' sizes to a power, and of the weights, for single points and for patches. */
function sumPowers(
  { inPatch, weights }: Trial,
  errors: Float64Array,
  isCounted?: Uint8Array,
  power: 1 | 2 = 2,
): Float64Array {
  const sums = new Float64Array(4);
  for (let i = 0; i < errors.length; i++) {
    const weight = isCounted ? isCounted[i] * weights[i] : weights[i];
    if (weight === 0) continue;
    sums[2 * inPatch[i]] += weight * (power === 2 ? errors[i] * errors[i] : Math.abs(errors[i]));
    sums[2 * inPatch[i] + 1] += weight;
  }
  return sums;
}

/**
 * Lower is better, and a difference of 0.02 is 1% of RMS error. On tracks, the patches' errors swamp the rest, as they
 * do over the surface itself. Single points get a small say of their own, so that the detail along the tracks is kept.
 * Errors below `floor` count as none. With a `power` of 1 it is of the mean error, which a few wild points cannot sway.
 */
export function scoreOf(
  trial: Trial,
  errors: Float64Array,
  floor: number,
  isCounted?: Uint8Array,
  power: 1 | 2 = 2,
): number {
  const [single, singleWeight, patch, patchWeight] = sumPowers(trial, errors, isCounted, power);
  const logMean = (sum: number, weight: number): number => (2 / power) * Math.log((sum / weight || 0) + floor ** power);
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
  const [single, singleWeight, patch, patchWeight] = sumPowers(trial, errors, trial.isTypical);
  if (singleWeight === 0) return null;
  return {
    rms: significant(Math.sqrt(single / singleWeight)),
    patchRms: patchWeight > 0 ? significant(Math.sqrt(patch / patchWeight)) : null,
    points: trial.isTypical.reduce((sum, flag) => sum + flag, 0),
  };
}

/** Some of the typical tests of one kind. Neither they nor their order depend on the order of the points. */
function heldOutOf({ folds, inPatch, isTypical }: Trial, errors: Float64Array, kind: number): Float64Array {
  const isOfKind = (i: number): boolean => inPatch[i] === kind && isTypical[i] === 1 && Number.isFinite(errors[i]);
  const share = MOST_HELD_OUT / inPatch.reduce((count, _, i) => count + +isOfKind(i), 0);
  const rows: number[][] = [];
  let i = 0;
  for (const { values, stride } of folds.map(({ test }) => test)) {
    for (let at = 0; at < values.length; at += stride, i++) {
      const isKept = isOfKind(i) && hashOfPlace(values[at], values[at + 1], 6) < share;
      if (isKept) rows.push([values[at], values[at + 1], values[at + 2], errors[i]]);
    }
  }
  rows.sort((a, b) => a[0] - b[0] || a[1] - b[1] || a[2] - b[2] || a[3] - b[3]);
  const step = Math.ceil(rows.length / (2 * MOST_HELD_OUT));
  return Float64Array.from(rows.filter((_, row) => row % step === 0).flat());
}

export function scoredBy<M extends Model>(trial: Trial, errors: Float64Array, floor: number, model: M): ScoredModel<M> {
  return {
    model,
    // By squares alone, one wild patch could choose the settings.
    score: (scoreOf(trial, errors, floor) + scoreOf(trial, errors, floor, undefined, 1)) / 2,
    scoreError: scoreErrorOf(trial, errors),
    crossValidation: crossValidation(trial, errors),
    heldOut: [heldOutOf(trial, errors, 0), heldOutOf(trial, errors, 1)],
  };
}
