// npm run bench:tiles -- [points.xyz] [--seconds 30]
// Times uncached map tiles at each zoom beside gdalwarp cutting them from the GeoTIFF, then loads the server with 64
// clients on loopback. The points must be in UTM zone 32N. With no file, it generates 10 million.
import { readFileSync } from 'node:fs';
import { parseArgs } from 'node:util';
import { CRS } from '../scripts/survey.mjs';
import { LAYERS, startServer } from './map-server.mjs';
import { machine, measure, median, printTable, quoted, requireTools, surveyFile, TILEFIT } from './measure.mjs';

const ZOOMS = [8, 10, 12, 13, 14, 15, 16, 17, 18, 20, 22];
const TILES_A_ZOOM = 15;
const CLIENTS = 64;
/** Of those, these ask for the viewer's tiles of points, which may come from the cache. */
const POINT_CLIENTS = 4;
const HALF_WORLD = Math.PI * 6378137;

const { values, positionals } = parseArgs({
  options: { seconds: { type: 'string', default: '30' } },
  allowPositionals: true,
});
requireTools({ gdalwarp: 'gdal-bin', time: 'time' });
measure(`${TILEFIT} fit ${quoted(surveyFile(positionals[0]))} -o site --crs ${CRS} --export dem.tif --resolution 1`);

const { server, random, randomTile, timeTile } = await startServer('site');

function timeGdalwarp({ z, x, y }) {
  const edges = [x, y + 1, x + 1, y].map((edge, i) => (i % 2 ? -1 : 1) * HALF_WORLD * ((2 * edge) / 2 ** z - 1));
  return (
    1000 *
    measure(`gdalwarp -q -overwrite -t_srs EPSG:3857 -te ${edges.join(' ')} -ts 256 256 -r cubic dem.tif tile.tif`)
      .seconds
  );
}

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
    times.push(
      await timeTile(
        i < POINT_CLIENTS ? 'points' : LAYERS[i % LAYERS.length],
        randomTile(12 + Math.floor(10 * random())),
      ),
    );
};
await Promise.all(Array.from({ length: CLIENTS }, client));
clearInterval(watch);
const failed = times.filter(Number.isNaN).length;
console.log(
  `\n${CLIENTS} clients for ${values.seconds} s: ${times.length} tiles, ${failed} failed. Memory: ${memory.join(', ')} MB.`,
);
process.exit(failed > 0 ? 1 : 0);
