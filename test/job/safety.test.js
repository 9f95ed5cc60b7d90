// What could lose a user's data or work, and what laptops and containers do differently.
import { spawnSync } from 'node:child_process';
import { linkSync, mkdirSync, readdirSync, readFileSync, renameSync, symlinkSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { beforeAll, describe, expect, test } from 'vitest';
import { exportSurface, fit, openSurface } from '../../src/index.ts';
import { cpuQuota } from '../../src/system/limits.ts';
import { ROOT } from '../../scripts/stamps.mjs';
import { SOUTH, surveyPoints, WEST } from '../../scripts/survey.mjs';
import { MAIN, start, startNode, tilefit } from '../support/cli.js';
import { asText, fileWith, freshPath, snapshot, write } from '../support/files.js';
import { fingerprint, fitted } from '../support/surface.js';

const POINTS = [...surveyPoints({ count: 1200 })];
const TEXT = asText(POINTS);
const QUICK = { cell: 2, smoothing: 0.1, workers: 1 };
const FLAGS = ['--cell', 2, '--smoothing', 0.1];
const support = (name) => ['--import', join(ROOT, 'test/support', name), MAIN];
const withEnv = (env) => ({ env: { ...process.env, ...env } });
const refused = (message) => ({ code: 'usage', message: expect.stringMatching(message) });

describe('an export never replaces', () => {
  const corners = [
    [WEST, SOUTH],
    [WEST + 20, SOUTH],
    [WEST, SOUTH + 20],
    [WEST, SOUTH],
  ];
  const clipText = JSON.stringify({ type: 'Polygon', coordinates: [corners] });
  let folder;
  const at = (...path) => join(folder, ...path);

  beforeAll(async () => {
    folder = freshPath('job');
    write(at('in/wells.csv'), TEXT);
    const clip = write(at('edge.geojson'), clipText);
    await fit([write(at('survey.xyz'), TEXT), at('in')], at('site'), { ...QUICK, clip, clean: true });
    symlinkSync(at('survey.xyz'), at('link.xyz'));
    linkSync(at('survey.xyz'), at('hard.xyz'));
    symlinkSync(folder, at('in/up'));
    symlinkSync(at('site/tilefit.json'), at('manifest.tif'));
  });

  test.each(['survey.xyz', 'in/wells.csv', 'link.xyz', 'hard.xyz', 'in/up/survey.xyz'])(
    'the input %s',
    async (name) => {
      await expect(exportSurface(at('site'), at(name))).rejects.toMatchObject(refused(/is an input of/));
      expect(readFileSync(at(name), 'utf8')).toBe(TEXT);
    },
  );

  test("the clip, or the store's own files, but may go in the store's folder", async () => {
    const before = snapshot(at('site'));
    await expect(exportSurface(at('site'), at('edge.geojson'))).rejects.toMatchObject(refused(/--clip/));
    const surface = readdirSync(at('site')).find((name) => name.startsWith('surface-'));
    for (const path of [at('site', surface, 'dem.tif'), at('manifest.tif')])
      await expect(exportSurface(at('site'), path)).rejects.toMatchObject(refused(/store's own files/));
    expect(snapshot(at('site'))).toEqual(before);
    expect((await exportSurface(at('site'), write(at('site/grid.xyz'), 'earlier'))).bytes).toBeGreaterThan(100);
  });

  test('an input after the store has moved, one that was piped in, or one of the fit that exports', async () => {
    const [input, store, moved] = [fileWith(TEXT), freshPath(), join(freshPath('deeper'), 'site')];
    await expect(fit(input, store, { export: input })).rejects.toMatchObject(refused(/is an input of/));
    await fit(input, store, QUICK);
    mkdirSync(dirname(moved));
    renameSync(store, moved);
    await tilefit(['fit', '-', '-o', store, ...FLAGS], TEXT);
    for (const each of [moved, store])
      await expect(exportSurface(each, input)).rejects.toMatchObject(refused(/is an input of/));
    expect(readFileSync(input, 'utf8')).toBe(TEXT);
  });
});

test('a job resumes with its inputs in another order', async () => {
  const inputs = [0, 1, 2].map((part) => fileWith(asText(POINTS.slice(100 * part ** 2, 100 * (part + 1) ** 2))));
  const [store, whole] = [freshPath(), freshPath()];
  const controller = new AbortController();
  const onProgress = ({ done, total }) => done > total / 4 && controller.abort();
  await expect(fit(inputs, store, { ...QUICK, signal: controller.signal, onProgress })).rejects.toThrow(/Interrupted/);
  expect((await fit(inputs.toReversed(), store, QUICK)).tasks.reused).toBeGreaterThan(0);
  await fit(inputs, whole, QUICK);
  expect(await fingerprint(store)).toBe(await fingerprint(whole));
});

describe('an export', () => {
  let store;
  beforeAll(async () => ({ store } = await fitted(POINTS, QUICK)));

  test("clears a killed one's draft, and leaves those of a running one and of other names", async () => {
    const path = freshPath('dem.tif');
    const other = write(join(dirname(path), '.other.tif.ffffffffffff.partial'), '');
    const drafts = () => readdirSync(dirname(path)).filter((name) => name.startsWith('.dem.tif'));
    const { child, ended } = start(['export', store, path, '--resolution', 0.001, '--workers', 1]);
    await expect.poll(drafts, { timeout: 60_000 }).toHaveLength(1);
    child.kill('SIGSTOP');
    await exportSurface(store, path, { workers: 1 }).finally(() => child.kill('SIGKILL'));
    await ended;
    expect(drafts()).toHaveLength(1);
    await exportSurface(store, path, { workers: 1 });
    expect(readdirSync(dirname(path)).map((name) => join(dirname(path), name))).toEqual([other, path]);
  });

  test('waits for a scanner to let go, and says so when a GIS never does', async () => {
    const path = fileWith('earlier', 'dem.tif');
    const held = (times) =>
      startNode([...support('held-file.js'), 'export', store, path], withEnv({ HELD: times })).ended;
    expect(await held('Infinity')).toMatchObject({
      code: 1,
      stderr: expect.stringMatching(/dem\.tif: it is open in another program/),
    });
    expect([readdirSync(dirname(path)), readFileSync(path, 'utf8')]).toEqual([['dem.tif'], 'earlier']);
    expect((await held('3')).code).toBe(0);
    expect(readFileSync(path, 'latin1')).toMatch(/^II\*/);
  });
});

test('a fit outlasts a scanner that holds each of its files for a moment', async () => {
  const args = [...support('held-file.js'), 'fit', fileWith(TEXT), '-o', freshPath(), ...FLAGS];
  expect((await startNode(args, withEnv({ HELD: '1' })).ended).code).toBe(0);
});

test('wildcards are expanded, and lists may have spaces', async () => {
  const folder = freshPath('flight [2]');
  for (const name of ['a1.xyz', 'a2.xyz', 'b1.xyz', 'deep/er/a3.xyz', '.a4.xyz']) write(join(folder, name), TEXT);
  const files = async (pattern) => (await fit(join(folder, pattern), freshPath(), QUICK)).points.read / POINTS.length;
  expect(await Promise.all(['*.xyz', '?1.xyz', '[!b][1-3].xyz', '**/a*.xyz'].map(files))).toEqual([3, 2, 2, 3]);
  await expect(files('*.las')).rejects.toMatchObject({
    code: 'input',
    message: expect.stringMatching(/\*\.las: no file/),
  });
  const { columns } = await fit(join(folder, 'a1.xyz'), freshPath(), { ...QUICK, columns: '2 1 3', nodata: '-9 -99' });
  expect(columns[0].x.number).toBe(2);
});

test("Finder's and Explorer's files do not make a folder someone else's", async () => {
  const [store, folder] = [freshPath(), dirname(fileWith(TEXT))];
  for (const name of ['.DS_Store', 'Thumbs.db', 'desktop.ini'])
    for (const each of [store, folder]) write(join(each, name), '\0');
  expect((await fit(folder, store, QUICK)).warnings).toEqual([]);
});

test('400 inputs are fitted with 256 open files', () => {
  const folder = freshPath('tiles');
  for (let i = 0; i < 400; i++) write(join(folder, `${i}.xyz`), asText(POINTS.slice(3 * i, 3 * i + 3)));
  const command = [process.execPath, MAIN, 'fit', folder, '-o', freshPath(), ...FLAGS, '--workers', 4];
  const { status, stderr } = spawnSync('sh', ['-c', 'ulimit -n 256 && exec "$@"', 'sh', ...command], {
    encoding: 'utf8',
  });
  expect([status, stderr]).toEqual([0, expect.stringContaining('1,200 used')]);
});

test.each([
  ['0::/\n', { 'cpu.max': '150000 100000\n' }, 1.5],
  ['0::/\n', { 'cpu.max': 'max 100000\n' }, Infinity],
  ['0::/pod/box\n', { 'pod/cpu.max': '200000 100000\n', 'pod/box/cpu.max': 'max 100000\n' }, 2],
  [
    '5:memory:/a\n4:cpu,cpuacct:/docker/a\n',
    { 'cpu/cpu.cfs_quota_us': '50000\n', 'cpu/cpu.cfs_period_us': '100000\n' },
    0.5,
  ],
  ['4:cpu,cpuacct:/\n', { 'cpu/cpu.cfs_quota_us': '-1\n', 'cpu/cpu.cfs_period_us': '100000\n' }, Infinity],
])('the CPU quota of the groups %j with %j is %f', (groups, files, cores) => {
  const mount = freshPath('cgroup');
  for (const [name, text] of Object.entries(files)) write(join(mount, name), text);
  expect(cpuQuota(groups, mount)).toBe(cores);
});

describe('the library', () => {
  test('takes a switch that is off for one that is not given', async () => {
    const [input, store] = [fileWith(asText(POINTS.slice(0, 100))), freshPath()];
    await fit(input, store, { method: 'shepard', interpolate: false, workers: 1 });
    const surface = await openSurface(store);
    for (const [x, y, z] of POINTS.slice(0, 100)) expect(surface.sample(x, y)).toBeCloseTo(z, 6);
    expect((await fit(input, store, { method: 'shepard', composite: false })).tasks).toEqual({ run: 0, reused: 0 });

    surface.close();
    const uses = [
      () => surface.sample(0, 0),
      () => surface.sampleMany([0], [0]),
      () => surface.secondDerivatives(0, 0),
    ];
    for (const use of uses) expect(use).toThrow(/closed/);
  });

  test('calls a missing input or clip an input error', async () => {
    await expect(fit(freshPath('no.xyz'), freshPath())).rejects.toMatchObject({ code: 'input' });
    await expect(fit(fileWith(TEXT), freshPath(), { clip: freshPath('no.json') })).rejects.toMatchObject({
      code: 'input',
    });
  });

  test("keeps the stack of a worker's bug as the cause", async () => {
    const { threadExecutor } = await import('../../src/engine/executor.ts');
    const executor = threadExecutor(1);
    const error = await executor.run('read', {}).catch((thrown) => thrown);
    await executor.close();
    expect(error).toMatchObject({
      code: 'system',
      cause: { name: 'TypeError', stack: expect.stringMatching(/at loadReader/) },
    });
  });

  test('warns of a store that is named like an export', async () => {
    const { warnings } = await fit(fileWith(TEXT), freshPath('dem.tif'), QUICK);
    expect(warnings).toEqual([expect.stringMatching(/dem\.tif is a folder.*--export/)]);
  });
});
