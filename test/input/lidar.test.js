import { createHash } from 'node:crypto';
import { readdirSync, readFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { fit } from '../../src/index.ts';
import { decodeChunks, loadLazPerf } from '../../src/readers/las/laz.ts';
import { lasReader } from '../../src/readers/las/index.ts';
import { tilefit } from '../support/cli.js';
import { fileWith, freshPath, write } from '../support/files.js';
import { lasFile } from '../support/las.js';
import { need, sharedData } from '../support/needs.js';
import { fingerprint } from '../support/surface.js';

const COARSE = { cell: 50, smoothing: 1, workers: 1 };
const WAVEFORM = 'laspy_fullwave.laz';
/** Points, ground points, and the range of z, as the data's README states them. */
const REAL = {
  'ign_las_with_several_extra_byte_bloc.laz': [697_721, 683_023, 99.65, 118.29, 'EPSG:2154'],
  'ign_test_semis_2023_0292_6833_LA93_IGN69.laz': [289_055, 152_678, 43.3, 81.27, 'EPSG:2154'],
  'pdal_autzen_trim.laz': [110_000, 26_107, 406.26, 434.06, /^PROJCS\["NAD_1983_HARN/],
  'pdal_autzen_trim_7.las': [110_000, 26_107, 406.26, 434.06, /^PROJCS\["NAD_1983_HARN/],
  'startinpy_small.laz': [39_233, 18_392, -0.574, 0.952, 'EPSG:28992+5709'],
  'laspy_file_with_both_wkt_and_geotiff_vlrs.las': [25_408, 9808, 1353.72, 1355.14, /Nebraska_ft/],
  'pdal_warsaw_small.las': [3000, 1381, 84.7, 85.87, null],
  'pdal_1.2-with-color.copc.laz': [1065, 276, 407.22, 475.43, 'EPSG:2991+6360'],
  'laspy_extrabytes.las': [1065, 276, 407.22, 475.43, null],
  'laspy_simple1_1.las': [1065, 276, 407.22, 475.43, null],
  'pdal_epsg_4326.las': [5380, 0, 39.081, 78.119, 'EPSG:4326'],
  'laspy_simple1_3.las': [999, 0, 265.094, 273.811, null],
  'pdal_1.2_2.las': [1, 1, 16, 16, 'EPSG:26915'],
};

const fitLas = (bytes, options, name = 'points.las') =>
  fit(fileWith(bytes, name), freshPath(), { workers: 1, ...options });
const row = (i, code, withheld) => [1000 + (i % 7), 2000 + Math.floor(i / 7), code + i / 1000, code, withheld];

describe('real files', () => {
  test('are all listed here', (context) => {
    need(context, 'data');
    expect(readdirSync(sharedData('lidar')).sort()).toEqual([...Object.keys(REAL), WAVEFORM].sort());
  });

  test.for(Object.entries(REAL))('%s has the stated counts, heights and CRS', async ([name, expected], context) => {
    need(context, 'data');
    const [read, ground, low, high, crs] = expected;
    const info = await fit(sharedData('lidar', name), freshPath(), COARSE);
    expect(info.points).toMatchObject({ read, used: ground || read });
    expect(info.zRange).toEqual([expect.closeTo(low, 5), expect.closeTo(high, 5)]);
    expect(info.classes).toMatch(ground ? /^ground/ : /but noise/);
    expect(info.crs).toEqual(crs instanceof RegExp ? expect.stringMatching(crs) : crs);
  });

  test('with waveforms in LAZ are refused by name', async (context) => {
    need(context, 'data');
    await expect(fit(sharedData('lidar', WAVEFORM), freshPath())).rejects.toThrow(/fullwave\.laz: LAZ with waveforms/);
  });

  test('give the same surface as LAZ and as LAS', async (context) => {
    need(context, 'data');
    const stores = [freshPath(), freshPath()];
    await fit(sharedData('lidar/pdal_autzen_trim.laz'), stores[0], { classes: 'all', ...COARSE });
    await fit(sharedData('lidar/pdal_autzen_trim_7.las'), stores[1], { classes: 'all', ...COARSE });
    expect(await fingerprint(stores[0])).toBe(await fingerprint(stores[1]));
  });

  test.for(Object.keys(REAL).filter((name) => /^ign|copc/.test(name)))(
    'give the same places, classes and flags from the needed layers of %s as from all',
    async (name, context) => {
      need(context, 'data');
      const path = sharedData('lidar', name);
      const bytes = readFileSync(path);
      const [lean, whole] = [createHash('md5'), createHash('md5')];
      const note = (hash, record) => hash.update(record.subarray(0, 12)).update(record.subarray(14, 17));
      const lazPerf = await loadLazPerf();
      const [{ piece }] = (await lasReader.files.open({ name, path, size: bytes.length }, {})).pieces();
      const chunks = piece.chunks.slice(0, 2);
      decodeChunks(lazPerf, piece, chunks, (records, length) => {
        expect(length).toBe(30);
        for (let at = 0; at < records.length; at += length) note(lean, records.subarray(at));
      });
      const [source, record] = [lazPerf._malloc(bytes.length), lazPerf._malloc(1024)];
      lazPerf.HEAPU8.set(bytes, source);
      for (const { start, count } of chunks) {
        const decoder = new lazPerf.ChunkDecoder();
        decoder.open(piece.pointFormat, piece.recordLength, source + start);
        for (let i = 0; i < count; i++) {
          decoder.getPoint(record);
          note(whole, lazPerf.HEAPU8.subarray(record));
        }
      }
      expect(lean.digest('hex')).toBe(whole.digest('hex'));
    },
  );

  test.for(['pdal_autzen_trim.laz', 'startinpy_small.laz'])(
    'are refused when a chunk of %s is garbage',
    async (name, context) => {
      need(context, 'data');
      const bytes = readFileSync(sharedData('lidar', name));
      const start = bytes.readUInt32LE(96) + 3000;
      await expect(fitLas(bytes.fill('garbage', start, start + 500), {}, name)).rejects.toThrow(
        /LAZ chunk at byte \d+ is damaged/,
      );
    },
  );

  test('are refused when cut short, or in different CRSs', async (context) => {
    need(context, 'data');
    const cut = readFileSync(sharedData('lidar/pdal_autzen_trim.laz')).subarray(0, 400_000);
    await expect(fitLas(cut, {}, 'cut.laz')).rejects.toThrow(/cut\.laz: the file is cut short/);
    const two = ['startinpy_small.laz', 'pdal_1.2_2.las'].map((name) => sharedData('lidar', name));
    await expect(fit(two, freshPath())).rejects.toThrow(
      /small\.laz is in EPSG:28992\+5709, but .*2_2\.las is in EPSG:26915/,
    );
  });
});

test.each([
  [0, 1],
  [1, 0],
  [2, 3],
  [3, 5],
  [4, 1],
  [4, 6],
  [4, 8],
  [4, 10],
  [5, 6],
])('LAS 1.%i with point format %i is read, without withheld points', async (minor, format) => {
  const points = [row(0, 5), row(1, 2), row(2, 2, true), row(9, 2), row(4, 7)];
  const info = await fitLas(lasFile(points, { minor, format, extraBytes: minor }));
  expect(info.points).toEqual({ read: 5, used: 2, skipped: { class: 2, withheld: 1 } });
  expect([info.bounds, info.zRange]).toEqual([
    [1001, 2000, 1002, 2001],
    [expect.closeTo(2.001, 9), expect.closeTo(2.009, 9)],
  ]);
});

describe('classes', () => {
  const unclassified = lasFile([row(0, 1), row(1, 6), row(2, 7), row(3, 18), row(4, 2, true)]);

  test('are all but noise where there is no ground', async () => {
    expect((await fitLas(unclassified)).points).toEqual({ read: 5, used: 2, skipped: { noise: 2, withheld: 1 } });
  });

  test('take key points and the sea bed for ground, and the summary names the rest', async () => {
    const file = lasFile([row(0, 1), row(1, 8), row(2, 2), row(9, 40), row(4, 41), row(5, 41)], {
      minor: 4,
      format: 6,
    });
    const { stderr } = await tilefit(['fit', fileWith(file, 'a.las'), '-o', freshPath()]);
    expect(stderr).toMatch(/3 used of 6[^]*ground \(classes 2, 8, 40\)/);
    expect(stderr).toMatch(/left out +1 of class 1 \(unclassified\)\n +2 of class 41 \(water surface\)/);
    const sea = await fitLas(lasFile([row(0, 41), row(1, 40)], { minor: 4, format: 6 }));
    expect([sea.points.used, sea.classesLeftOut]).toEqual([1, { 41: 1 }]);
  });

  test('can be chosen', async () => {
    expect((await fitLas(unclassified, { classes: [7, 1] })).points.skipped).toEqual({ class: 2, withheld: 1 });
    expect((await fitLas(unclassified, { classes: 'all' })).points.skipped).toEqual({ withheld: 1 });
    await expect(fitLas(unclassified, { classes: [9] })).rejects.toThrow(/no points.*classes are 1,6,7,18/);
  });

  test('are ground in every file of a folder if any file has ground', async () => {
    const folder = dirname(fileWith(unclassified, 'a.las'));
    write(join(folder, 'deeper/b.LAS'), lasFile([row(5, 1), row(6, 2), row(8, 2)]));
    write(join(folder, 'README.txt'), 'Flown in 2020.\n');
    const info = await fit(folder, join(folder, 'site'));
    expect(info.points).toEqual({ read: 8, used: 2, skipped: { class: 5, withheld: 1 } });
    expect(info.warnings).toEqual([
      expect.stringMatching(/passed over 1 file.*README/),
      expect.stringMatching(/No point.*a\.las/),
    ]);
    // The store is now inside the folder, and must not count as a change to it.
    expect((await fit(folder, join(folder, 'site'))).tasks).toEqual({ run: 0, reused: 0 });
  });
});

test('text in a folder of lidar is named in a warning', async () => {
  const folder = dirname(fileWith(lasFile([row(0, 2), row(1, 2), row(9, 2)]), 'a.las'));
  write(join(folder, 'index.csv'), 'tile,x,y,points\na,1001,2001,3\n');
  expect((await fit(folder, freshPath())).warnings).toEqual([expect.stringMatching(/besides its lidar.*index\.csv/)]);
});

test('LAZ with a chunk size of 0 has chunks that vary', async (context) => {
  need(context, 'data');
  const bytes = readFileSync(sharedData('lidar/pdal_1.2-with-color.copc.laz'));
  // The record's header starts 2 bytes before its name and has 54, and the chunk size is 12 bytes into it.
  const at = bytes.indexOf('laszip encoded') - 2 + 54 + 12;
  expect(bytes.readUInt32LE(at)).toBe(2 ** 32 - 1);
  expect((await fitLas(bytes.fill(0, at, at + 4), COARSE, 'zero.laz')).points).toMatchObject({ read: 1065, used: 276 });
});

describe('LAS with a wrong header is read as far as is safe, with a warning', () => {
  const points = [row(0, 2), row(1, 2), row(9, 2)];

  test.each([0, 2, 5000])('a count of %i for 3', async (count) => {
    const info = await fitLas(lasFile(points, { count }));
    expect([info.points.used, info.warnings]).toEqual([
      3,
      [expect.stringMatching(/header counts [\d,]+ points, but it holds 3/)],
    ]);
  });

  test('but padding is not taken for points', async () => {
    expect(await fitLas(Buffer.concat([lasFile(points), Buffer.alloc(40)]))).toMatchObject({
      points: { read: 3 },
      warnings: [],
    });
  });

  test('bounds of nothing', async () => {
    const info = await fitLas(lasFile(points).fill(0, 179, 227));
    expect([info.bounds, info.warnings]).toEqual([
      [1000, 2000, 1002, 2001],
      [expect.stringMatching(/bounds in its header leave out 3/)],
    ]);
  });

  test('a blank CRS', async () => {
    expect((await fitLas(lasFile(points, { wkt: "''" }))).warnings).toEqual([
      expect.stringMatching(/CRS record is blank/),
    ]);
  });
});

test.each([
  ['a cut header', lasFile([row(0, 2)]).subarray(0, 100), /header is cut short/],
  ['cut points', lasFile([row(0, 2), row(1, 2)]).subarray(0, -5), /holds 1 of its 2 points/],
  ['a future version', Buffer.from(lasFile([row(0, 2)])).fill(6, 25, 26), /LAS 1\.6 is not supported/],
  ['another format', Buffer.from('1 2 3\n'), /does not start with "LASF"/],
  ['no points', lasFile([]), /the input is empty/],
])('LAS with %s is refused by name', async (_, bytes, message) => {
  await expect(fitLas(bytes)).rejects.toMatchObject({ code: 'input', message: expect.stringMatching(message) });
  await expect(fitLas(bytes)).rejects.toThrow(/points\.las/);
});
