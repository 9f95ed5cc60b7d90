// --returns, --drop-overlap and --bounds. The truth is a fit of just the points that they should leave.
import { readFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { createLazPerf } from 'laz-perf';
import proj4 from 'proj4';
import { describe, expect, test } from 'vitest';
import { fit } from '../../src/index.ts';
import { cropTo } from '../../src/readers/crop.ts';
import { lasReader } from '../../src/readers/las/index.ts';
import { tilefit } from '../support/cli.js';
import { startCluster, surfaceFiles } from '../support/cluster.js';
import { asText, fileWith, freshPath, write } from '../support/files.js';
import { lasFile } from '../support/las.js';
import { need, sharedData } from '../support/needs.js';
import { fingerprint, randomPlaces } from '../support/surface.js';

const QUICK = { cell: 20, smoothing: 1, workers: 1 };
const COPC = 'lidar/pdal_1.2-with-color.copc.laz';

async function fitted(input, options) {
  const store = freshPath();
  return { store, ...(await fit(input, store, { ...QUICK, ...options })) };
}
const las = (points, options) => fileWith(lasFile(points, options), 'points.las');
const isIn = ([west, south, east, north], [x, y]) => x >= west && x <= east && y >= south && y <= north;
const boundsOf = (points) =>
  [Math.min, Math.max].flatMap((most) =>
    [0, 1].map((axis) => points.reduce((a, p) => most(a, p[axis]), points[0][axis])),
  );
const near = (numbers, digits = 6) => numbers.map((number) => expect.closeTo(number, digits));

/** A tile of 100 x 100, on whole numbers, with a pulse of `most` returns at every fifth place. */
function tile(west, south, most = 3) {
  return randomPlaces([west, south, west + 100, south + 100], 200, west + south).flatMap((place, i) => {
    const [x, y] = place.map(Math.round);
    const returns = i % 5 ? 1 : most;
    const code = (number) => (number < returns ? 5 : i % 7 ? 2 : 12);
    const pulse = Array.from({ length: returns }, (_, k) => k + 1);
    return pulse.map((n) => [x, y, (i % 9) + returns - n, code(n), i % 31 === 0, [n, returns], i % 11 === 0]);
  });
}

/** By laz-perf's reader of whole files, which shares nothing with ours but the decoder. */
async function recordsOf(bytes) {
  const lazPerf = await createLazPerf();
  const [file, record, reader] = [lazPerf._malloc(bytes.length), lazPerf._malloc(256), new lazPerf.LASZip()];
  lazPerf.HEAPU8.set(bytes, file);
  reader.open(file, bytes.length);
  const bits = (bytes[104] & 0x3f) >= 6 ? 16 : 8;
  return Array.from({ length: reader.getCount() }, () => {
    reader.getPoint(record);
    const point = Buffer.from(lazPerf.HEAPU8.buffer, record, 16);
    const place = [0, 1].map(
      (i) => point.readInt32LE(4 * i) * bytes.readDoubleLE(131 + 8 * i) + bytes.readDoubleLE(155 + 8 * i),
    );
    return { place, isLast: point[14] % bits === Math.floor(point[14] / bits) % bits };
  });
}

async function piecesOf(path, bounds) {
  const input = await lasReader.files.open({ name: path, path, size: readFileSync(path).length }, {});
  return [...input.pieces(cropTo(bounds, false))].map(({ piece }) => piece);
}

describe('--returns and --drop-overlap', () => {
  test.for([
    [{ minor: 2, format: 1 }, 5, 'first'],
    [{ minor: 2, format: 3 }, 5, 'last'],
    [{ minor: 4, format: 6 }, 9, 'first'],
    [{ minor: 4, format: 7 }, 9, 'last'],
  ])('of %j with up to %i returns leave the %s that are not overlap', async ([form, most, returns]) => {
    const points = tile(1000, 2000, most);
    const shown = points.filter((point) => !point[4]);
    const single = shown.filter((point) => point[3] !== 12 && !(form.format >= 6 && point[6]));
    const wanted = single.filter((point) => point[5][0] === (returns === 'first' ? 1 : point[5][1]));
    const ours = await fitted(las(points, form), { returns, dropOverlap: true, classes: 'all' });
    expect(ours.points.skipped).toEqual({
      withheld: points.length - shown.length,
      overlap: shown.length - single.length,
      returns: single.length - wanted.length,
    });
    expect(await fingerprint(ours.store)).toBe(
      await fingerprint((await fitted(las(wanted, form), { classes: 'all' })).store),
    );
  });

  test.for([
    ['startinpy_small.laz', (bytes) => bytes.readUInt32LE(111)],
    ['pdal_1.2-with-color.copc.laz', (bytes) => Number(bytes.readBigUInt64LE(255))],
  ])(
    "on %s agree with its header's count of first returns, and a plain decoding",
    async ([name, firstsIn], context) => {
      need(context, 'data');
      const path = sharedData('lidar', name);
      const bytes = readFileSync(path);
      const used = async (returns) => (await fitted(path, { returns, classes: 'all', cell: 200 })).points.used;
      expect(await used('first')).toBe(firstsIn(bytes));
      expect(await used('last')).toBe((await recordsOf(bytes)).filter(({ isLast }) => isLast).length);
    },
  );

  test('warn when they find nothing to leave out, or only ground to choose among', async () => {
    const unnumbered = tile(1000, 2000).map(([x, y, z]) => [x, y, z, 2, false, [0, 0]]);
    const { points, warnings } = await fitted(las(unnumbered), { returns: 'first', dropOverlap: true });
    expect(points.skipped).toEqual({});
    expect(warnings.join('\n')).toMatch(
      /ground points only.*\n--returns left out no point.*\n--drop-overlap left out no/,
    );
  });

  test.for([
    ['text', { returns: 'last' }, /--returns has no effect, as no input is lidar/],
    ['text', { dropOverlap: true }, /--drop-overlap has no effect, as no input is lidar/],
    ['lidar', { dropOverlap: true, classes: [2] }, /no input has an overlap flag/],
    ['lidar', { dropOverlap: true, classes: [2, 12] }, /class 12, which --classes asks for/],
    ['lidar', { returns: 'second' }, /--returns must be first or last/],
    ['lidar', { bounds: [179, 0, -179, 1] }, /west < east.*antimeridian/],
  ])('of %s, %j is refused', async ([kind, options, message]) => {
    const points = tile(1000, 2000);
    const input = kind === 'text' ? fileWith(asText(points.map((point) => point.slice(0, 3)))) : las(points);
    await expect(fitted(input, options)).rejects.toMatchObject({
      code: 'usage',
      message: expect.stringMatching(message),
    });
  });
});

test('a cloud with no ground class draws a hint, unless its classes were chosen', async () => {
  const raw = las(tile(1000, 2000).map(([x, y, z]) => [x, y, z, 1]));
  expect((await fitted(raw)).warnings).toEqual([expect.stringMatching(/No point is classed as ground.*--ground/)]);
  expect((await fitted(raw, { classes: [1] })).warnings).toEqual([]);
});

test.for(['ground', 'top'])('--%s reads every class but noise, unless told, and draws no hint', async (filter) => {
  const points = tile(1000, 2000).map(([x, y], i) => [x, y, 5, [1, 2, 5, 7][i % 4]]);
  const all = await fitted(las(points), { [filter]: true });
  expect([all.classesLeftOut, all.points.skipped.noise]).toEqual([{ 7: points.length / 4 }, points.length / 4]);
  const chosen = await fitted(las(points), { [filter]: true, classes: [1] });
  expect(Object.keys(chosen.classesLeftOut)).toEqual(['2', '5', '7']);
  const raw = await fitted(las(points.filter((point) => point[3] === 1)), { [filter]: true });
  expect(raw.warnings.join()).not.toMatch(/classed as ground/);
});

describe('--bounds', () => {
  const tiles = [tile(1000, 2000), tile(1101, 2000), tile(1202, 2000)];
  const bounds = [1030, 2010, 1150, 2080];
  const folderOf = (files) => {
    const folder = freshPath('tiles');
    files.forEach((bytes, i) => write(join(folder, `${i}.las`), bytes));
    return folder;
  };

  test('gives the surface of the points within it, from tiles, one file or text, and on a queue', async (context) => {
    const inside = tiles.flat().filter((point) => isIn(bounds, point));
    const truth = await fitted(las(inside), { returns: 'last' });
    const folder = folderOf(tiles.map((points) => lasFile(points)));
    const options = { bounds, returns: 'last' };
    const ours = await fitted(folder, { ...options, workers: 2 });
    const { used, skipped } = truth.points;
    const read = tiles.flat().length;
    expect(ours.points).toEqual({ read, used, skipped: { ...skipped, outside: read - inside.length } });
    expect(ours.warnings).toEqual([]);
    expect(await piecesOf(join(folder, '2.las'), bounds)).toMatchObject([{ unread: { count: tiles[2].length } }]);
    const ground = tiles.flat().filter((point) => point[3] === 2 && !point[4]);
    const text = await fitted(fileWith(asText(ground.map((point) => point.slice(0, 3)))), { bounds });
    expect(text.points).toEqual({ read: ground.length, used, skipped: { outside: ground.length - used } });
    for (const { store } of [ours, text]) expect(await fingerprint(store)).toBe(await fingerprint(truth.store));
    await expect(fit(folder, ours.store, { ...QUICK, returns: 'last' })).rejects.toThrow(
      /--bounds was .* now not given/,
    );

    const cluster = await startCluster(context);
    await cluster.worker();
    const queued = await fitted(folder, { ...options, workers: undefined, queue: cluster.redis.url });
    expect([queued.points, surfaceFiles(queued.store)]).toEqual([ours.points, surfaceFiles(ours.store)]);
  });

  test.for([
    ['blank', () => Buffer.alloc(48)],
    ['of the tile before another was added to it', () => lasFile(tiles[2]).subarray(179, 227)],
  ])('reads a file whose header has bounds that are %s', async ([, claim]) => {
    const bytes = lasFile([...tiles[2], ...tiles[0].slice(0, 20)]);
    claim().copy(bytes, 179);
    const { points, warnings } = await fitted(fileWith(bytes, 'a.las'), { bounds, classes: 'all' });
    expect(points.used).toBe(tiles[0].slice(0, 20).filter((point) => isIn(bounds, point) && !point[4]).length);
    expect(warnings).toEqual([expect.stringMatching(/bounds in its header leave out/)]);
  });

  test('reads a real file whose header is wrong, and skips LAZ whose header is right', async (context) => {
    need(context, 'data');
    const path = sharedData('lidar/laspy_simple1_3.las');
    expect((await fitted(path, { bounds: (await fitted(path)).bounds })).points.used).toBe(999);
    const pieces = await piecesOf(sharedData('lidar/pdal_autzen_trim.laz'), bounds);
    expect(pieces).toMatchObject([{ unread: { count: 110_000 } }]);
  });

  test('skips the nodes of COPC outside it, unless the octree is wrong', async (context) => {
    need(context, 'data');
    const bytes = readFileSync(sharedData(COPC));
    const places = (await recordsOf(bytes)).map(({ place }) => place);
    const [west, south, east, north] = boundsOf(places);
    const corner = [west + 0.6 * (east - west), south + 0.1 * (north - south), east, south + 0.4 * (north - south)];
    const inside = places.filter((place) => isIn(corner, place));
    // The info record starts at byte 429, with the centre's x, and has the root page's offset at 40.
    const changed = (change) => {
      const copy = Buffer.from(bytes);
      change(copy);
      return fileWith(copy, 'changed.copc.laz');
    };
    const files = [
      sharedData(COPC),
      changed((copy) => copy.writeDoubleLE(copy.readDoubleLE(429) - 1500, 429)),
      changed((copy) => copy.writeBigUInt64LE(2n ** 40n, 429 + 40)),
    ];
    for (const [i, path] of files.entries()) {
      const unread = (await piecesOf(path, corner))[0].unread?.count ?? 0;
      if (i === 0) expect(unread).toBeGreaterThan(places.length / 2);
      else expect(unread).toBe(0);
      expect(await fitted(path, { bounds: corner, classes: 'all', cell: 200 })).toMatchObject({
        points: { read: 1065, used: inside.length, skipped: { outside: 1065 - inside.length } },
        bounds: near(boundsOf(inside)),
      });
    }
  });

  test('takes longitudes a whole turn apart for the same', async () => {
    const places = randomPlaces([178, -18, 182, -16], 400).map((place) => place.map((each) => +each.toFixed(3)));
    const rows = places.map(([x, y]) => [x > 180 ? +(x - 360).toFixed(3) : x, y, x]);
    const inside = places.filter((place) => isIn([179, -18, 181, -17], place));
    const halves = [1, -1].map((side) => rows.filter(([x]) => Math.sign(x) === side));
    const lidar = folderOf(halves.map((half) => lasFile(half, { origin: [0, 0] })));
    for (const [input, west] of [
      [fileWith(asText(rows)), 179],
      [lidar, -181],
    ]) {
      const { points, zRange } = await fitted(input, {
        crs: 'EPSG:4326',
        bounds: [west, -18, west + 2, -17],
        cell: 0.5,
      });
      const [least, , most] = boundsOf(inside);
      expect([points.used, zRange]).toEqual([inside.length, near([least, most])]);
    }
  });

  test('is in the CRS of --to-crs', async () => {
    const zone = (number) => `+proj=utm +zone=${number} +ellps=GRS80`;
    const origin = [700_000, 5_800_000];
    const sheets = [0, 2000].map((east) => tile(origin[0] + east, origin[1]).map(([x, y, z]) => [x, y, z]));
    const moved = sheets[0].map(([x, y]) => proj4(zone(32), zone(33), [x, y]));
    const box = boundsOf(moved).map((edge, i) => Math.round(edge) + (i < 2 ? 20 : -20));
    const inside = moved.filter((place) => isIn(box, place));
    // A record that only a reader of the whole file would meet, and that would land in the bounds.
    const far = lasFile([...sheets[1], ...sheets[1]], { origin });
    const spy = lasFile([sheets[0][moved.indexOf(inside[0])]], { origin }).subarray(227);
    spy.copy(far, 227 + 20);
    const folder = folderOf([lasFile(sheets[0], { origin }), far]);
    const options = { crs: 'EPSG:25832', toCrs: 'EPSG:25833' };
    const read = sheets[0].length + 2 * sheets[1].length;
    expect(await fitted(folder, { ...options, bounds: box })).toMatchObject({
      points: { read, used: inside.length, skipped: { outside: read - inside.length } },
      bounds: near(boundsOf(inside), 3),
    });
  });

  test('that holds no point is refused, with where they lie', async () => {
    await expect(fitted(las(tiles[0]), { bounds: [0, 0, 1, 1] })).rejects.toThrow(
      `They lie within ${boundsOf(tiles[0]).join()} as they are read, which --bounds must meet`,
    );
  });

  test('limits the points, and is the edge of each export that is a grid', async () => {
    const input = las(tiles.flat());
    const [grid, contours] = ['dem.asc', 'contours.geojson'].map((name) => join(dirname(input), name));
    const flags = [
      '--bounds',
      bounds.join(),
      '--resolution',
      10,
      '--workers',
      1,
      '--drop-overlap',
      '--returns',
      'last',
    ];
    const { code, stderr } = await tilefit(['fit', input, '--export', grid, '--export', contours, ...flags]);
    expect([code, stderr]).toEqual([0, expect.stringMatching(/\d+ outside/)]);
    expect(readFileSync(grid, 'utf8')).toMatch(/ncols +12\s+nrows +7\s+xllcorner +1030\s+yllcorner +2010\s/);
    expect((await fitted(input, { bounds, export: contours })).exports).toHaveLength(1);
  });
});
