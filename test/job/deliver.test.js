import { existsSync, readdirSync, readFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { expect, test } from 'vitest';
import { exportSurface, fit, readInfo } from '../../src/index.ts';
import { surveyPoints } from '../../scripts/survey.mjs';
import { start, startNode, tilefit } from '../support/cli.js';
import { asText, digest, fileWith, freshPath } from '../support/files.js';

const input = fileWith(asText(surveyPoints({ count: 5000 })));
const digestOf = (path) => digest(readFileSync(path));

test('fit --export writes what export would, and gives each flag to the files that take it', async () => {
  const cwd = dirname(freshPath());
  const files = { 'dem.tif': {}, 'shade.png': { exaggeration: 3 }, 'lines.geojson': { interval: 0.5 } };
  const flags = Object.keys(files).flatMap((file) => ['--export', file]);
  const args = ['fit', input, ...flags, '--resolution', 0.5, '--interval', 0.5, '--exaggeration', 3];
  const { code, stderr } = await start(args, { cwd }).ended;
  expect(code).toBe(0);
  expect(stderr).toMatch(
    /^Wrote dem.tif: .*\nWrote shade.png: .*\nWrote lines.geojson: .*\nNext:\n +tilefit serve dem.tilefit /m,
  );
  expect(readdirSync(cwd).sort()).toEqual(['dem.tif', 'dem.tilefit', 'lines.geojson', 'shade.png']);
  expect(readdirSync(join(cwd, 'dem.tilefit'))).not.toContain('tilefit-work');
  for (const [file, own] of Object.entries(files)) {
    const apart = freshPath(file);
    await exportSurface(join(cwd, 'dem.tilefit'), apart, { resolution: 0.5, workers: 1, ...own });
    expect(digestOf(join(cwd, file))).toBe(digestOf(apart));
  }
});

test('the next commands that a fit shows can be pasted into a shell', async () => {
  const store = freshPath("Ann's site");
  const { stderr } = await tilefit(['fit', input, '-o', store]);
  expect(stderr).toContain(`tilefit export '${dirname(store)}/Ann'\\''s site' dem.tif `);
});

test('a job that is killed while it exports goes on from its finished surface', async () => {
  const [file, whole] = [freshPath('dem.tif'), freshPath('dem.tif')];
  const options = { export: file, resolution: 0.05, workers: 1 };
  const order = { input, options, phase: 'export', report: 2, delay: 0 };
  const script = new URL('../support/killed-fit.js', import.meta.url).pathname;
  expect((await startNode([script, JSON.stringify(order)]).ended).signal).toBe('SIGKILL');
  expect(existsSync(file)).toBe(false);
  const { tasks, store, exports } = await fit(input, undefined, options);
  expect({ tasks, store, exports }).toMatchObject({
    tasks: { run: 0 },
    store: file.replace(/tif$/, 'tilefit'),
    exports: [{ file, grid: { resolution: 0.05 } }],
  });
  expect(readdirSync(store)).not.toContain('tilefit-work');
  await fit(input, undefined, { ...options, export: whole });
  expect(digestOf(file)).toBe(digestOf(whole));
});

test.each([
  [{ export: 'dem.jpg' }, /extension chooses the format/],
  [{ export: ['a.tif', 'b.png'], interval: 1 }, /--interval has no effect on these exports/],
  [{ export: 'a.tif', exaggeration: 2 }, /--exaggeration has no effect on --layer height/],
  [{ export: 'a.png', layer: 'slope' }, /.png cannot hold --layer slope/],
  [{ export: ['a.tif', './a.tif'] }, /named twice/],
  [{ export: 'no/such/a.tif' }, /folder no.such does not exist/],
  [{ export: 'a.csv' }, /Add --clean/],
  [{ resolution: 1 }, /--resolution has no effect without --export/],
])('%j is refused before anything is fitted', async (options, message) => {
  const store = freshPath();
  await expect(fit(input, store, options)).rejects.toThrow(message);
  expect(existsSync(store)).toBe(false);
});

test('an export that fails leaves the surface finished', async () => {
  const store = freshPath();
  const options = { export: join(store, 'dem.tif'), resolution: 1e-6, workers: 1 };
  await expect(fit(input, store, options)).rejects.toThrow(/which is too many/);
  expect(await readInfo(store)).toMatchObject({ complete: true });
  expect(readdirSync(store)).not.toContain('tilefit-work');
});
