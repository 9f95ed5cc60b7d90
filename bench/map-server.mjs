// A tilefit server on loopback, and what times its map tiles.
import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { join } from 'node:path';
import { ROOT } from '../scripts/stamps.mjs';
import { seededRandom } from '../scripts/survey.mjs';
import { scratch } from './measure.mjs';

export const LAYERS = ['terrarium', 'hillshade', 'relief', 'contours'];

/** `root` is the checkout whose build serves the store. */
export async function startServer(store, root = ROOT) {
  const server = spawn(process.execPath, [join(root, 'dist/cli/main.js'), 'serve', store, '--port', '0'], {
    cwd: scratch,
    stdio: ['ignore', 'pipe', 'ignore'],
  });
  process.on('exit', () => server.kill());
  const url = String((await once(server.stdout, 'data'))[0]).trim();
  const [west, south, east, north] = (await (await fetch(`${url}relief.json`)).json()).bounds;
  const random = seededRandom(1);
  let requests = 0;

  function randomTile(z) {
    const [lon, lat] = [west + (east - west) * random(), south + (north - south) * random()];
    const down = 0.5 - Math.asinh(Math.tan((lat * Math.PI) / 180)) / (2 * Math.PI);
    return { z, x: Math.floor((lon / 360 + 0.5) * 2 ** z), y: Math.floor(down * 2 ** z) };
  }

  /** A setting that is never the same twice keeps the cache out of it. Returns milliseconds, or NaN for a failure. */
  async function timeTile(layer, { z, x, y }) {
    const setting = { terrarium: 'scale', contours: 'interval' }[layer] ?? 'exaggeration';
    const value = (layer === 'contours' ? Math.min(Math.max(2 ** (17 - z), 0.125), 16) : 1) * (1 + 1e-9 * ++requests);
    const picture = `${layer}/${z}/${x}/${y}.${layer === 'contours' ? 'pbf' : 'png'}?${setting}=${value}`;
    const start = performance.now();
    const response = await fetch(url + (layer === 'points' ? `viewer/points/used/${z}/${x}/${y}` : picture)).catch(
      () => undefined,
    );
    await response?.arrayBuffer();
    return response?.ok ? performance.now() - start : NaN;
  }

  for (let i = 0; i < 160; i++) await timeTile(LAYERS[(i >> 1) % LAYERS.length], randomTile(15 + (i % 4)));
  return { server, random, randomTile, timeTile };
}
