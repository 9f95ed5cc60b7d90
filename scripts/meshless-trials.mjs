// The experiments of Schaback and of Floater and Iske, for the tests and for bench:papers.
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { multistep, rbf } from '../dist/meshless/index.js';
import { ROOT } from './stamps.mjs';
import { seededRandom } from './survey.mjs';

export const largestError = (rows, heightAt) =>
  rows.reduce((most, [x, y, z]) => Math.max(most, Math.abs(heightAt([x, y]) - z)), 0);

/** Schaback 2000, section 8: the thin-plate Lagrange function on 49 points of a grid, along an axis beyond their disc. */
export function lagrangePeak() {
  const grid = Array.from({ length: 81 }, (_, i) => [(i % 9) / 8 - 0.5, Math.floor(i / 9) / 8 - 0.5]);
  const disc = grid.filter((place) => Math.hypot(...place) <= 0.5);
  const { at } = rbf(
    disc,
    disc.map((place) => +(Math.hypot(...place) === 0)),
  );
  const beyond = Array.from({ length: 1000 }, (_, i) => [0.5 + i / 2000, 0, 0]);
  return { points: disc.length, peak: largestError(beyond, at) };
}

/** Franke's glacier, scaled to the unit square. */
export function unitGlacier() {
  const lines = readFileSync(join(ROOT, '../shared/data/franke/vol87.dat'), 'utf8').trim().split('\n');
  const rows = lines.slice(1).map((line) => line.trim().split(/\s+/).map(Number));
  for (const axis of [0, 1]) {
    const [low, high] = [Math.min, Math.max].map((pick) => pick(...rows.map((row) => row[axis])));
    for (const row of rows) row[axis] = (row[axis] - low) / (high - low);
  }
  return rows;
}

/** Franke's function as Floater and Iske print it, which differs from the usual one in its second term. */
function printedFranke([x, y]) {
  const [u, v] = [9 * x, 9 * y];
  return (
    0.75 * Math.exp(-0.25 * (u - 2) ** 2 - 0.25 * (v - 2) ** 2) +
    0.75 * Math.exp(-((u - 2) ** 2) / 49 - (v - 2) ** 2 / 10) +
    0.5 * Math.exp(-0.25 * (u - 7) ** 2 - 0.25 * (v - 3) ** 2) -
    0.2 * Math.exp(-((u - 4) ** 2) - (v - 7) ** 2)
  );
}

/** Their table 1, and their one-step method, on 2,000 random points. Errors are the largest on a grid of `side`². */
export function floaterIske(seed, options = {}, side = 101) {
  const random = seededRandom(seed);
  const points = Array.from({ length: 2000 }, () => [random(), random()]);
  const values = points.map(printedFranke);
  const grid = Array.from({ length: side * side }, (_, i) => [
    (i % side) / (side - 1),
    Math.floor(i / side) / (side - 1),
  ]);
  const truth = grid.map((place) => [...place, printedFranke(place)]);
  const { steps } = multistep(points, values, options);
  const oneStep = rbf(points, values, { kernel: 'wendland', radius: 0.165, degree: -1 });
  return {
    steps: steps.map((step) => ({ ...step, error: largestError(truth, step.at) })),
    oneStepError: largestError(truth, oneStep.at),
  };
}
