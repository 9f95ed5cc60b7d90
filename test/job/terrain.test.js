// --ground and --top. The scenes straddle the coordinate origin, where four of the filters' tiles always meet.
import { readFileSync, rmSync } from 'node:fs';
import { beforeAll, describe, expect, test } from 'vitest';
import { seededRandom } from '../../scripts/survey.mjs';
import { exportSurface, fit, openSurface, verifyStore } from '../../src/index.ts';
import { MARGIN, markOpened } from '../../src/wasm/morphology.ts';
import { withWorkspace } from '../../src/wasm/workspace.ts';
import { startCluster } from '../support/cluster.js';
import { filesUnder, freshPath } from '../support/files.js';
import { need, sharedData } from '../support/needs.js';
import { batchOf, fingerprint, fitted, randomPlaces, rms } from '../support/surface.js';

/** Nothing is left to tune, as it is the filter that is tested. */
const GROUND = { ground: true, cell: 2, smoothing: 0.1 };
const clamped = (share) => Math.min(Math.max(share, 0), 1);
const turned = (x, y) => [0.9 * x + 0.436 * y, 0.9 * y - 0.436 * x];

/** Rows of x, y, z and the height above the ground. */
function cloudOver(bounds, density, ground, above) {
  const random = seededRandom(2);
  const count = density * (bounds[2] - bounds[0]) * (bounds[3] - bounds[1]);
  return randomPlaces(bounds, count, 1).map(([x, y]) => {
    const height = above(x, y, random);
    return [x, y, ground(x, y) + height + 0.1 * (random() - random()), height].map((each) => Number(each.toFixed(3)));
  });
}

async function rejectedFrom(store) {
  const path = freshPath('rejected.csv');
  await exportSurface(store, path, { layer: 'rejected', workers: 1 });
  const [, ...lines] = readFileSync(path, 'utf8').trim().split('\n');
  return lines.map((line) => line.split(',').map(Number));
}

const errorsOver = (surface, truth, bounds) =>
  randomPlaces(bounds, 4000).map((at) => surface.sample(...at) - truth(...at));
const largest = (errors) => Math.max(...errors.map(Math.abs));

