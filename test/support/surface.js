import { expect } from 'vitest';
import { fit, openSurface } from '../../src/index.ts';
import { seededRandom } from '../../scripts/survey.mjs';
import { digest, freshPath } from './files.js';

export function batchOf(points) {
  const rows = [...points];
  return { x: rows.map((row) => row[0]), y: rows.map((row) => row[1]), z: rows.map((row) => row[2]) };
}

/** Fits rows of [x, y, z] into a new store. Test files run side by side, so one worker each is quickest. */
export async function fitted(points, options) {
  const store = freshPath();
  const result = await fit([batchOf(points)], store, { workers: 1, ...options });
  return { store, result, surface: await openSurface(store) };
}

export function randomPlaces([west, south, east, north], count, seed = 5) {
  const random = seededRandom(seed);
  return Array.from({ length: count }, () => [west + (east - west) * random(), south + (north - south) * random()]);
}

/** A digest of the bits of many heights and slopes. */
export async function fingerprint(store) {
  const surface = await openSurface(store);
  const { x, y } = batchOf(randomPlaces(surface.info.bounds, 20_000));
  const { z, dzdx, dzdy } = surface.sampleMany(x, y);
  surface.close();
  expect(z.filter(Number.isFinite).length).toBeGreaterThan(z.length / 2);
  return digest(Buffer.concat([z, dzdx, dzdy].map((numbers) => new Uint8Array(numbers.buffer))));
}

export const rms = (errors) => Math.sqrt(errors.reduce((sum, error) => sum + error ** 2, 0) / errors.length);

/**
 * The one check that every surface must pass: near each of `places` it is finite, its gradient is the derivative of its
 * height, and both are continuous across the edges and diagonals of the cells and the edges of blocks on every level.
 */
export function expectSmooth(surface, places, stepInCells = 2 ** -17) {
  const { cell, levels, zRange } = surface.info;
  const relief = zRange[1] - zRange[0] || 1;
  const step = cell * stepInCells;
  const worst = { height: 0, slope: 0, crossings: 0 };
  places.forEach(([x, y], i) => {
    const side = cell * 2 ** (i % (levels + 4));
    const nearest = (value, size) => Math.round(value / size) * size;
    const [cornerX, cornerY] = [nearest(x, cell), nearest(y, cell)];
    const crossings = [
      [nearest(x, side), y, 1, 0],
      [x, nearest(y, side), 0, 1],
      [x, cornerY + (x - cornerX), 1, -1],
      [x, cornerY - (x - cornerX), 1, 1],
      [nearest(x, side), nearest(y, side), 1, 0.5],
    ];
    for (const [onX, onY, east, north] of crossings) {
      const [a, b] = [-step, step].map((offset) => [onX + offset * east, onY + offset * north]);
      const rise = surface.sample(...b) - surface.sample(...a);
      // The far side may be off the surface.
      if (Number.isNaN(rise)) continue;
      const [slopeA, slopeB] = [surface.gradient(...a), surface.gradient(...b)];
      const expected = [0, 1].reduce((sum, axis) => sum + ((slopeA[axis] + slopeB[axis]) / 2) * (b[axis] - a[axis]), 0);
      const rounding = Math.hypot(...slopeA) * Math.max(Math.abs(onX), Math.abs(onY)) * 2 ** -50;
      worst.height = Math.max(worst.height, Math.abs(rise - expected) - rounding);
      worst.slope = Math.max(worst.slope, Math.hypot(slopeA[0] - slopeB[0], slopeA[1] - slopeB[1]) * cell);
      worst.crossings++;
    }
    expect(surface.sample(x, y)).toSatisfy(Number.isFinite);
  });
  expect(worst.crossings).toBeGreaterThanOrEqual(places.length);
  expect(worst.height).toBeLessThan(1e-10 * (relief + Math.abs(zRange[0])));
  expect(worst.slope).toBeLessThan(2e-4 * relief);
  return worst;
}
