import { cpSync, rmSync } from 'node:fs';
import { describe, expect, test } from 'vitest';
import { compareMethods, fit, openSurface, verifyStore } from '../../src/index.ts';
import { rbf } from '../../src/meshless/index.ts';
import { SOUTH, surveyPoints, trueHeight, WEST } from '../../scripts/survey.mjs';
import { requireFinished } from '../../src/store/manifest.ts';
import { tilefit } from '../support/cli.js';
import { asText, filesUnder, fileWith, freshPath } from '../support/files.js';
import {
  differences,
  fieldInMemory,
  lattice,
  polynomial,
  scatter,
  surfaceInMemory,
  wave,
  worst,
} from '../support/meshless.js';
import { batchOf, expectSmooth, fingerprint, fitted, randomPlaces, rms } from '../support/surface.js';
import { pointsFrom } from '../support/points.js';

const SPARSE = { method: 'rbf', kernel: 'wendland' };
const GRIDS = { method: 'multistep', thinning: 'grid' };
const PATCHES = { method: 'rbf', neighbours: 30 };
const named = (options) => ({ name: Object.entries(options).flat().join(' '), options });
const withHeights = (places, truth) => places.map((place) => [...place, truth(place)]);

/** A corner of every size of tile is at (30, 30). There is a lake, a dense cluster, a straight track, and twins. */
function awkwardPlaces(hasCluster = true) {
  const open = scatter(1100, 2).filter(([x, y]) => Math.hypot(x - 0.7, y - 0.7) > 0.17);
  const cluster = hasCluster ? scatter(200, 2, 2).map((place) => place.map((each) => 0.29 + 0.014 * each)) : [];
  const track = scatter(hasCluster ? 100 : 20, 1, 3).map(([t]) => [t, 1.1]);
  const twins = open.slice(0, 12).map(([x, y], i) => [x + 10 ** -(4 + i / 2), y]);
  return [...open, ...cluster, ...track, ...twins].map(([x, y]) => [409_600 + 100 * x - 30, 100 * y - 30]);
}

describe('a job', () => {
  const cases = [
    { method: 'mls', interpolate: true },
    { method: 'shepard' },
    { method: 'lagrange', neighbours: 12 },
    { method: 'rbf' },
    SPARSE,
    GRIDS,
  ];

  test.each(cases.map(named))(
    '$name passes through its points, smoothly, for any tiles and order',
    async ({ options }) => {
      const noise = scatter(2000, 1, 4);
      const points = awkwardPlaces(options !== SPARSE).map(([x, y], i) => [
        x,
        y,
        400 + 9 * wave([x / 90, y / 90]) + noise[i][0] / 50,
      ]);
      const duplicates = points.slice(20, 30).flatMap(([x, y, z]) => [0.3, -0.1, -0.2].map((step) => [x, y, z + step]));
      const { store, result, surface } = await fitted([...duplicates, ...points], { ...options, tileCells: 16 });
      const { zRange, bounds, quality, solver } = result;
      expect(solver).toBe({ rbf: options.kernel ? 'sparse' : 'patches' }[options.method]);
      expect(quality.crossValidation.rms).toBeLessThan(0.02 * (zRange[1] - zRange[0]));
      expect(worst(points, ([x, y, z]) => surface.sample(x, y) - z)).toBeLessThan(1e-6 * (zRange[1] - zRange[0]));
      expect(quality.overshoot.above + quality.overshoot.below).toBeLessThan(0.3 * (zRange[1] - zRange[0]));
      const places = randomPlaces([bounds[0] + 3, bounds[1] + 3, bounds[2] - 3, 65], 300);
      expectSmooth(surface, places);

      const { model } = requireFinished(store);
      const [heights, slopes] = [1, 2].map((width) => new Float64Array(width * places.length));
      fieldInMemory(model, [...points, ...duplicates].reverse(), 256).evaluate(pointsFrom(places), 0, heights, slopes);
      expect(places.map((place) => surface.sample(...place))).toEqual([...heights]);
      expect(places.flatMap((place) => surface.gradient(...place))).toEqual([...slopes]);
    },
  );

  test('resumes to the same bits from the midst of its rounds, and notices a lost tile', async () => {
    const input = fileWith(asText(surveyPoints({ count: 500 })));
    const [whole, resumed] = [freshPath(), freshPath()];
    let reports = 0;
    await fit(input, whole, { ...GRIDS, workers: 1, onProgress: ({ phase }) => (reports += phase === 'fit') });
    const controller = new AbortController();
    let left = Math.floor(0.7 * reports);
    const onProgress = ({ phase }) => phase === 'fit' && left-- === 0 && controller.abort();
    const stopped = fit(input, resumed, { ...GRIDS, workers: 1, signal: controller.signal, onProgress });
    await expect(stopped).rejects.toMatchObject({ code: 'interrupted' });
    const { tasks, steps } = await fit(input, resumed, { ...GRIDS, workers: 1 });
    expect(tasks.reused).toBeGreaterThan(reports / 2);
    expect(steps.at(-1).points).toBeGreaterThan(480);
    expect(await fingerprint(resumed)).toBe(await fingerprint(whole));

    const damaged = freshPath();
    cpSync(whole, damaged, { recursive: true });
    rmSync(filesUnder(damaged).find((path) => /kernels.-1.\d+_/.test(path)));
    expect((await verifyStore(damaged)).damage).toEqual([expect.stringMatching(/kernels.-1.*missing/)]);
  });

  test('--composite keeps only a C¹ spline, which is near the surface', async () => {
    const points = [...surveyPoints({ count: 1200, layout: 'lake', noise: 0 })];
    const { store, surface, result } = await fitted(points, { method: 'rbf', composite: true });
    const own = await surfaceInMemory(points, { method: 'rbf' });
    const places = randomPlaces([WEST + 1, SOUTH + 1, WEST + 21, SOUTH + 21], 400);
    const ashore = places.filter(([x, y]) => Math.hypot(x - WEST - 11, y - SOUTH - 11) > 5);
    expect(rms(ashore.map((place) => surface.sample(...place) - own.at(place)))).toBeLessThan(5e-4);
    expectSmooth(surface, places);
    expect(result.settings).toMatchObject({ composite: true, kernel: 'thin-plate' });
    const layers = filesUnder(store).map((path) => /surface-\w+.(\w+)/.exec(path)?.[1]);
    expect(new Set(layers)).toEqual(new Set([undefined, 'footprint', 'points', 'spline']));
  });
});

