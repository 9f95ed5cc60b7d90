import { execFileSync } from 'node:child_process';
import { readdirSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { mls } from '../../src/meshless/index.ts';
import { floaterIske, lagrangePeak, largestError, unitGlacier } from '../../scripts/meshless-trials.mjs';
import { ROOT } from '../../scripts/stamps.mjs';
import { surfaceInMemory } from '../support/meshless.js';
import { need } from '../support/needs.js';

test("Schaback's Lagrange function peaks at 0.000717 beyond its disc", () => {
  expect(lagrangePeak()).toEqual({ points: 49, peak: expect.closeTo(0.000717, 6) });
});

test('a variable radius keeps within 21 m of the glacier, and a wide fixed one does not', async (context) => {
  need(context, 'data');
  const glacier = unitGlacier();
  const errorOf = (options) =>
    largestError(
      glacier,
      mls(
        glacier.map((row) => row.slice(0, 2)),
        glacier.map((row) => row[2]),
        options,
      ).at,
    );
  expect(errorOf({})).toBeLessThan(21);
  expect(errorOf({ radius: 0.12 })).toBeGreaterThan(21);
  expect(largestError(glacier, (await surfaceInMemory(glacier, { method: 'mls' })).at)).toBeLessThan(21);
});

test("Floater and Iske's subsets are even, and their steps beat one step tenfold", () => {
  const { steps, oneStepError } = floaterIske(1, { trend: false }, 41);
  expect(steps.map(({ points }) => points)).toEqual([31, 125, 500, 2000]);
  for (const { uniformity } of steps.slice(0, 3)) expect(Math.abs(uniformity - 0.31)).toBeLessThan(0.08);
  expect(steps[3].error).toBeLessThan(Math.min(0.005, oneStepError / 10));
});

const PRINTS = {
  'approximate.mjs': /RMS error 0.013, and 0.017 by interpolation/,
  'implicit.mjs': /^\.{45}\n\.{13}#{19}\.{13}\n[^]*leaves the ball at 1.000/,
  'poisson.mjs': /u\(0\) = 1.00\nu\(0.5\) = 0.75\nu\(0.9\) = 0.19/,
  'rational.mjs': /rises to 2.909\n.*rises to 3.855/,
  'warp.mjs': /a landmark: 1407.0 5291.0\n[^]*beyond it: 501.0 300.0/,
};

test.each(readdirSync(join(ROOT, 'docs/examples')))('the example %s runs', (name) => {
  expect(String(execFileSync(process.execPath, [join(ROOT, 'docs/examples', name)]))).toMatch(PRINTS[name]);
});
