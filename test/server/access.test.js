import { once } from 'node:events';
import { rmSync } from 'node:fs';
import { get } from 'node:http';
import { createServer } from 'node:tls';
import { dirname } from 'node:path';
import { beforeAll, expect, test } from 'vitest';
import { createTileHandler, fit, serve } from '../../src/index.ts';
import { CRS, surveyPoints } from '../../scripts/survey.mjs';
import { start } from '../support/cli.js';
import { filesUnder, freshPath } from '../support/files.js';
import { batchOf, fitted } from '../support/surface.js';

const POINTS = [...surveyPoints({ count: 400 })];
const OPTIONS = { crs: CRS, cell: 2, smoothing: 0.1 };
const SAMPLE = `sample?x=${POINTS[0][0]}&y=${POINTS[0][1]}`;
const [OURS, THEIRS] = ['https://maps.example', 'https://other.example'];

let store;
beforeAll(async () => ({ store } = await fitted(POINTS, OPTIONS)));

/** Unlike fetch, it may set Host. */
async function ask(url, headers) {
  const [response] = await once(get(url, { headers, agent: false }), 'response');
  response.resume();
  return [response.statusCode, response.headers['access-control-allow-origin']];
}

test.each([
  [undefined, ['*', '*'], 200],
  ['none', [undefined, undefined], 403],
  [[`${OURS}/`, 'http://localhost:3000'], [OURS, undefined], 403],
])('with cors %j, pages may read as %j, and a foreign Host gets %i', async (cors, allowed, status) => {
  const { url, close } = await serve(store, { port: 0, workers: 1, cors });
  try {
    for (const route of [SAMPLE, 'relief.json', 'relief/0/0/0.png']) {
      const answers = await Promise.all([OURS, THEIRS].map((origin) => ask(url + route, { origin })));
      expect(answers).toEqual(allowed.map((origin) => [200, origin]));
    }
    const statusFor = async (host) => (await ask(`${url}info`, { host }))[0];
    const hosts = ['localhost:1', '[::1]:1', 'other.example', '127.0.0.1.other.example'];
    expect(await Promise.all(hosts.map(statusFor))).toEqual([200, 200, status, status]);
  } finally {
    await close();
  }
});

test.each(['maps.example', `${OURS}/page`, '*'])('%s is no origin', async (cors) => {
  await expect(serve(store, { port: 0, cors })).rejects.toMatchObject({ code: 'usage' });
});

test("TileJSON's links follow a proxy's scheme", async () => {
  const handler = await createTileHandler(store, { workers: 1 });
  const linkFor = async (scheme) => {
    const request = new Request('http://maps.example/relief.json', { headers: { 'X-Forwarded-Proto': scheme } });
    return (await (await handler.fetch(request)).json()).tiles[0].split('/relief')[0];
  };
  const links = await Promise.all(['https', 'https, http', 'gopher'].map(linkFor)).finally(handler.close);
  expect(links).toEqual([OURS, OURS, 'http://maps.example']);
});

test('serve says who may read, and logs the damage that clients see without its path', async () => {
  const damaged = (await fitted(POINTS, OPTIONS)).store;
  for (const path of filesUnder(damaged)) if (!path.endsWith('.json')) rmSync(path);
  const { child, says, output, ended } = start(['serve', damaged, '--port', 0, '--workers', 1]);
  try {
    await says(/Any web page.*--cors none/);
    const response = await fetch(output.stdout.trim() + SAMPLE);
    const { error } = await response.json();
    expect([response.status, error, error.includes(dirname(damaged))]).toEqual([
      500,
      expect.stringMatching(/damaged/),
      false,
    ]);
    await says(`error: ${damaged}`);
  } finally {
    child.kill();
    await ended;
  }
});

test('a handler gives its failures to onError, once each', async () => {
  const gone = (await fitted(POINTS, OPTIONS)).store;
  const codes = [];
  const handler = await createTileHandler(gone, { workers: 1, onError: ({ code }) => codes.push(code) });
  for (const path of filesUnder(gone)) if (!path.endsWith('.json')) rmSync(path);
  for (let i = 0; i < 2; i++) await handler.fetch(new Request(`http://localhost/${SAMPLE}`));
  await handler.close();
  expect(codes).toEqual(['damaged']);
});

test("rediss:// sends the server's name", async () => {
  const names = [];
  const SNICallback = (name, done) => done(new Error(`no certificate for name ${names.push(name)}`));
  const server = createServer({ SNICallback }).listen(0, 'localhost');
  await once(server, 'listening');
  const queue = `rediss://localhost:${server.address().port}`;
  await expect(fit([batchOf(POINTS)], freshPath(), { queue }).finally(() => server.close())).rejects.toThrow(
    /cannot be reached/,
  );
  expect(names[0]).toBe('localhost');
});
