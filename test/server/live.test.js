import { mkdirSync, readdirSync, writeFileSync } from 'node:fs';
import { join, sep } from 'node:path';
import { expect, test, vi } from 'vitest';
import { createTileHandler, fit, serve } from '../../src/index.ts';
import { ROOT } from '../../scripts/stamps.mjs';
import { CRS, SOUTH, surveyPoints, trueHeight, WEST } from '../../scripts/survey.mjs';
import { start, startNode, tilefit } from '../support/cli.js';
import { asText, filesUnder, fileWith, freshPath } from '../support/files.js';
import { batchOf, fingerprint, fitted, randomPlaces, rms } from '../support/surface.js';
import { fitUntil, handlerOf, pathOf, pixelsOf, tileOver } from '../support/tiles.js';

const QUICKLY = { workers: 1, cell: 1, smoothing: 0.1 };
const isTuning = ({ phase }) => phase === 'tune';
const isAssessing = ({ phase }) => phase === 'assess';

test('a fit is served from its sample, then level by level, and is the same for being watched', async (context) => {
  const points = [...surveyPoints({ count: 100_000, noise: 0.02 })];
  const [store, options] = [freshPath(), { ...QUICKLY, crs: CRS, cell: 0.5 }];
  const { get, json, sceneWhen } = await handlerOf(context, store, { watch: true });
  const places = randomPlaces([WEST + 5, SOUTH + 5, WEST + 195, SOUTH + 195], 60);
  const error = async () =>
    rms(await Promise.all(places.map(async ([x, y]) => (await json(`sample?x=${x}&y=${y}`)).z - trueHeight(x, y))));

  expect(await json('info')).toMatchObject({ complete: false, bounds: null });
  const early = await get('relief/0/0/0.png');
  expect([early.status, early.headers.get('retry-after')]).toEqual([503, '1']);

  await fitUntil([batchOf(points)], store, options, isTuning);
  const sketch = (await sceneWhen(({ surface }) => surface)).surface;
  expect(sketch.preview.isSketch).toBe(true);
  expect(await json('info')).toMatchObject({ complete: false, progress: { phase: 'tune', stopped: true } });
  const errors = [await error()];
  const tile = tileOver((await json('relief.json')).center, 19);
  const provisional = await get(pathOf('relief', tile));
  expect(['cache-control', 'etag'].map((name) => provisional.headers.get(name))).toEqual(['no-store', null]);
  expect(pixelsOf(Buffer.from(await provisional.arrayBuffer()))(128, 128)[3]).toBe(255);
  expect((await get(pathOf('residual', tile))).status).toBe(503);

  const hasLevel = (level) => filesUnder(store).some((path) => path.endsWith(`${sep}${level}${sep}index`));
  await fitUntil([batchOf(points)], store, options, ({ phase }) => phase === 'fit' && hasLevel(1));
  const levels = (await sceneWhen(({ surface }) => !surface.preview.isSketch)).surface;
  expect(levels.preview.cell).toBe(1);
  errors.push(await error());

  await fit([batchOf(points)], store, options);
  const last = await sceneWhen(({ surface }) => !surface.preview);
  expect([last.fitting, (await json('info')).complete]).toEqual([null, true]);
  expect(new Set([sketch, levels, last.surface].map(({ version }) => version.split('.')[0])).size).toBe(1);
  expect((await get(pathOf('relief', tile))).headers.get('etag')).toBeTruthy();
  expect(errors[0]).toBeLessThan(0.1);
  expect(errors[1]).toBeLessThan(Math.min(0.02, errors[0]));
  expect(readdirSync(store)).toEqual([expect.stringMatching(/^surface-/), 'tilefit.json']);
  expect(await fingerprint(store)).toBe(await fingerprint((await fitted(points, options)).store));
});

const slope = (x, y) => 20 + 3 * x + 2 * y;
const SQUARE = [
  [9, 48],
  [9.6, 48],
  [9.6, 49],
  [9, 49],
  [9, 48],
];

test.for([
  ['a filter, in degrees', { clean: true, crs: 'EPSG:4326' }],
  [
    'a stretch, a logarithm, a gap and a clip',
    { anisotropy: '3,30', log: true, maxGap: 0.1, clip: { type: 'Polygon', coordinates: [SQUARE] } },
  ],
  ['a method that has no coarse levels', { method: 'mls', smoothing: undefined, cell: undefined }],
])('a job with %s can be seen before it is finished', async ([, more], context) => {
  const input = [batchOf(randomPlaces([9, 48, 10, 49], 1500).map(([x, y]) => [x, y, slope(x, y)]))];
  const [store, options] = [freshPath(), { ...QUICKLY, cell: 0.03, ...more }];
  const { json, sceneWhen } = await handlerOf(context, store, { watch: true });
  for (const isSketch of [true, false]) {
    await fitUntil(input, store, options, isSketch ? ({ phase }) => phase !== 'read' : isAssessing);
    await sceneWhen(({ surface }) => surface?.preview.isSketch === isSketch);
    const heights = await Promise.all([9.5, 9.8, 11].map(async (x) => (await json(`sample?x=${x}&y=48.5`)).z));
    const isClipped = more.clip && !isSketch;
    expect(heights).toEqual([
      expect.closeTo(slope(9.5, 48.5), 2),
      isClipped ? null : expect.closeTo(slope(9.8, 48.5), 2),
      null,
    ]);
  }
});

