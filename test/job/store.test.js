import { cpSync, readdirSync, readFileSync, rmSync, truncateSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { expect, test } from 'vitest';
import { exportSurface, fit, openSurface, readInfo } from '../../dist/index.js';
import { filesUnder, fileWith, freshPath, snapshot } from '../support/files.js';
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
  const { info, samples } = JSON.parse(readFileSync(fixture(`${name}.json`), 'utf8'));
  const surface = await openSurface(store);
  expect(surface.info).toMatchObject(info);
  expect(samples.map(([x, y]) => [x, y, surface.sample(x, y), ...surface.gradient(x, y)])).toEqual(
    samples.map((row) => row.map((value) => (value === null ? NaN : expect.closeTo(value, 9)))),
  );
  await exportSurface(store, freshPath('dem.tif'));
  expect(snapshot(store)).toEqual(before);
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
