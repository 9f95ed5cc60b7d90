import { execFileSync } from 'node:child_process';
import { boundsOf, rangeOf } from '../../src/core/points.ts';
import { localSpacingsOf } from '../../src/methods/cross-validation/local-spacing.ts';
import { sortedSpacings } from '../../src/core/spacing.ts';
import { methodNamed } from '../../src/methods/index.ts';
import { fitInMemory } from '../../src/methods/driver.ts';
import { seededRandom } from '../../scripts/survey.mjs';
import { scipyPython } from './needs.js';
import { pointsFrom, sourceFrom } from './points.js';
import { withWorkspace } from '../../src/wasm/workspace.ts';

/** Random places in the unit cube, `margin` from its faces. */
export function scatter(count, dimension, seed = 1, margin = 0) {
  const random = seededRandom(seed);
  return Array.from({ length: count }, () =>
    Array.from({ length: dimension }, () => margin + (1 - 2 * margin) * random()),
  );
}

/** A square grid over the unit square, with each node moved by up to `jitter` of a step. */
export function lattice(side, jitter = 0) {
  return scatter(side * side, 2).map((shift, i) =>
    [i % side, Math.floor(i / side)].map((node, axis) => (node + jitter * (2 * shift[axis] - 1)) / (side - 1)),
  );
}

export const wave = ([x, y = 0.3, z = 0.2]) => Math.sin(3 * x + 1) * Math.cos(2 * y - z) + x * y;

/** A polynomial with every term up to the degree. */
export const polynomial =
  (degree) =>
  ([x, y = 0, z = 0]) =>
    (0.4 + x - 0.7 * y + 0.5 * z) ** degree - 0.6 * (0.2 * x + y - z - 1) ** degree + (degree > 1 ? x * y : 0);

export const worst = (items, errorOf) => items.reduce((most, item, i) => Math.max(most, Math.abs(errorOf(item, i))), 0);

export function differences(f, place, step = 1e-6) {
  const moved = (axis, by) => f(place.with(axis, place[axis] + by));
  return place.map((_, axis) => (moved(axis, step) - moved(axis, -step)) / (2 * step));
}

export function fieldInMemory(model, rows, tileCells) {
  const [method, source] = [methodNamed(model.method), sourceFrom(rows)];
  const layout = { tileCells, topCells: method.extent(model).cells };
  return withWorkspace((workspace) => fitInMemory(workspace, method, { ...model, stacks: {} }, source, layout));
}

/** A method's passes on rows of points, with no store, threads or trials. */
export async function surfaceInMemory(rows, options) {
  const sample = pointsFrom(rows);
  const localSpacings = localSpacingsOf(sample, 1);
  const extent = {
    bounds: boundsOf(sample),
    zRange: rangeOf(sample, 2),
    mostWeight: sample.stride > 4 ? rangeOf(sample, 4)[1] : 0,
  };
  const stats = { ...extent, count: rows.length, sample, localSpacings, spacings: sortedSpacings(localSpacings) };
  const { model } = await methodNamed(options.method).tune(stats, options, async (model) => ({ model, score: 0 }));
  const field = fieldInMemory(model, rows, 128);
  const [height, slopes] = [new Float64Array(1), new Float64Array(2)];
  const at = (place, level = 0) => {
    field.evaluate(pointsFrom([place]), level, height, slopes);
    return height[0];
  };
  return { model, at, gradient: (place) => (at(place), [...slopes]) };
}

/** Runs Python with `given` defined, and returns what it leaves in `answer`. */
export function askScipy(code, given) {
  const program = `import json, sys\nimport numpy as np\ngiven = json.load(sys.stdin)\n${code}\nprint(json.dumps(answer))`;
  const env = { ...process.env, OPENBLAS_NUM_THREADS: '1' };
  return JSON.parse(execFileSync(scipyPython(), ['-c', program], { input: JSON.stringify(given), env }));
}