describe('--ground', () => {
  // A roof 104 m across, a quarry with two benches of 8 m, a stockpile at 35°, and low outliers, alone and in a cluster.
  const fromQuarry = (x, y) => Math.hypot(x - 130, y - 20);
  const stockpile = (x, y) => Math.max(9 - 0.7 * Math.hypot(x - 85, y + 55), 0);
  const works = (x, y) =>
    50 +
    0.02 * x -
    8 * clamped((45 - fromQuarry(x, y)) / 3) -
    8 * clamped((25 - fromQuarry(x, y)) / 3) +
    stockpile(x, y);
  const onWorks = (x, y, random) => {
    if (turned(x, y).every((along) => Math.abs(along) < 52)) return 57 - works(x, y);
    if (Math.hypot(x + 65, y - 62) < 3) return -20;
    return random() < 0.01 ? -2 - 20 * random() : 0;
  };
  const WORKS = cloudOver([-80, -80, 190, 80], 0.8, works, onWorks);
  const own = {};

  beforeAll(async () => {
    Object.assign(own, await fitted(WORKS, GROUND));
    own.bits = await fingerprint(own.store);
  });

  test('removes a wide roof and low outliers, and keeps the edges of a quarry and a stockpile', async () => {
    const rejected = await rejectedFrom(own.store);
    const { used, skipped } = own.result.points;
    expect([skipped.object + skipped.lowOutlier, used]).toEqual([rejected.length, WORKS.length - rejected.length]);
    const residuals = new Map(rejected.map(([x, y, , residual]) => [`${x} ${y}`, residual]));
    const shareRejected = (isMeant) => {
      const meant = WORKS.filter(isMeant);
      return meant.filter(([x, y]) => residuals.has(`${x} ${y}`)).length / meant.length;
    };
    expect(shareRejected(([, , , height]) => height > 0)).toBe(1);
    expect(shareRejected(([, , , height]) => height < 0)).toBeGreaterThan(0.98);
    expect(shareRejected(([, , , height]) => height === 0)).toBeLessThan(0.005);
    expect(shareRejected(([x, y, , height]) => height === 0 && Math.abs(fromQuarry(x, y) - 46) < 1)).toBeLessThan(0.05);
    expect(shareRejected(([x, y, , height]) => height === 0 && stockpile(x, y) > 0)).toBeLessThan(0.03);
    // On open ground, and then also in the voids that the roof and the cluster leave.
    expect(largest(errorsOver(own.surface, works, [-75, -75, -60, 55]))).toBeLessThan(0.2);
    expect(largest(errorsOver(own.surface, works, [-75, -75, 65, 75]))).toBeLessThan(0.6);
    const [x, y, , height] = WORKS.find((point) => point[3] > 0);
    expect(residuals.get(`${x} ${y}`)).toBeCloseTo(height, 0);
  });

  test('gives the same bits in another order, with other tiles and workers, and after an interruption', async () => {
    const [store, controller] = [freshPath(), new AbortController()];
    const job = (more) => fit([batchOf(WORKS.toReversed())], store, { ...GROUND, tileCells: 16, ...more });
    const onProgress = ({ phase, done }) => phase === 'clean' && done > 0 && controller.abort();
    await expect(job({ workers: 1, signal: controller.signal, onProgress })).rejects.toThrow(/nterrupted/);
    expect((await job({ workers: 2 })).tasks.reused).toBeGreaterThan(2);
    expect(await fingerprint(store)).toBe(own.bits);
  });

  test('and --top give the same bits on a queue', async (context) => {
    const cluster = await startCluster(context);
    await cluster.worker();
    const some = WORKS.filter(([x, y]) => Math.hypot(x - 60, y) < 30);
    for (const options of [GROUND, { top: true }]) {
      const [here, there] = [
        await fitted(some, options),
        await fitted(some, { ...options, workers: undefined, queue: cluster.redis.url }),
      ];
      expect(await fingerprint(there.store)).toBe(await fingerprint(here.store));
    }
  });

  test('takes a roof that is wider than --largest-building for ground', async () => {
    const { surface } = await fitted(
      WORKS.filter(([x]) => x < 80),
      { ...GROUND, largestBuilding: 40 },
    );
    expect(surface.sample(0, 0)).toBeCloseTo(57, 0);
  });

  // A ridge with sides of 37°, where a fifth of the pulses reach the ground, and as many stop in undergrowth.
  const ridge = (x, y) => 100 - 0.75 * Math.hypot(x, 6) + 6 * Math.sin(y / 14 + x / 30);
  const forest = (x, y, random) => [0, 1 + 2 * random(), 6 + 14 * random()][Math.min(Math.floor(5 * random()), 2)];
  const FOOT = 1200 / 3937;

  test.for([
    ['metres', {}, (x, y) => [x + 1000, y], 1],
    ['feet', { crs: 'EPSG:2263', cell: 6 }, (x, y) => [1e6 + x / FOOT, 2e5 + y / FOOT], 1 / FOOT],
    ['degrees', { crs: 'EPSG:4326', cell: 2e-5 }, (x, y) => [x / 55_800, 60 + y / 111_412], 1],
    ['depths', { crs: 'EPSG:32632+5715' }, (x, y) => [5e5 + x, 5e6 + y], -1],
  ])('finds the floor of a steep forest, in %s', async ([, options, place, zScale]) => {
    const cloud = cloudOver([-35, -35, 35, 35], 2.5, ridge, forest).map(([x, y, z]) => [...place(x, y), z * zScale]);
    const { surface } = await fitted(cloud, { ...GROUND, ...options });
    const inMetres = { sample: (x, y) => surface.sample(...place(x, y)) / zScale };
    expect(rms(errorsOver(inMetres, ridge, [-32, -32, 32, 32]))).toBeLessThan(0.25);
  });

  test('sees through the low noise of a dense cloud, and --lowest-object sets what counts as grass', async () => {
    const field = (x) => 20 + 0.1 * x;
    const noisy = (x, y, random) => (random() < 0.01 ? -0.6 - 5 * random() : y > 0 && random() < 0.5 ? 0.35 : 0);
    const cloud = cloudOver([990, -10, 1010, 10], 60, field, noisy);
    const [usual, close] = [await fitted(cloud, GROUND), await fitted(cloud, { ...GROUND, lowestObject: 0.2 })];
    expect(largest(errorsOver(usual.surface, field, [991, -9, 1009, -3]))).toBeLessThan(0.03);
    expect(usual.surface.sample(1000, 5) - field(1000)).toBeGreaterThan(0.06);
    expect(largest(errorsOver(close.surface, field, [991, -9, 1009, 9]))).toBeLessThan(0.05);
  });

  test("agrees with the producers' own ground class to 0.3 m", async (context) => {
    need(context, 'data');
    const file = sharedData('lidar/pdal_autzen_trim.laz');
    const surfaces = [];
    for (const ground of [false, true]) {
      const store = freshPath();
      await fit(file, store, { ground, cell: 4, smoothing: 0.2, workers: 1 });
      surfaces.push(await openSurface(store));
    }
    const [theirs, ours] = surfaces;
    const errors = errorsOver(ours, theirs.sample, theirs.info.bounds).filter(Number.isFinite);
    expect(errors.filter((feet) => Math.abs(feet) < 0.3 / 0.3048).length / errors.length).toBeGreaterThan(0.9);
  });

  test.for(['ground', 'top'])(
    '--%s accounts for every point of a lattice, of a line and of a heap in one place',
    async (name) => {
      const lattice = Array.from({ length: 900 }, (_, i) => [707 + (i % 30), 707 + Math.floor(i / 30), 5]);
      for (const rows of [lattice, lattice.slice(0, 30), [0, 1, 2].map((z) => [700, 700, z])]) {
        const { used, skipped } = (await fitted(rows, { [name]: true, cell: 4, smoothing: 0.1 })).result.points;
        expect(Object.values(skipped).reduce((sum, count) => sum + count, used)).toBe(rows.length);
      }
    },
  );

  test('takes a site on a local grid for metres, and one wild height costs the other points nothing', async () => {
    const cloud = cloudOver(
      [90, 40, 110, 60],
      2,
      () => 20,
      (x, y) => (Math.hypot(x - 100, y - 50) < 3 ? 2 : 0),
    );
    const { result } = await fitted([...cloud, [95, 55, -1e9]], GROUND);
    expect(result.zRange).toEqual([expect.closeTo(20, 0.5), expect.closeTo(20, 0.5)]);
  });

  test('refuses what would have no effect, or no meaning', async () => {
    const few = randomPlaces([8, 50, 8.01, 50.01], 200).map((at) => [...at, 100 + at[0]]);
    for (const [options, message] of [
      [{ ground: true }, /look like degrees.*--ground cannot tell sizes/],
      [{ ground: true, top: true }, 'Fit each to a store of its own'],
      [{ top: true, clean: true }, '--top drops outliers itself'],
      [{ top: true, log: true }, 'Leave out --log'],
      [{ largestBuilding: 50 }, '--largest-building has no effect without --ground'],
      [{ ground: true, lowestObject: 0 }, 'from 0.02 to 2 metres'],
    ])
      await expect(fitted(few, options)).rejects.toThrow(message);
  });
});

