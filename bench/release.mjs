// npm run bench:release -- [commit] [--runs 5] [--surveys folder]
// Races this checkout against an earlier commit, by default the last release, on real data: a lidar tile to a GeoTIFF, and
// uncached map tiles of the store that each fits to the mosaic.
import { mkdirSync } from 'node:fs';
import { join } from 'node:path';
import { parseArgs } from 'node:util';
import { ROOT } from '../scripts/stamps.mjs';
import { LAYERS, startServer } from './map-server.mjs';
import { machine, measure, median, printTable, quoted, requireTools, scratch, TILEFIT } from './measure.mjs';
import { inMegabytes, inSeconds, mosaicsIn, race } from './surveys.mjs';

const LAST_RELEASE = 'ef7e74c';
const ZOOMS = [8, 10, 12, 13, 14, 15, 16, 17, 18, 20, 22];
const TILES_A_ZOOM = 31;

const { values, positionals } = parseArgs({
  options: { runs: { type: 'string', default: '5' }, surveys: { type: 'string' } },
  allowPositionals: true,
});
const [commit = LAST_RELEASE] = positionals;
requireTools({ time: 'time', git: 'git' });
const mosaicOf = await mosaicsIn(values.surveys);
if (!mosaicOf) {
  console.error('This benchmark needs the real data in ../shared.');
  process.exit(1);
}

console.error(`Building ${commit}`);
const earlier = join(scratch, 'earlier');
mkdirSync(earlier);
measure(`git -C ${quoted(ROOT)} archive ${quoted(commit)} | tar -x -C earlier && cd earlier && npm run build`);
const EARLIER = [process.execPath, join(earlier, 'dist/cli/main.js')].map(quoted).join(' ');

const tile = quoted(join(ROOT, '../shared/data/lidar/ign_test_semis_2023_0292_6833_LA93_IGN69.laz'));
const jobs = [
  `${EARLIER} fit ${tile} -o site && ${EARLIER} export site dem.tif`,
  `${TILEFIT} fit ${tile} -o site --export dem.tif`,
];
console.log(`\nMedians of ${values.runs} paired runs on ${machine}.\n`);
printTable(
  ['The IGN tile, LAZ to GeoTIFF', 'Wall time', 'Times faster', 'Peak memory'],
  race(jobs, Number(values.runs)).map(({ seconds, ratio, megabytes }, i) => [
    [commit, 'This checkout'][i],
    inSeconds(seconds),
    (1 / ratio).toFixed(2),
    inMegabytes(megabytes),
  ]),
);

const fitting = `fit ${quoted(mosaicOf().path)} --crs EPSG:2154`;
measure(`${EARLIER} ${fitting} -o before && ${TILEFIT} ${fitting} -o now && sync`);
const servers = [await startServer('before', earlier), await startServer('now')];
const rows = [];
for (const z of ZOOMS) {
  const cells = [];
  for (const layer of LAYERS) {
    const pairs = [];
    for (let i = 0; i < TILES_A_ZOOM; i++) {
      const place = servers[0].randomTile(z);
      const times = [];
      // Neither always goes first.
      for (const which of [i % 2, 1 - (i % 2)]) times[which] = await servers[which].timeTile(layer, place);
      pairs.push(times);
    }
    const ratio = median(pairs.map(([before, now]) => now / before));
    cells.push(`${median(pairs.map(([, now]) => now)).toFixed(1)} (${ratio.toFixed(2)})`);
  }
  rows.push([z, ...cells]);
}
console.log(`\nMedian milliseconds for an uncached map tile, and their share of ${commit}'s.\n`);
printTable(['Zoom', ...LAYERS], rows);
process.exit(0);