test.for([[1], [2], [5]])('a job of %i points has a sketch', async ([count], context) => {
  const [store, points] = [freshPath(), randomPlaces([0, 0, 9, 9], count).map((place) => [...place, 7])];
  await fitUntil([batchOf(points)], store, { workers: 1 }, isTuning);
  const { json } = await handlerOf(context, store);
  expect((await json(`sample?x=${points[0][0]}&y=${points[0][1]}`)).z).toBeCloseTo(7, 6);
});

test('a refit replaces a surface only when it is finished, unless it is watched, and the two are never mixed', async (context) => {
  const flat = (z) => [batchOf(randomPlaces([0, 0, 10, 10], 200).map((at) => [...at, z]))];
  const store = freshPath();
  await fit(flat(1), store, QUICKLY);
  const [plain, watching] = await Promise.all(
    [{}, { watch: true }].map((options) => handlerOf(context, store, options)),
  );
  const old = (await plain.sceneWhen(() => true)).surface.version;
  const heights = () => Promise.all([plain, watching].map(async ({ json }) => (await json('sample?x=5&y=5')).z));

  await fitUntil(flat(2), store, { ...QUICKLY, overwrite: true }, isAssessing);
  await Promise.all([plain.sceneWhen(({ fitting }) => fitting), watching.sceneWhen(({ surface }) => surface.preview)]);
  expect(await heights()).toEqual([1, 2]);
  const statuses = () =>
    Promise.all([plain, watching].map(async ({ get }) => (await get(`relief/0/0/0.png?surface=${old}`)).status));
  expect(await statuses()).toEqual([200, 204]);

  await fit(flat(2), store, QUICKLY);
  await plain.sceneWhen(({ fitting }) => !fitting);
  expect([await heights(), await statuses()]).toEqual([
    [2, 2],
    [204, 204],
  ]);
});

test('a job that is killed is seen to have stopped, and a torn file shows nothing wrong', async (context) => {
  const [input, store] = [fileWith(asText(surveyPoints({ count: 3000 }))), freshPath()];
  const job = { input, store, options: QUICKLY, phase: 'assess', report: 0, delay: 0 };
  await startNode([join(ROOT, 'test/support/killed-fit.js'), JSON.stringify(job)]).ended;
  const { sceneWhen } = await handlerOf(context, store);
  vi.useFakeTimers({ toFake: ['Date'], now: Date.now() + 60_000 });
  context.onTestFinished(() => vi.useRealTimers());
  await sceneWhen(({ fitting }) => {
    vi.setSystemTime(Date.now() + 5000);
    return fitting.isStopped;
  });
  vi.useRealTimers();

  await fitUntil(input, store, QUICKLY, isAssessing);
  writeFileSync(
    filesUnder(store).find((path) => path.endsWith('snapshot')),
    'torn',
  );
  expect((await (await handlerOf(context, store)).json('viewer/scene.json')).surface).toBeNull();
});

test('without watch, the store must be there', async () => {
  const folder = freshPath();
  await expect(serve(folder, { port: 0 })).rejects.toThrow(/no such folder/);
  mkdirSync(folder);
  await expect(createTileHandler(folder)).rejects.toThrow(/not a tilefit store/);
});

test('fit --serve serves while it reads, reports, and goes on until Ctrl-C', async () => {
  const store = freshPath();
  const { child, says, output, ended } = start(['fit', '-', '-o', store, '--serve', '--port', 0, '--workers', 1]);
  try {
    await says(/watch the fit/);
    const json = async (path) => (await fetch(output.stdout.trim() + path)).json();
    expect((await json('info')).complete).toBe(false);
    const taken = await tilefit(['fit', '-', '-o', freshPath(), '--serve', '--port', new URL(output.stdout).port]);
    expect([taken.code, taken.stderr]).toEqual([1, expect.stringMatching(/is in use/)]);
    child.stdin.end('0 0 4\n9 0 4\n0 9 4\n9 9 4\n');
    await says(/Fitted .*residuals.*Still serving/s);
    await expect.poll(async () => (await json('info')).complete, { timeout: 10_000 }).toBe(true);
    expect((await json('sample?x=5&y=5')).z).toBe(4);
  } finally {
    child.kill('SIGINT');
  }
  expect((await ended).code).toBe(130);
  expect(await tilefit(['fit', '-', '-o', store, '--port', 1])).toMatchObject({
    code: 2,
    stderr: expect.stringMatching(/--port has no effect without --serve/),
  });
});