describe('--top', () => {
  // A flat roof 12 m high, and a crown that half of the pulses go into. Birds fly over both.
  const inside = (x, y) => 14 - Math.max(...turned(x, y).map(Math.abs));
  const crown = (x, y) => Math.max(20 - ((x - 110) ** 2 + y ** 2) / 12, 0);
  const tops = (x, y, random) => {
    if (random() < 0.002) return 40 + 30 * random();
    if (crown(x, y) > 8) return crown(x, y) * (Math.hypot(x - 114, y) < 0.8 ? 0.2 : random() < 0.5 ? 1 : random());
    return inside(x, y) > 0 ? 12 : 0;
  };
  const CLOUD = [
    [-25, -25, 25, 25],
    [95, -15, 125, 15],
  ].flatMap((bounds) => cloudOver(bounds, 4, () => 100, tops));

  test('follows a crown and a flat roof, with no bird, no pit and no ringing', async () => {
    const { store, surface, result } = await fitted(CLOUD, { top: true });
    expect(result.points.used / CLOUD.length).toBeCloseTo(0.25, 1);
    expect(result.points.skipped.highOutlier).toBe(CLOUD.filter((point) => point[3] >= 40).length);
    const places = randomPlaces([-24, -24, 24, 24], 20_000);
    const heights = places.map((at) => surface.sample(...at) - 100);
    expect([Math.min(...heights), Math.max(...heights)]).toEqual([expect.closeTo(0, 0.5), expect.closeTo(12, 0.5)]);
    const offWall = places.flatMap((at, i) =>
      Math.abs(inside(...at)) < 3 ? [] : heights[i] - (inside(...at) > 0 ? 12 : 0),
    );
    expect(largest(offWall)).toBeLessThan(0.2);
    const errors = errorsOver(surface, (x, y) => 100 + crown(x, y), [103, -7, 117, 7]);
    expect(Math.abs(errors.reduce((sum, error) => sum + error) / errors.length)).toBeLessThan(0.5);
    expect(Math.abs(surface.sample(114, 0) - 100 - crown(114, 0))).toBeLessThan(1.5);

    const other = await fitted(CLOUD.toReversed(), { top: true, tileCells: 16, maxGap: 'none' });
    expect(places.map((at) => other.surface.sample(...at) - 100)).toEqual(heights);
    rmSync(filesUnder(store).find((path) => /envelope-/.test(path)));
    expect((await verifyStore(store)).damage).toEqual([expect.stringContaining('envelope-')]);
  });
});

