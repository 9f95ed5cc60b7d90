// npm run bench:tiles -- [points.xyz] [--seconds 30]
// Times uncached map tiles at each zoom beside gdalwarp cutting them from the GeoTIFF, then loads the server with 64
// clients on loopback. The points must be in UTM zone 32N. With no file, it generates 10 million.
import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { parseArgs } from 'node:util';
import { ROOT } from '../scripts/stamps.mjs';
import { CRS, seededRandom } from '../scripts/survey.mjs';
import {
  machine,
  measure,
  median,
  printTable,
  quoted,
  requireTools,
  scratch,
  surveyFile,
  TILEFIT,
} from './measure.mjs';

const LAYERS = ['terrarium', 'hillshade', 'relief', 'contours'];
const ZOOMS = [8, 10, 12, 13, 14, 15, 16, 17, 18, 20, 22];
const TILES_A_ZOOM = 15;
const CLIENTS = 64;
const HALF_WORLD = Math.PI * 6378137;

const { values, positionals } = parseArgs({
  options: { seconds: { type: 'string', default: '30' } },
  allowPositionals: true,
});
requireTools({ gdalwarp: 'gdal-bin', time: 'time' });
measure(
  `${TILEFIT} fit ${quoted(surveyFile(positionals[0]))} -o site --crs ${CRS} && ${TILEFIT} export site dem.tif --resolution 1`,
);

const server = spawn(process.execPath, [join(ROOT, 'dist/cli/main.js'), 'serve', 'site', '--port', '0'], {
  cwd: scratch,
  stdio: ['ignore', 'pipe', 'ignore'],
});
process.on('exit', () => server.kill());
const url = String((await once(server.stdout, 'data'))[0]).trim();
const [west, south, east, north] = (await (await fetch(`${url}relief.json`)).json()).bounds;
const random = seededRandom(1);

function randomTile(z) {
  const [lon, lat] = [west + (east - west) * random(), south + (north - south) * random()];
  const down = 0.5 - Math.asinh(Math.tan((lat * Math.PI) / 180)) / (2 * Math.PI);
  return { z, x: Math.floor((lon / 360 + 0.5) * 2 ** z), y: Math.floor(down * 2 ** z) };
}

let requests = 0;

/** A setting that is never the same twice keeps the cache out of it. Returns milliseconds, or NaN for a failure. */
async function timeTile(layer, { z, x, y }) {
  const setting = { terrarium: 'scale', contours: 'interval' }[layer] ?? 'exaggeration';
  const value = (layer === 'contours' ? Math.min(Math.max(2 ** (17 - z), 0.125), 16) : 1) * (1 + 1e-9 * ++requests);
  const start = performance.now();
  const response = await fetch(
    `${url}${layer}/${z}/${x}/${y}.${layer === 'contours' ? 'pbf' : 'png'}?${setting}=${value}`,
  ).catch(() => undefined);
  await response?.arrayBuffer();
  return response?.ok ? performance.now() - start : NaN;
}

function timeGdalwarp({ z, x, y }) {
  const edges = [x, y + 1, x + 1, y].map((edge, i) => (i % 2 ? -1 : 1) * HALF_WORLD * ((2 * edge) / 2 ** z - 1));
  return (
    1000 *
    measure(`gdalwarp -q -overwrite -t_srs EPSG:3857 -te ${edges.join(' ')} -ts 256 256 -r cubic dem.tif tile.tif`)
      .seconds
  );
}

for (let i = 0; i < 160; i++) await timeTile(LAYERS[(i >> 1) % LAYERS.length], randomTile(15 + (i % 4)));
const rows = [];
for (const z of ZOOMS) {
  const medians = [];
  for (const layer of LAYERS) {
    const times = [];
    for (let i = 0; i < TILES_A_ZOOM; i++) times.push(await timeTile(layer, randomTile(z)));
    medians.push(median(times));
  }
  const peer = median([0, 1, 2].map(() => timeGdalwarp(randomTile(z))));
  rows.push([z, ...[...medians, peer].map((time) => time.toFixed(1)), (peer / medians[0]).toFixed(0)]);
}
console.log(`\nMedian milliseconds for an uncached tile over HTTP, ${machine}. gdalwarp's include its start.\n`);
printTable(['Zoom', ...LAYERS, 'gdalwarp', 'gdalwarp / terrarium'], rows);

const residentMegabytes = () =>
  Number(/VmRSS:\s*(\d+)/.exec(readFileSync(`/proc/${server.pid}/status`, 'utf8'))[1]) / 1024;
const memory = [];
const times = [];
const watch = setInterval(() => memory.push(residentMegabytes().toFixed(0)), (1000 * values.seconds) / 6.01);
const end = performance.now() + 1000 * values.seconds;
const client = async (_, i) => {
  while (performance.now() < end)
    times.push(await timeTile(LAYERS[i % LAYERS.length], randomTile(12 + Math.floor(10 * random()))));
};
await Promise.all(Array.from({ length: CLIENTS }, client));
clearInterval(watch);
const failed = times.filter(Number.isNaN).length;
console.log(
  `\n${CLIENTS} clients for ${values.seconds} s: ${times.length} uncached tiles, ${failed} failed. Memory: ${memory.join(', ')} MB.`,
);
process.exit(failed > 0 ? 1 : 0);