describe('a surface', () => {
  const inner = scatter(150, 2, 2, 0.25);
  const DEGREES = [
    ...[0, 1, 2, 3].flatMap((degree) => ['mls', 'shepard'].map((method) => [{ method, degree }, degree])),
    [{ method: 'mls', interpolate: true }, 2],
    [{ method: 'mls', radius: 0.2 }, 2],
    [{ method: 'lagrange', neighbours: 10 }, 2],
    [PATCHES, 1],
    [{ ...PATCHES, kernel: 'power:5' }, 2],
    [{ ...PATCHES, kernel: 'multiquadric', degree: 3 }, 3],
  ].map(([options, degree]) => ({ ...named(options), degree }));

  test.each(DEGREES)(
    'of $name reproduces degree $degree, and converges at the next order',
    async ({ options, degree }) => {
      const places = scatter(400, 2);
      const errorOn = async (truth, where) => {
        const { at } = await surfaceInMemory(withHeights(places, truth), options);
        return worst(where, (place) => at(place) - truth(place));
      };
      expect(await errorOn(polynomial(degree), scatter(150, 2, 2))).toBeLessThan(1e-6);
      const [coarse, fine] = await Promise.all(
        [0.04, 0.02].map((zoom) => errorOn(([x, y]) => wave([zoom * x, zoom * y]), inner)),
      );
      expect(Math.log2(coarse / fine)).toBeGreaterThan(degree + 0.85);
    },
  );

  test.each([GRIDS, { method: 'multistep' }].map(named))(
    'of $name keeps a plane, and converges',
    async ({ options }) => {
      const errorOn = async (side, truth) => {
        const { at } = await surfaceInMemory(withHeights(lattice(side, 0.35), truth), options);
        return rms(inner.map((place) => at(place) - truth(place)));
      };
      expect(await errorOn(9, polynomial(1))).toBeLessThan(1e-9);
      expect((await errorOn(11, wave)) / (await errorOn(21, wave))).toBeGreaterThan(4);
    },
  );

  test('has flat spots at degree 0, and obeys theorem 6.1 above it', async () => {
    const places = lattice(15, 0.4);
    const made = (options) => surfaceInMemory(withHeights(places, wave), options);
    const flat = await made({ method: 'shepard', degree: 0 });
    expect(worst(places.flatMap(flat.gradient), Number)).toBeLessThan(1e-12);
    // Both at one radius, as each would otherwise choose its own.
    const [g, p] = [
      await made({ method: 'mls', interpolate: true, radius: 0.45 }),
      await made({ method: 'shepard', radius: 0.45 }),
    ];
    const gap = (where) => worst(where, (place) => g.gradient(place)[0] - p.gradient(place)[0]);
    expect(gap(places.filter((place) => place.every((each) => Math.abs(each - 0.5) < 0.15)))).toBeLessThan(1e-9);
    expect(gap(inner)).toBeGreaterThan(1e-3);
  });

  test('of few points is the dense interpolant, and one that spans squares solves the whole sparse system', async () => {
    const gapTo = async (places, options, library) => {
      const { at, model } = await surfaceInMemory(withHeights(places, wave), options);
      const { x, y, z, slopeX, slopeY } = model.trend;
      const trend = ([east, north]) => (library ? z + slopeX * (east - x) + slopeY * (north - y) : 0);
      const whole = rbf(
        places,
        places.map((place) => wave(place) - trend(place)),
        library,
      );
      return worst(
        scatter(200, 2, 2),
        ([u, v]) => at([u - 0.5, v - 0.5]) - whole.at([u - 0.5, v - 0.5]) - trend([u - 0.5, v - 0.5]),
      );
    };
    const centred = (side) => lattice(side, 0.4).map(([x, y]) => [x - 0.5, y - 0.5]);
    expect(await gapTo(centred(12), { method: 'rbf' })).toBeLessThan(1e-11);
    for (const smoothing of [0, 0.1]) {
      const options = { kernel: 'wendland', radius: 0.14, smoothing };
      expect(await gapTo(centred(34), { method: 'rbf', ...options }, { ...options, degree: -1 })).toBeLessThan(1e-6);
    }
  });

  const ALL = [
    { method: 'mls' },
    { method: 'shepard' },
    { method: 'lagrange', neighbours: 10 },
    { method: 'rbf' },
    { method: 'rbf', neighbours: 2 },
    { method: 'multistep' },
    GRIDS,
  ];

  test.each(ALL.map(named))('of $name is defined for one place, one line, and far away', async ({ options }) => {
    const one = await surfaceInMemory(
      [
        [5, 6, 1],
        [5, 6, 2],
        [5, 6, 6],
      ],
      options,
    );
    expect([one.at([5, 6]), one.at([5.5, 5])]).toEqual([expect.closeTo(3, 9), expect.closeTo(3, 9)]);
    const line = await surfaceInMemory(
      scatter(60, 1).map(([t]) => [WEST + 30 * t, SOUTH + 40 * t, 7 + t]),
      options,
    );
    expect(line.at([WEST + 15 + 0.4, SOUTH + 20 - 0.3])).toBeCloseTo(7.5, 2);
    for (const place of scatter(40, 2, 5, -3).map(([u, v]) => [WEST + 50 * u, SOUTH + 50 * v])) {
      expect(Math.abs(line.at(place) - 7.5)).toBeLessThan(7);
      expect(
        worst(differences(line.at, place, 1e-4), (slope, axis) => slope - line.gradient(place)[axis]),
      ).toBeLessThan(1e-4);
    }
    expect(line.at([1e15, -1e15])).toSatisfy(Number.isFinite);
  });

  test.each(
    [
      { method: 'mls', neighbours: 30 },
      { method: 'shepard' },
      { method: 'lagrange', neighbours: 10 },
      PATCHES,
      GRIDS,
    ].map(named),
  )('of $name stays tame over a lake in noisy ground, at every level of detail', async ({ options }) => {
    const { at, model } = await surfaceInMemory([...surveyPoints({ count: 1500, layout: 'lake' })], options);
    const places = randomPlaces([WEST + 1, SOUTH + 1, WEST + 23, SOUTH + 23], 300);
    const relief = model.zRange[1] - model.zRange[0];
    for (const level of [0, 1, 2, 3]) {
      expect(worst(places, (place) => at(place, level) - trueHeight(...place))).toBeLessThan(0.2 * relief);
    }
    expect(at(places[0], model.topLevel)).not.toBe(at(places[0]));
  });

  test.each([{ method: 'mls' }, { method: 'lagrange' }, PATCHES, GRIDS].map(named))(
    'of $name stays tame between noisy tracks that are all but straight',
    async ({ options }) => {
      const rows = scatter(360, 3).map(([x, wobble, noise], i) => [x, (i % 4) / 3 + 3e-4 * wobble, 0.01 * noise]);
      const { at } = await surfaceInMemory(rows, options);
      expect(worst(scatter(300, 2, 2), (place) => at(place) - 0.005)).toBeLessThan(0.1);
    },
  );

  test('leans toward heavy points, or refuses weights', async () => {
    const rows = lattice(20, 0.3).map(([x, y], i) => [x, y, (i + Math.floor(i / 20)) % 2]);
    const weighted = rows.map((row) => [...row, 1, row[2] ? 9 : 1]);
    for (const options of [
      { method: 'mls', neighbours: 60 },
      { ...PATCHES, smoothing: 100 },
      { method: 'rbf', smoothing: 100 },
    ]) {
      const { at } = await surfaceInMemory(weighted, options);
      expect(worst(inner, (place) => at(place) - 0.9)).toBeLessThan(0.07);
    }
    await expect(surfaceInMemory(weighted, { method: 'rbf' })).rejects.toThrow(/Weights have no effect.*--smoothing/);
    await expect(surfaceInMemory(weighted, GRIDS)).rejects.toThrow(/Weights have no effect/);
  });
});