test('the opening in WebAssembly marks what a plain one does', () => {
  const [random, width] = [seededRandom(4), 14 + 2 * MARGIN];
  const isIn = (at) => [at % width, Math.floor(at / width)].every((i) => i >= MARGIN && i < width - MARGIN);
  const heights = new Float32Array(width * width).map((_, at) =>
    isIn(at) && random() < 0.8 ? random() ** 3 : Infinity,
  );
  const square = [-width, 0, width].flatMap((row) => [row - 1, row, row + 1]);
  const widened = (shape) => shape.flatMap((step) => [0, -1, 1, -width, width].map((more) => step + more));
  const spread = (grid, shape, pick, none) =>
    grid.map((_, at) => pick(...shape.map((step) => grid[at + step] ?? none)));
  const near = spread(heights, square, Math.min, Infinity);
  const openings = [square, widened(square), widened(widened(square))].map((shape) => {
    const eroded = spread(heights, shape, Math.min, Infinity).map((z, at) => (near[at] < Infinity ? z : -Infinity));
    return spread(eroded, shape, Math.max, -Infinity);
  });
  const cells = [...heights.keys()].filter((at) => heights[at] < Infinity);
  const most = (radius) => 0.1 / radius ** 4;
  const plain = cells.map((at) =>
    openings.some((opened, i) => (openings[i - 1] ?? heights)[at] - opened[at] > most(i + 1)),
  );
  const marked = withWorkspace((workspace) => {
    const { buffer, byteOffset } = workspace.bytes('spare');
    const grids = [0, 1, 2, 3, 4].map(
      (i) => new Float32Array(buffer, byteOffset + i * heights.byteLength, heights.length),
    );
    grids[0].set(heights);
    markOpened(workspace, grids, width, 3, most);
    return cells.map((at) => grids[0][at] === -Infinity);
  });
  expect(marked).toEqual(plain);
  expect(new Set(plain).size).toBe(2);
});
