import { readFileSync } from 'node:fs';
import { expect, test } from 'vitest';
import { exportSurface } from '../../src/index.ts';
import { seededRandom, SOUTH, surveyPoints, trueHeight, WEST } from '../../scripts/survey.mjs';
import { freshPath } from '../support/files.js';
import { fingerprint, fitted, randomPlaces, rms } from '../support/surface.js';

const SURVEY = [...surveyPoints({ count: 100_000 })];

async function rejectedFrom(store) {
  const path = freshPath('rejected.xyz');
  await exportSurface(store, path, { layer: 'rejected' });
  return readFileSync(path, 'utf8').split('\n').filter(Boolean);
}

test('spikes are rejected and exported, and the surface is as good as without them', async () => {
  const random = seededRandom(3);
  const spiked = SURVEY.map(([x, y, z]) => [
    x,
    y,
    random() < 0.02 ? z + Math.sign(random() - 0.5) * (2 + 18 * random()) : z,
  ]);
  const spikes = new Set(spiked.filter((point, i) => point[2] !== SURVEY[i][2]).map((point) => point.join(' ')));
  const [plain, cleaned] = [await fitted(SURVEY), await fitted(spiked, { clean: true })];
  const [before, after] = [plain, cleaned].map(({ surface, result }) =>
    rms(randomPlaces(result.bounds, 20_000).map((at) => surface.sample(...at) - trueHeight(...at))),
  );
  expect(after).toBeLessThan(1.2 * before);

  const rejected = await rejectedFrom(cleaned.store);
  expect(cleaned.result.points).toEqual({
    read: 100_000,
    used: 100_000 - rejected.length,
    skipped: { blunder: rejected.length },
  });
  expect(rejected.filter((row) => spikes.has(row)).length).toBeGreaterThan(0.995 * spikes.size);
  expect(rejected.length).toBeLessThan(1.01 * spikes.size);
  expect(cleaned.result.zRange[1]).toBeLessThan(plain.result.zRange[1] + 0.01);

  const other = await fitted(spiked, { clean: true, tileCells: 16, workers: 2 });
  expect(await fingerprint(other.store)).toBe(await fingerprint(cleaned.store));
  await expect(rejectedFrom(plain.store)).rejects.toThrow(/not fitted with --clean/);
});

test('a 5 m step and a wreck survive, and hardly any sound point is dropped', async () => {
  const across = (x, y) => 0.8 * (x - WEST - 100) + 0.6 * (y - SOUTH - 100);
  const isOnWreck = (x, y) => Math.abs(x - WEST - 40) < 3 && Math.abs(y - SOUTH - 40) < 1.2;
  const relief = (x, y) => (across(x, y) > 0 ? 5 : 0) + (isOnWreck(x, y) ? 3 : 0);
  const { store, surface } = await fitted(
    SURVEY.map(([x, y, z]) => [x, y, z + relief(x, y)]),
    { clean: true },
  );
  const rejected = (await rejectedFrom(store)).map((row) => row.split(' ').map(Number));
  expect(rejected.length).toBeLessThan(0.0005 * SURVEY.length);
  expect(rejected.filter(([x, y]) => isOnWreck(x, y)).length).toBeLessThan(4);
  const beside = randomPlaces(surface.info.bounds, 50_000).filter(
    (at) => Math.abs(Math.abs(across(...at)) - 1.75) < 0.25,
  );
  expect(rms(beside.map((at) => surface.sample(...at) - trueHeight(...at) - relief(...at)))).toBeLessThan(0.15);
  expect(surface.sample(WEST + 40, SOUTH + 40) - trueHeight(WEST + 40, SOUTH + 40)).toBeCloseTo(3, 0);
});