test('options that cannot work are refused, with a remedy', async () => {
  const faults = [
    [{ kernel: 'wendland' }, /--kernel has no effect on the method pyramid.*lagrange or rbf or multistep/],
    [{ method: 'rbf', kernel: 'wu:2,0' }, /not positive definite in 2 dimensions/],
    [{ method: 'rbf', kernel: 'cubic' }, /is unknown. Use one of/],
    [{ method: 'rbf', radius: 2 }, /--radius has no effect on the kernel thin-plate/],
    [{ method: 'rbf', degree: 0 }, /degree 1 or more/],
    [{ method: 'mls', degree: 4 }, /from 0 to 3/],
    [{ method: 'mls', cell: 1 }, /without --composite/],
    [{ method: 'mls', radius: 1, neighbours: 9 }, /--neighbours has no effect with a fixed --radius/],
    [{ method: 'shepard', interpolate: true }, /--interpolate has no effect/],
    [{ method: 'multistep', kernel: 'gaussian' }, /no compact support/],
    [{ ...GRIDS, scaleRule: 'fill' }, /--scale-rule has no effect with grid thinning/],
  ];
  for (const [options, message] of faults)
    await expect(fit(fileWith('1 2 3\n'), freshPath(), options)).rejects.toThrow(message);
});

test('compare ranks the methods at the same points, by the errors that fit reports', async () => {
  const points = withHeights(scatter(150, 2), wave);
  const input = fileWith(asText(points));
  const { code, stdout } = await tilefit(['compare', input, '--workers', 1]);
  expect(code).toBe(0);
  const rows = stdout
    .trim()
    .split('\n')
    .slice(2)
    .map((line) => line.trim().split(/ {2,}/));
  expect(
    rows
      .map((row) => row[1])
      .sort()
      .join(),
  ).toBe('lagrange,mls,mls --interpolate,multistep,pyramid,rbf,shepard,spline');
  const errors = rows.map((row) => Number(row[2]));
  expect(errors).toEqual(errors.toSorted((a, b) => a - b));
  expect(rows.map((row) => row[5])).toEqual(rows.map(() => expect.stringMatching(/^\d+\.\d\d s$/)));

  const store = freshPath();
  const { quality, steps } = await fit(input, store, { method: 'multistep', scaleRule: 'fill', workers: 1 });
  expect(Number(rows.find((row) => row[1] === 'multistep')[3]) / quality.crossValidation.rms).toBeCloseTo(1, 1.9);
  expect(steps[0]).toMatchObject({ points: 37, radius: expect.closeTo(10 * steps[0].fill, 4) });
  const surface = await openSurface(store);
  expect(worst(points, ([x, y, z]) => surface.sample(x, y) - z)).toBeLessThan(1e-8);

  const batch = { ...batchOf(points), weight: points.map(() => 2) };
  const { ranking, warnings } = await compareMethods([batch], { methods: ['rbf', 'shepard'], workers: 1 });
  expect(ranking.map(({ options }) => options)).toEqual([{ method: 'shepard' }]);
  expect(warnings).toEqual([expect.stringMatching(/^rbf is left out. Weights/)]);
});
