// npm run test:windows. The command runs with Windows Node, and what it makes is set beside what this system makes.
import assert from 'node:assert/strict';
import { mkdirSync, mkdtempSync, readdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { after, before, test } from 'node:test';
import { createTileHandler, exportSurface, fit, openSurface, readInfo } from '../../dist/index.js';
import { ROOT } from '../../scripts/stamps.mjs';
import { CRS, surveyPoints } from '../../scripts/survey.mjs';
import { prepareWine, startWindowsNode, until, windowsPath } from './wine.js';

const POINTS = [...surveyPoints({ count: 200_000 })];
const FILES = 8;
const FIT = ['--columns', 'east north up', '--crs', CRS, '--cell', 0.5, '--smoothing', 0.1, '--tile-cells', 64];
/** Opens a file and shares it with no other program, as libuv's UV_FS_O_EXLOCK does. */
const HOLD = "fs.openSync(process.argv[1], 0x10000000); console.log('held'); setInterval(() => {}, 1000)";

const folder = mkdtempSync(join(tmpdir(), 'tilefit levé '));
const at = (...path) => join(folder, ...path);
const start = (...args) => startWindowsNode([windowsPath(join(ROOT, 'dist/cli/main.js')), ...args], folder);
const drafts = () => readdirSync(folder).filter((name) => name.endsWith('.partial'));

async function succeeds(...args) {
  const { code, output } = await start(...args).ended;
  assert.equal(code, 0, output);
  return output;
}

async function assertSameExport(store, name) {
  await succeeds('export', store, name);
  await exportSurface(at('native'), at(`native-${name}`));
  assert.ok(readFileSync(at(name)).equals(readFileSync(at(`native-${name}`))), `${name} differs`);
}

before(async () => {
  prepareWine();
  mkdirSync(at('lines'));
  for (let file = 0; file < FILES; file++) {
    const rows = POINTS.slice((file * POINTS.length) / FILES, ((file + 1) * POINTS.length) / FILES);
    writeFileSync(at('lines', `${file}.CSV`), `east,north,up\r\n${rows.join('\r\n')}\r\n`);
  }
  await fit(at('lines'), at('native'), { crs: CRS, cell: 0.5, smoothing: 0.1 });
});
after(() => rmSync(folder, { recursive: true }));

test('fit expands a wildcard, into a folder that Explorer has seen, and leaves no scratch files', async () => {
  mkdirSync(at('site'));
  writeFileSync(at('site', 'Thumbs.db'), '');
  assert.match(await succeeds('fit', 'lines\\*.csv', '-o', 'site', ...FIT, '--export', 'first.tif'), /200,000 used/);
  assert.ok(!readdirSync(at('site')).includes('tilefit-work'));
  await succeeds('verify', 'site');
});

test('export gives the same bytes as here', async () => {
  for (const name of ['dem.tif', 'contours.geojson']) await assertSameExport('site', name);
});

test('a killed fit resumes to the same surface, with its inputs in another order', async () => {
  const inputs = Array.from({ length: FILES }, (_, file) => `lines\\${file}.CSV`);
  const job = start('fit', ...inputs, '-o', 'killed', ...FIT);
  await job.says(/Fitting/).finally(job.kill);
  assert.equal((await readInfo(at('killed'))).complete, false);
  assert.match(await succeeds('fit', ...inputs.toReversed(), '-o', 'killed', ...FIT), /resuming after/);
  await assertSameExport('killed', 'resumed.tif');
});

test('fit replaces a surface', async () => {
  assert.match(await succeeds('fit', 'lines\\0.csv', '-o', 'killed', ...FIT, '--overwrite'), /25,000 used/);
  assert.equal(readdirSync(at('killed')).filter((name) => name.startsWith('surface-')).length, 1);
});

test("export clears a killed one's draft", async () => {
  const job = start('export', 'site', 'big.tif', '--resolution', 0.005);
  await until(() => drafts().length > 0, 'a draft').finally(job.kill);
  assert.equal(drafts().length, 1);
  await succeeds('export', 'site', 'big.tif');
  assert.deepEqual(drafts(), []);
});

test('export refuses an input in any spelling', async () => {
  const before = readFileSync(at('lines', '3.CSV'));
  const { code, output } = await start('export', 'site', windowsPath(at('LINES', '3.csv'))).ended;
  assert.equal(code, 2);
  assert.match(output, /is an input of/);
  assert.ok(readFileSync(at('lines', '3.CSV')).equals(before));
});

test('export says so when another program has the file open', async () => {
  writeFileSync(at('open.tif'), 'earlier');
  const holder = startWindowsNode(['-e', HOLD, 'open.tif'], folder);
  const refusal = holder.says(/held/).then(() => start('export', 'site', 'open.tif').ended);
  assert.match((await refusal.finally(holder.kill)).output, /open\.tif: it is open in another program/);
  assert.deepEqual([readFileSync(at('open.tif'), 'utf8'), drafts()], ['earlier', []]);
});

test('serve gives the viewer, and the same samples and tiles as here', async () => {
  const server = start('serve', 'site', '--port', 0, '--cors', 'none');
  const [surface, handler] = await Promise.all([openSurface(at('native')), createTileHandler(at('native'))]);
  try {
    await server.says(/Ctrl-C/);
    const [url] = /http:\S+/.exec(server.output());
    assert.match(await (await fetch(url)).text(), /<html/);
    const [x, y] = POINTS[1000];
    assert.equal((await (await fetch(`${url}sample?x=${x}&y=${y}`)).json()).z, surface.sample(x, y));
    const [lon, lat] = (await (await fetch(`${url}terrarium.json`)).json()).center;
    const place = [lon / 360 + 0.5, 0.5 - Math.asinh(Math.tan((lat * Math.PI) / 180)) / (2 * Math.PI)];
    const tile = `${url}contours/16/${place.map((share) => Math.floor(share * 2 ** 16)).join('/')}.pbf`;
    const [theirs, ours] = await Promise.all(
      [fetch(tile), handler.fetch(new Request(tile))].map(async (reply) =>
        Buffer.from(await (await reply).arrayBuffer()),
      ),
    );
    assert.ok(ours.length > 1000 && theirs.equals(ours));
  } finally {
    surface.close();
    await Promise.all([server.kill(), handler.close()]);
  }
});
