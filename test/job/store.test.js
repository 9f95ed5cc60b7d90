import { cpSync, readdirSync, readFileSync, rmSync, truncateSync, utimesSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { expect, test } from 'vitest';
import { exportSurface, fit, openSurface, readInfo, verifyStore } from '../../src/index.ts';
import { filesUnder, fileWith, freshPath, snapshot, write } from '../support/files.js';
import { KERBED_TIME, kerbedText } from '../support/kerbed.js';
import { fingerprint } from '../support/surface.js';

const fixture = (name) => fileURLToPath(new URL(`../fixtures/${name}`, import.meta.url));

function copyOfStore(name = 'store-v1') {
  const store = freshPath();
  cpSync(fixture(name), store, { recursive: true });
  return store;
}

const edit = (path, change) => writeFileSync(path, change(readFileSync(path)));

const RELEASED = readdirSync(fixture('')).filter((name) => /^store-[^.]*$/.test(name));

test.each(RELEASED)('%s opens whole, and reading leaves it untouched', async (name) => {
  const store = copyOfStore(name);
  const before = snapshot(store);
  const { info, samples, layers } = JSON.parse(readFileSync(fixture(`${name}.json`), 'utf8'));
  const surface = await openSurface(store);
  expect(surface.info).toMatchObject(info);
  expect(samples.map(([x, y]) => [x, y, surface.sample(x, y), ...surface.gradient(x, y)])).toEqual(
    samples.map((row) => row.map((value) => (value === null ? NaN : expect.closeTo(value, 9)))),
  );
  for (const [layer, values] of Object.entries(layers?.values ?? {})) {
    const path = freshPath('layer.xyz');
    await exportSurface(store, path, { layer, resolution: layers.resolution, workers: 1 });
    const rows = readFileSync(path, 'utf8').trim().split('\n');
    expect(rows.map((row) => Number(row.split(' ')[2]))).toEqual(values.map((value) => expect.closeTo(value, 6)));
  }
  await exportSurface(store, freshPath('dem.tif'), { workers: 1, resolution: (info.bounds[2] - info.bounds[0]) / 50 });
  expect((await verifyStore(store)).damage).toEqual([]);
  expect(snapshot(store)).toEqual(before);
});

/** A copy of a store beside the file that it was fitted from. */
function besideItsInput(name) {
  const store = copyOfStore(name);
  const input = write(join(store, '../points.xyz'), kerbedText());
  utimesSync(input, KERBED_TIME, KERBED_TIME);
  return { store, input, options: { crs: 'EPSG:32632', cell: 4, workers: 1 } };
}

test('the same fit on a store of format 1 returns without touching it', async () => {
  const { store, input, options } = besideItsInput('store-v1-file');
  const before = snapshot(store);
  const result = await fit(input, store, { ...options, export: freshPath('dem.tif') });
  expect(result).toMatchObject({ formatVersion: 1, tasks: { run: 0, reused: 0 } });
  expect(snapshot(store)).toEqual(before);
});

test('an unfinished job of format 1 starts again, and says so', async () => {
  const { store, input, options } = besideItsInput('unfinished-v1');
  expect(await readInfo(store)).toMatchObject({ complete: false, formatVersion: 1, cell: 4 });
  await expect(fit(input, store, { ...options, cell: 2 })).rejects.toMatchObject({ code: 'changed' });
  const result = await fit(input, store, options);
  expect(result).toMatchObject({ formatVersion: 3, tasks: { reused: 0 } });
  expect(result.warnings).toEqual([expect.stringMatching(/unfinished job of an older tilefit.*started again/)]);
  const fresh = freshPath();
  await fit(input, fresh, options);
  expect(await fingerprint(store)).toBe(await fingerprint(fresh));
  expect(readdirSync(store)).toHaveLength(2);
});

test('a surface of format 1 stays whole while a job of format 3 replaces it, and if that job fails', async () => {
  const { store, input, options } = besideItsInput('store-v1-file');
  const manifest = () => JSON.parse(readFileSync(join(store, 'tilefit.json'), 'utf8'));
  const [released, bits] = [manifest(), await fingerprint(store)];
  const stop = new AbortController();
  const onProgress = ({ phase }) => phase === 'fit' && stop.abort();
  const replacing = fit(input, store, { ...options, overwrite: true, signal: stop.signal, onProgress });
  await expect(replacing).rejects.toMatchObject({ code: 'interrupted' });
  expect(manifest().version).toBe(3);
  expect(await fingerprint(store)).toBe(bits);
  await expect(fit(fileWith('no points'), store, { overwrite: true })).rejects.toMatchObject({ code: 'input' });
  await expect(fit(input, store, { overwrite: true, cell: 1e-9 })).rejects.toMatchObject({ code: 'usage' });
  expect(manifest()).toMatchObject({ version: 1, jobs: released.jobs });
  expect(await fingerprint(store)).toBe(bits);
});

test('a newer format is refused by name, even with --overwrite', async () => {
  const store = copyOfStore();
  edit(join(store, 'tilefit.json'), (text) => String(text).replace('"version": 1', '"version": 99'));
  const message = /format version 99.*Upgrade tilefit/;
  await expect(readInfo(store)).rejects.toThrow(message);
  await expect(openSurface(store)).rejects.toThrow(message);
  await expect(fit(fileWith('1 2 3\n'), store, { overwrite: true })).rejects.toThrow(message);
});

test.each([
  [
    'a flipped bit',
    /\b0.25000_343750$/,
    (path) => edit(path, (bytes) => bytes.map((byte, i) => (i % 2000 === 9 ? byte ^ 1 : byte))),
  ],
  ['a cut tile', /\b0.25000_343750$/, (path) => truncateSync(path, 100)],
  [
    'a zeroed trailer',
    /\b0.25000_343750$/,
    (path) => edit(path, (bytes) => bytes.fill(0, bytes.length - 12, bytes.length - 4)),
  ],
  [
    'a tile with bytes put before it',
    /\b0.25000_343750$/,
    (path) => edit(path, (bytes) => Buffer.concat([Buffer.of(1), bytes])),
  ],
  ['a lost tile', /\b0.25000_343750$/, rmSync],
  ['a lost index', /1.index$/, rmSync],
  ['an edited manifest', /json$/, (path) => edit(path, (text) => String(text).replace(/"z": \d/, '"z": 9'))],
])('%s is reported, and never read as heights', async (_, pattern, damage) => {
  const store = copyOfStore();
  const path = filesUnder(store).find((each) => pattern.test(each));
  damage(path);
  const report = { code: 'damaged', message: expect.stringContaining(path) };
  await expect(fingerprint(store)).rejects.toMatchObject(report);
  const file = freshPath('dem.tif');
  await expect(exportSurface(store, file)).rejects.toMatchObject(report);
  expect(filesUnder(join(file, '..'))).toEqual([]);
});
