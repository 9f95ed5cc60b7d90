// npm run bench:gis -- [--points 1e7] [--rounds 3] [--cache folder]
// Fits the same points as text and in each GIS format. The inputs take minutes to write, so they are kept for next time.
import { execFileSync } from 'node:child_process';
import { existsSync, mkdirSync, renameSync, rmSync, statSync, writeFileSync } from 'node:fs';
import { availableParallelism, tmpdir } from 'node:os';
import { join } from 'node:path';
import { parseArgs } from 'node:util';
import { fileWriter, ParquetWriter } from 'hyparquet-writer';
import { CRS, surveyPoints, writeSurvey } from '../scripts/survey.mjs';
import { geoMetadata, wkbPoint } from '../test/support/gis-files.js';
import { machine, measure, median, printTable, quoted, requireTools, TILEFIT } from './measure.mjs';

const MOST_TIMES_TEXT = 2;
/** In MB: what steps/budget.ts allows a fit on every core, with no --memory. */
const MEMORY_TARGET = 130 + 145 * availableParallelism();
const GROUP_ROWS = 2 ** 17;

const { values } = parseArgs({
  options: {
    points: { type: 'string', default: '1e7' },
    rounds: { type: 'string', default: '3' },
    cache: { type: 'string', default: join(tmpdir(), 'tilefit-bench-gis') },
  },
});
requireTools({ time: 'time', ogr2ogr: 'gdal-bin' });
const count = Number(values.points);

/** Each input has a folder, which gets its name once it is whole. */
async function cached(name, write) {
  const folder = join(values.cache, `${count}-${name}`);
  if (!existsSync(folder)) {
    console.error(`Writing ${name}`);
    rmSync(`${folder}.partial`, { recursive: true, force: true });
    mkdirSync(`${folder}.partial`, { recursive: true });
    await write(join(`${folder}.partial`, name));
    renameSync(`${folder}.partial`, folder);
  }
  return join(folder, name);
}

const text = await cached('survey.xyz', (path) => writeSurvey(path, { count }));

/** As is usual, each feature has an attribute besides its geometry. */
function writeWithGdal(path) {
  const layer = `${path}.vrt`;
  writeFileSync(
    layer,
    `<OGRVRTDataSource><OGRVRTLayer name="survey"><SrcDataSource>CSV:${text}</SrcDataSource><SrcLayer>survey</SrcLayer>
      <GeometryType>wkbPoint25D</GeometryType><LayerSRS>${CRS}</LayerSRS>
      <GeometryField encoding="PointFromColumns" x="field_1" y="field_2" z="field_3"/>
      <Field name="elev" src="field_3" type="Real" width="10" precision="3"/></OGRVRTLayer></OGRVRTDataSource>`,
  );
  execFileSync('ogr2ogr', ['-lco', 'SPATIAL_INDEX=NO', path, layer], { stdio: 'inherit' });
}

/** Debian's GDAL has no Parquet. */
async function writeGeoParquet(path) {
  const schema = [
    { name: 'root', num_children: 2 },
    { name: 'elev', type: 'DOUBLE', repetition_type: 'OPTIONAL' },
    { name: 'geometry', type: 'BYTE_ARRAY', repetition_type: 'OPTIONAL' },
  ];
  const kvMetadata = geoMetadata({ crs: { id: { authority: 'EPSG', code: Number(CRS.slice(5)) } } });
  const writer = new ParquetWriter({ writer: fileWriter(path), schema, kvMetadata });
  const group = [];
  const flush = async () => {
    const columnData = [
      { name: 'elev', data: group.map(([, , z]) => z) },
      { name: 'geometry', data: group.splice(0).map(wkbPoint) },
    ];
    await writer.write({ columnData, rowGroupSize: GROUP_ROWS });
  };
  for (const point of surveyPoints({ count })) if (group.push(point) === GROUP_ROWS) await flush();
  if (group.length > 0) await flush();
  await writer.finish();
}

const cases = {
  Text: [text],
  GeoPackage: [await cached('survey.gpkg', writeWithGdal)],
  Shapefile: [await cached('survey.shp', writeWithGdal)],
  GeoParquet: [await cached('survey.parquet', writeGeoParquet)],
  'Text, `--to-crs EPSG:31467`': [text, '--to-crs EPSG:31467'],
};

const runs = Object.fromEntries(Object.keys(cases).map((name) => [name, []]));
for (let round = 0; round < Number(values.rounds); round++) {
  for (const [name, [path, flags = '']] of Object.entries(cases)) {
    const fit = `${TILEFIT} fit ${quoted(path)} -o site ${path === text ? `--crs ${CRS}` : ''} ${flags}`;
    // The file is read once beforehand, so that every format is timed from memory.
    measure(`rm -rf site; cat ${quoted(path.replace(/\w+$/, ''))}* >/dev/null`);
    const { stdout, ...run } = measure(`${fit} && times`);
    const cpu = [...stdout.matchAll(/(\d+)m([\d.,]+)s/g)].reduce(
      (sum, [, minutes, seconds]) => sum + 60 * minutes + Number(seconds.replace(',', '.')),
      0,
    );
    const { points, quality } = JSON.parse(measure(`${TILEFIT} info site --json`).stdout);
    if (points.used !== count) throw new Error(`${name} gave ${points.used} points`);
    runs[name].push({ ...run, cpu, rms: quality.residuals.rms });
  }
}

if (runs.Text.length > 0) {
  const usual = (name, figure) => median(runs[name].map((run) => run[figure]));
  const rows = Object.entries(cases).map(([name, [path, flags]]) => {
    const megabytes = Math.max(...runs[name].map((run) => run.megabytes));
    const [wall, cpu] = ['seconds', 'cpu'].map((figure) => usual(name, figure) / usual('Text', figure));
    const isSame = usual(name, 'rms') === usual('Text', 'rms');
    if (!flags && (wall > MOST_TIMES_TEXT || megabytes > MEMORY_TARGET || !isSame)) process.exitCode = 1;
    return [
      name,
      `${(statSync(path).size / 2 ** 20).toFixed(0)} MB`,
      `${usual(name, 'seconds').toFixed(1)} s (${wall.toFixed(2)})`,
      `${usual(name, 'cpu').toFixed(1)} s (${cpu.toFixed(2)})`,
      `${megabytes.toFixed(0)} MB`,
      flags ? '' : isSame ? 'yes' : 'no',
    ];
  });
  console.log(`\n${count} points, ${machine}\n`);
  printTable(
    ['Input', 'File', "Wall time (times text's)", "CPU time (times text's)", 'Peak memory', 'Same residuals'],
    rows,
  );
}
