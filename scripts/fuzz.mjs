// npm run fuzz -- [--runs 10000] [--seed 1]
// Feeds mutated text, lidar, GIS and CAD files and stores to our parsers, in a thread with limits on time and memory.
// Each must be read or refused with a TilefitError, and a store that is read must give the heights that it gave before.
import { cpSync, existsSync, mkdtempSync, readdirSync, readFileSync, rmSync, statSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { parseArgs } from 'node:util';
import { isMainThread, parentPort, Worker, workerData } from 'node:worker_threads';
import { gzipSync } from 'node:zlib';
import { lasFile } from '../test/support/las.js';
import { gisSamples } from '../test/support/gis-samples.js';
import { ROOT } from './stamps.mjs';
import { seededRandom, surveyPoints } from './survey.mjs';

const SECONDS_A_CASE = 10;
const HEAP_MEGABYTES = 200;
const RESIDENT_MEGABYTES = 600;
const SCRAPS = [
  '"',
  '""',
  ',',
  ';',
  '\t',
  '\r',
  '\n',
  '\0',
  ' #',
  'e',
  '-',
  '.',
  '1e999',
  'NaN',
  '\xff\xfe',
  'sep=',
  '[',
  ']',
];
const EXTREMES = [0, 1, 0x7f, 0xff, 0xffff, 0x7fffffff, 0x80000000, 0xffffffff];

/** Changes a few places, mostly within `zones`, which are pairs of offsets. */
function mutate(original, random, zones = [[0, original.length]]) {
  const pick = (items) => items[Math.floor(random() * items.length)];
  let bytes = Buffer.from(original);
  for (let changes = 1 + Math.floor(4 * random() ** 2); changes > 0; changes--) {
    const [start, end] = pick(zones);
    const at = Math.min(start + Math.floor(random() * (end - start)), bytes.length);
    const spliced = (cut, put) => Buffer.concat([bytes.subarray(0, at), put, bytes.subarray(at + cut)]);
    bytes = pick([
      () => spliced(1, Buffer.of(bytes[at] ^ (1 << (8 * random())))),
      () => spliced(1, Buffer.of(256 * random())),
      () => spliced(4, Buffer.from(Uint32Array.of(pick(EXTREMES)).buffer)),
      () => spliced(0, Buffer.from(pick(SCRAPS).repeat(pick([1, 1, 1, 2, 50_000])), 'latin1')),
      () => spliced(Math.floor(30 * random()), Buffer.alloc(0)),
      () => (random() < 0.3 ? bytes.subarray(0, at) : bytes),
    ])();
  }
  return bytes;
}

async function targetsIn(folder) {
  const { openInputs } = await import('../dist/readers/open.js');
  const { loadReader } = await import('../dist/readers/index.js');
  const { readShapes } = await import('../dist/readers/shapes/index.js');
  const { openSurface, verifyStore } = await import('../dist/index.js');
  const [path, spool, store] = ['input', 'spool', 'store'].map((name) => join(folder, name));

  /** A sample is `bytes`, or several `files` of which one is mutated. They lie side by side, or `pack` joins them. */
  const writeMutated = (samples, random) => {
    const pick = (items) => items[Math.floor(random() * items.length)];
    const { bytes, zones, files = { '': bytes }, pack } = pick(samples);
    const chosen = pick(Object.keys(files));
    const mutated = { ...files, [chosen]: mutate(Buffer.from(files[chosen]), random, zones) };
    for (const [ending, content] of pack ? [['', pack(mutated)]] : Object.entries(mutated))
      writeFileSync(path + ending, content);
    return path + (pack ? '' : Object.keys(files)[0]);
  };
  const reading = (samples) => async (random) => {
    for await (const { piece, content } of (
      await openInputs(writeMutated(samples, random), {}, [])
    ).inputs[0].pieces()) {
      if (content) writeFileSync((piece.path = spool), content);
      // The chunks themselves are laz-perf's to decode.
      if (!piece.chunks) (await loadReader(piece))({ add() {}, restart() {} });
    }
  };
  const points = [...surveyPoints({ count: 30 })];
  const table = (header, row) => header + points.map(row).join('');
  const texts = [
    table('', (point) => `${point.join(' ')}\n`),
    table(
      'id;Easting;Northing;Z (m);note\r\n',
      (point, i) => `${i};${point.join(';').replaceAll('.', ',')};"a\r\nb"\r\n`,
    ),
    table(
      '# title\nx,y,z\n',
      (point) => `"${point[0].toLocaleString('en')}",${point[1]},${point[2].toExponential()}\n`,
    ),
  ].flatMap((text) => [Buffer.from(text), Buffer.from(text), Buffer.from(`\ufeff${text}`, 'utf16le'), gzipSync(text)]);
  const near = points.map(([x, y, z]) => [x - 399_000, y - 5_498_000, z]);
  const wkt =
    'COMPD_CS["c",PROJCS["p",GEOGCS["g"],UNIT["m",1],AUTHORITY["EPSG","2154"]],VERT_CS["v",UNIT["ft",0.3048]]]';
  const targets = {
    text: reading(texts.map((bytes) => ({ bytes }))),
    las: reading(
      [{ minor: 2 }, { minor: 4, format: 6, wkt }].map((options) => ({
        bytes: lasFile(near, options),
        zones: [
          [90, 260],
          [0, 600],
        ],
      })),
    ),
  };

  const gis = gisSamples(points, folder);
  if (!gis.hasGdal)
    parentPort.postMessage({ note: 'The formats that GDAL writes are left out, as it is not installed.' });
  for (const [name, samples] of Object.entries(gis.points)) targets[name] = reading(samples);
  for (const [name, samples] of Object.entries(gis.shapes))
    targets[name] = async (random) => readShapes(writeMutated(samples, random), 'breaklines', 'lines');

  const lidar = join(ROOT, '../shared/data/lidar');
  if (existsSync(lidar)) {
    const samples = ['pdal_1.2-with-color.copc.laz', 'pdal_autzen_trim.laz', 'startinpy_small.laz'].map((name) => {
      const bytes = readFileSync(join(lidar, name));
      const pointsStart = bytes.readUInt32LE(96);
      const tableStart = Number(bytes.readBigInt64LE(pointsStart));
      return {
        bytes,
        zones: [
          [90, 260],
          [0, pointsStart],
          [pointsStart - 60, pointsStart + 8],
          [tableStart, tableStart + 40],
          [tableStart, tableStart + 200],
        ],
      };
    });
    targets.laz = reading(samples);
  } else parentPort.postMessage({ note: 'LAZ is left out, as the real data is not in ../shared/data.' });

  cpSync(join(ROOT, 'test/fixtures/store-v2'), store, { recursive: true });
  const files = readdirSync(store, { recursive: true })
    .map((name) => join(store, name))
    .filter((file) => statSync(file).isFile());
  const heights = async () => {
    const surface = await openSurface(store);
    try {
      return points
        .map(([x, y]) => surface.sample(400_000 + 6 * (x - 400_000), 5_500_000 + 6 * (y - 5_500_000)))
        .join();
    } finally {
      surface.close();
    }
  };
  const expected = await heights();
  targets.store = async (random) => {
    const file = files[Math.floor(random() * files.length)];
    const original = readFileSync(file);
    const mutated = mutate(original, random, [
      [0, original.length],
      [Math.max(original.length - 80, 0), original.length],
    ]);
    writeFileSync(file, mutated);
    try {
      const isFound = (await verifyStore(store)).damage.length > 0;
      if (!isFound && !mutated.equals(original) && !file.endsWith('.json'))
        throw new Error(`verify missed damage to ${file}`);
      if ((await heights()) !== expected) throw new Error(`damage to ${file} was read as heights`);
    } finally {
      writeFileSync(file, original);
    }
  };
  return targets;
}

async function runCases({ folder, runs, seed }) {
  const targets = Object.entries(await targetsIn(folder));
  for (let number = 0; number < runs; number++) {
    const [name, attempt] = targets[number % targets.length];
    parentPort.postMessage({ started: `${name} case ${number}` });
    const outcome = await attempt(seededRandom(seed * 1_000_003 + number)).then(
      () => 'read',
      // A fault of ours that was caught on the way up has the code "system".
      (error) =>
        error.name === 'TilefitError' && error.code !== 'system' ? 'refused' : Promise.reject(error.cause ?? error),
    );
    parentPort.postMessage({ finished: `${name} ${outcome}` });
  }
}

function supervise() {
  const { values } = parseArgs({
    options: { runs: { type: 'string', default: '10000' }, seed: { type: 'string', default: '1' } },
  });
  const folder = mkdtempSync(join(tmpdir(), 'tilefit-fuzz-'));
  process.on('exit', () => rmSync(folder, { recursive: true, force: true }));
  const counts = {};
  let current = 'setting up';
  const fail = (reason) => {
    console.error(`Seed ${values.seed}, ${current}: ${reason}`);
    process.exit(1);
  };
  const watchdog = setTimeout(() => fail(`it took over ${SECONDS_A_CASE} s`), 1000 * SECONDS_A_CASE);
  const settings = { folder, runs: Number(values.runs), seed: Number(values.seed) };
  new Worker(new URL(import.meta.url), {
    workerData: settings,
    resourceLimits: { maxOldGenerationSizeMb: HEAP_MEGABYTES },
  })
    .on('message', ({ note, started, finished }) => {
      watchdog.refresh();
      current = started ?? current;
      if (note) console.error(note);
      if (finished) counts[finished] = (counts[finished] ?? 0) + 1;
      if (process.memoryUsage.rss() > RESIDENT_MEGABYTES * 2 ** 20) fail(`it took over ${RESIDENT_MEGABYTES} MB`);
    })
    .on('error', (error) => fail(error.stack))
    .on('exit', (code) => {
      clearTimeout(watchdog);
      if (code !== 0) fail('it never finished');
      console.log(
        Object.entries(counts)
          .sort()
          .map(([outcome, count]) => `${outcome}: ${count}`)
          .join('\n'),
      );
    });
}

if (isMainThread) supervise();
else await runCases(workerData);
