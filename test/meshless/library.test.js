import Delaunator from 'delaunator';
import { describe, expect, test } from 'vitest';
import { approximate, implicit, lagrange, mls, multistep, poisson } from '../../src/meshless/index.ts';
import { rational, rbf, shepard, spread, thin, warp } from '../../src/meshless/index.ts';
import { differences, lattice, polynomial, scatter, wave, worst } from '../support/meshless.js';
import { solve } from '../reference/solve.js';

const using = (method, options) => (points, values) => method(points, values, options);

/** Each with the degree that it reproduces, and whether it passes through its points. */
const METHODS = [
  ...[0, 1, 2, 3].flatMap((degree) => [
    [`mls of degree ${degree}`, using(mls, { degree }), degree, false],
    [`interpolating mls of degree ${degree}`, using(mls, { degree, interpolate: true }), degree, true],
    [`shepard of degree ${degree}`, using(shepard, { degree }), degree, true],
  ]),
  ['mls with a fixed radius', using(mls, { radius: 0.3 }), 2, false],
  ['shepard with the fourth power', using(shepard, { power: 4 }), 2, true],
  ['lagrange', using(lagrange, { neighbours: 25 }), 2, true],
  ['rbf', rbf, 1, true],
  ['rbf with a quadratic tail', using(rbf, { degree: 2 }), 2, true],
  ['sparse rbf', using(rbf, { kernel: 'wendland', radius: 0.2, degree: 2 }), 2, true],
  ['multistep', multistep, 1, true],
  ['multistep on grids', using(multistep, { thinning: 'grid' }), 1, true],
];

describe.each(METHODS)('%s', (name, method, degree, interpolates) => {
  test.each([1, 2, 3])('reproduces its polynomials and gives true gradients in dimension %i', (dimension) => {
    const points = scatter(dimension === 1 ? 110 : 200, dimension);
    const truth = polynomial(degree);
    const fit = method(
      points,
      points.map((point) => [wave(point), truth(point)]),
    );
    const places = scatter(30, dimension, 2);
    expect(worst(places, (place) => fit.at(place)[1] - truth(place))).toBeLessThan(1e-6);
    for (const place of [...places, ...points.slice(0, 5)]) {
      const slopes = differences((moved) => fit.at(moved)[0], place);
      expect(worst(fit.gradient(place)[0], (slope, axis) => slope - slopes[axis])).toBeLessThan(2e-5);
    }
    expect(worst(points, (point) => fit.at(point)[0] - wave(point)) < 1e-8).toBe(interpolates);
  });

  test('has a defined result for duplicates, one point, a line and a void', () => {
    expect(
      method(
        [
          [3, 4],
          [3, 4],
        ],
        [1, 2],
      ).at([3, 4]),
    ).toBeCloseTo(1.5, 9);
    const along = scatter(120, 1).map(([t]) => t);
    const onLine = method(
      along.map((t) => [5e5 + 3 * t, 5e6 + 4 * t]),
      along.map((t) => 7 + t),
    );
    // Level across the line, whichever way that runs.
    expect(onLine.at([5e5 + 1.5 + 0.04, 5e6 + 2 - 0.03])).toBeCloseTo(7.5, degree > 0 ? 3 : 1);
    const shore = scatter(300, 2).filter(([x, y]) => Math.hypot(x - 0.5, y - 0.5) > 0.4);
    const lake = method(shore, shore.map(wave));
    expect(Math.abs(lake.at([0.5, 0.5]) - wave([0.5, 0.5]))).toBeLessThan(0.7);
    expect([lake.at([40, -9]), ...lake.gradient([40, -9])].every(Number.isFinite)).toBe(true);
  });
});

describe('Lancaster and Salkauskas', () => {
  const points = scatter(150, 2);
  const values = points.map(wave);

  test('moving least squares solves the normal equations (2.6)', () => {
    const basis = ([x, y]) => [1, x, y, x * x, x * y, y * y];
    const weights = points.map(([x]) => 1 + 5 * x);
    const fit = mls(points, values, { radius: 0.4, weights });
    for (const place of scatter(10, 2, 2)) {
      const sum = (term) =>
        points.reduce((total, point, i) => {
          const r = Math.min(Math.hypot(point[0] - place[0], point[1] - place[1]) / 0.4, 1);
          return total + weights[i] * (1 - r) ** 4 * (4 * r + 1) * term(basis(point), values[i]);
        }, 0);
      const terms = [0, 1, 2, 3, 4, 5];
      const matrix = terms.map((j) => terms.map((k) => sum((b) => b[j] * b[k])));
      const coefficients = solve(matrix.map((row, j) => [...row, sum((b, value) => b[j] * value)]));
      expect(fit.at(place)).toBeCloseTo(
        basis(place).reduce((total, b, k) => total + b * coefficients[k], 0),
        7,
      );
    }
  });

  test("Shepard's interpolant is flat at its points and keeps to their range, and higher degrees are not flat", () => {
    const flat = shepard(points, values, { degree: 0 });
    expect(worst(points.flatMap(flat.gradient), Number)).toBeLessThan(1e-12);
    expect(worst(points, ([x, y], i) => flat.at([x + 1e-6, y]) - values[i])).toBeLessThan(1e-8);
    for (const height of scatter(200, 2, 3, -1).map(flat.at)) {
      expect(height).toBeGreaterThanOrEqual(Math.min(...values));
      expect(height).toBeLessThanOrEqual(Math.max(...values));
    }
    const sloped = shepard(points, values);
    expect(worst(points, (point) => sloped.gradient(point)[0] - differences(wave, point)[0])).toBeLessThan(0.25);
  });

  test.each([1, 2, 3])(
    'theorem 6.1: G and P of degree %i have the same gradient at the points, and only there',
    (degree) => {
      const [g, p] = [mls(points, values, { degree, interpolate: true }), shepard(points, values, { degree })];
      const gap = (places) =>
        worst(places, (place) => Math.hypot(...g.gradient(place).map((each, k) => each - p.gradient(place)[k])));
      expect(gap(points)).toBeLessThan(1e-10);
      expect(gap(scatter(50, 2, 2))).toBeGreaterThan(1e-3);
    },
  );

  test.each([2, 4])('singular weights of power %i are stable at any distance from a point', (power) => {
    const fit = mls([[0, 0], ...points], [1000, ...values.map((value) => 1000 + value)], { interpolate: true, power });
    const [slope] = fit.gradient([0, 0]);
    for (const step of [1e-8, 1e-10, 1e-13, 1e-16, 1e-25, 1e-40, 1e-200]) {
      expect(fit.at([step, 0])).toBeCloseTo(1000 + step * slope, 11);
      expect(fit.gradient([step, 0])[0] / slope).toBeCloseTo(1, 4);
    }
  });
});

describe('convergence', () => {
  const inner = scatter(200, 2, 2, 0.3);
  const errorOf = (method, points, truth) => {
    const fit = method(points, points.map(truth));
    return Math.hypot(...inner.map((place) => fit.at(place) - truth(place)));
  };

  // Schaback 2000, section 9. For a local method, the same points on half as much of the function are twice as dense.
  test.each(METHODS.filter(([name]) => !/rbf|multistep/.test(name)))(
    '%s has one order more than its degree',
    (_, method, degree) => {
      const [coarse, fine] = [0.04, 0.02].map((zoom) =>
        errorOf(method, scatter(200, 2), ([x, y]) => wave([zoom * x, zoom * y])),
      );
      expect(Math.log2(coarse / fine)).toBeGreaterThan(degree + 0.9);
    },
  );

  test.each([
    ['thin plates', rbf, 3],
    ['multistep', multistep, 2],
  ])('%s, away from the edge', (_, method, order) => {
    const [coarse, fine] = [11, 21].map((side) => errorOf(method, lattice(side, 0.35), wave));
    expect(Math.log2(coarse / fine)).toBeGreaterThan(order);
  });
});

describe('Floater and Iske', () => {
  /** The algorithm as printed, with a new triangulation at every step. */
  function thinPlainly(points, fewest) {
    const left = [...points.keys()];
    const removed = [];
    while (left.length > fewest) {
      const { triangles, hull } = Delaunator.from(left.map((i) => points[i]));
      const neighbours = left.map(() => []);
      triangles.forEach((node, k) => neighbours[node].push(triangles[k % 3 === 2 ? k - 2 : k + 1]));
      hull.forEach((node, k) => (neighbours[node] = [hull.at(k - 1), hull[(k + 1) % hull.length]]));
      const [{ node }] = neighbours
        .map((others, node) => {
          const lengths = others.map((other) =>
            Math.hypot(...points[left[node]].map((c, k) => c - points[left[other]][k])),
          );
          return { node, least: Math.min(...lengths), most: Math.max(...lengths) };
        })
        .sort((a, b) => a.least - b.least || a.most - b.most);
      removed.unshift(...left.splice(node, 1));
    }
    return removed;
  }

  test('thinning with a heap removes the same points in the same order as definition 3', () => {
    for (const seed of [1, 2]) {
      const points = scatter(200, 2, seed);
      expect(thin(points).slice(3)).toEqual(thinPlainly(points, 3));
    }
  });

  test('thinning takes grids, lines and duplicates, and its subsets are even', () => {
    const line = scatter(60, 1).map(([t]) => [t, 2 * t]);
    const fan = [...line.map(([t]) => [t, 0]), [0.5, 1e-3]];
    for (const thinning of ['delaunay', 'grid']) {
      for (const points of [lattice(12), line, fan, [[1, 1]], scatter(50, 1)]) {
        expect(thin([...points, ...points], { thinning }).sort((a, b) => a - b)).toEqual([...points.keys()]);
      }
      const points = scatter(1000, 2);
      const order = thin(points, { thinning });
      for (const size of [30, 100, 250]) {
        expect(spread(order.slice(0, size).map((i) => points[i])).uniformity).toBeGreaterThan(0.22);
      }
      expect(spread(points).uniformity).toBeLessThan(0.03);
    }
  });

  test('lattices have the uniformities that the paper gives', () => {
    const triangles = lattice(8).map(([x, y], i) => [x + ((i >> 3) % 2) / 14, (y * Math.sqrt(3)) / 2]);
    expect(spread(lattice(8)).uniformity).toBeCloseTo(Math.SQRT1_2, 12);
    const inHexagon = ([x, y]) => Math.hypot(x - 0.5, y - (3 * Math.sqrt(3)) / 14) < 0.29;
    expect(spread(triangles.filter(inHexagon)).uniformity).toBeCloseTo(Math.sqrt(3) / 2, 12);
    expect(spread([0, 1, 5])).toEqual({ separation: 0.5, fill: 2, uniformity: 0.25 });
    const cubes = [0, 1, 2, 3].flatMap((z) => lattice(4).map((place) => [...place, z / 3]));
    expect(spread(cubes).uniformity).toBeCloseTo(1 / Math.sqrt(3), 12);
  });

  test('a tight cluster gets steps of its own, and throws nothing off around it', () => {
    const cluster = scatter(80, 2, 2).map((place) => place.map((each) => 0.3 + 1e-4 * each));
    const points = [...scatter(300, 2), ...cluster];
    const values = points.map((point, i) => wave(point) + 1e-3 * (i % 2));
    const { at } = multistep(points, values);
    expect(worst(points, (point, i) => at(point) - values[i])).toBeLessThan(1e-9);
    const nearby = scatter(100, 2, 3).map((place) => place.map((each) => 0.28 + 0.04 * each));
    expect(worst(nearby, (place) => at(place) - wave(place))).toBeLessThan(5e-3);
  });

  test('the three rules set the radii, and each step interpolates its subset', () => {
    const points = scatter(300, 2);
    const order = thin(points);
    const rules = [
      [{ gamma: 0.2 }, ({ fill }) => 5 * fill],
      [{ scaleRule: 'separation', delta: 0.1 }, ({ separation }) => 10 * separation],
      [{ scaleRule: 'blend', lambda: 0.25, gamma: 0.25, delta: 0.125 }, (step) => step.fill + 6 * step.separation],
    ];
    for (const [options, radiusOf] of rules) {
      const { steps } = multistep(points, points.map(wave), { ...options, sizes: [20, 70] });
      expect(steps.map((step) => step.points)).toEqual([20, 70, 300]);
      expect(worst(steps.slice(0, 2), (step) => step.radius - radiusOf(step))).toBeLessThan(1e-12);
      for (const step of steps) {
        expect(worst(order.slice(0, step.points), (i) => step.at(points[i]) - wave(points[i]))).toBeLessThan(1e-9);
      }
    }
  });
});

describe('Schaback', () => {
  test('conjugate gradients give what a dense solver does, also with close pairs', () => {
    const points = scatter(130, 2);
    points.push(...points.slice(0, 10).map(([x, y]) => [x + 1e-4, y]));
    const kernel = (a, b) => {
      const r = Math.min(Math.hypot(a[0] - b[0], a[1] - b[1]) / 0.2, 1);
      return (1 - r) ** 4 * (4 * r + 1);
    };
    const coefficients = solve(points.map((a) => [...points.map((b) => kernel(a, b)), wave(a)]));
    const fit = rbf(points, points.map(wave), { kernel: 'wendland', radius: 0.2, degree: -1 });
    const plainly = (place) => points.reduce((sum, point, i) => sum + coefficients[i] * kernel(place, point), 0);
    expect(worst(scatter(50, 2, 2), (place) => fit.at(place) - plainly(place))).toBeLessThan(1e-8);
  });

  test('a plain Lagrange function is 1 at its point, 0 at the others, and 0 beyond its disc', () => {
    const points = lattice(9);
    const fit = lagrange(
      points,
      points.map((_, i) => +(i === 40)),
      { radius: 0.3, trend: false },
    );
    expect(worst(points, (point, i) => fit.at(point) - +(i === 40))).toBeLessThan(1e-12);
    expect(fit.at([0.79, 0.5])).not.toBe(0);
    expect(fit.at([0.801, 0.5])).toBe(0);
  });

  test('a warp meets its landmarks, keeps an affine map, and with a compact kernel stays local', () => {
    const from = scatter(12, 2);
    const affine = ([x, y]) => [2 * x - y + 5, 0.5 * x + 3 * y];
    const map = warp(from, from.map(affine));
    expect(worst(map.at([3, -2]), (each, k) => each - affine([3, -2])[k])).toBeLessThan(1e-9);
    expect(worst(map.gradient([0.3, 0.3]).flat(), (each, k) => each - [2, -1, 0.5, 3][k])).toBeLessThan(1e-9);
    const local = warp(
      [
        [0, 0],
        [1, 0],
      ],
      [
        [0.2, 0.1],
        [1, 0],
      ],
      { kernel: 'wendland', radius: 2 },
    );
    expect(worst(local.at([0, 0]), (each, k) => each - [0.2, 0.1][k])).toBeLessThan(1e-12);
    expect(local.at([0, 2.5])).toEqual([0, 2.5]);
  });

  test.each([2, 3])('points on a sphere in dimension %i give that sphere as a level set', (dimension) => {
    const onSphere = (count, seed, radius = 1) =>
      scatter(count, dimension, seed, -1).map((place) =>
        place.map((c) => (radius * (c - 0.5)) / Math.hypot(...place.map((each) => each - 0.5))),
      );
    const shape = implicit(onSphere(dimension === 2 ? 40 : 200, 1), { inside: [Array(dimension).fill(0)] });
    expect(Math.min(...onSphere(100, 2, 0.97).map(shape.at))).toBeGreaterThan(1);
    expect(Math.max(...onSphere(100, 2, 1.03).map(shape.at))).toBeLessThan(1);
  });

  test('the rational form is equation 11, and stays in the hull of its controls', () => {
    const controls = [
      [0, 0],
      [1, 2],
      [2, 0],
      [1, -1],
    ];
    const curve = rational([0, 1, 2, 3], controls, { kernel: 'askey', radius: 2, weights: [1, 3, 1, 1] });
    // At 0.5 the kernels are 9/16, 9/16 and 1/16.
    expect(worst(curve.at(0.5), (each, k) => each - [29 / 37, 54 / 37][k])).toBeLessThan(1e-15);
    expect(curve.gradient(0.7)[1][0]).toBeCloseTo(differences(([t]) => curve.at(t)[1], [0.7])[0], 7);
    const excess = ([x, y]) => Math.max(0, y - 2 * x, y - 4 + 2 * x, -x - y, x - 2 - y);
    expect(worst(scatter(100, 1), ([t]) => excess(curve.at(3 * t)))).toBeLessThan(1e-15);
  });

  test.each([1, 2, 3])('the L² approximation in dimension %i is a projection', (dimension) => {
    const centres = scatter(4, dimension).map((place, i) => place.with(0, i / 3));
    const member = rbf(centres, centres.map(wave), { kernel: 'wendland', radius: 0.8, degree: -1 });
    const projected = approximate(member.at, centres, { radius: 0.8 });
    expect(worst(scatter(30, dimension, 2), (place) => projected.at(place) - member.at(place))).toBeLessThan(2e-4);
  });

  test('the error of the L² approximation is orthogonal to each kernel', () => {
    const centres = [0, 0.2, 0.5, 0.6, 1];
    const fit = approximate(wave, centres, { kernel: 'wendland:1,1', radius: 0.5 });
    const steps = Array.from({ length: 1000 }, (_, i) => (i + 0.5) / 500 - 1);
    const product = (centre) =>
      steps.reduce((sum, t) => {
        const place = [centre + t / 2];
        return sum + ((1 - Math.abs(t)) ** 3 * (3 * Math.abs(t) + 1) * (fit.at(place) - wave(place))) / 1000;
      }, 0);
    expect(worst(centres, product)).toBeLessThan(1e-8);
  });

  test("collocation converges to the solution of Poisson's equation", () => {
    const truth = ([x, y]) => Math.sin(Math.PI * x) * Math.sin(Math.PI * y) + Math.exp(x) * Math.cos(y);
    const source = ([x, y]) => 2 * Math.PI ** 2 * Math.sin(Math.PI * x) * Math.sin(Math.PI * y);
    const [coarse, fine] = [9, 17].map((side) => {
      const [inner, outer] = [false, true].map((wanted) =>
        lattice(side).filter((place) => place.some((c) => c % 1 === 0) === wanted),
      );
      const u = poisson(
        { points: inner, values: inner.map(source) },
        { points: outer, values: outer.map(truth) },
        { radius: 2 },
      );
      return worst(scatter(200, 2), (place) => u.at(place) - truth(place));
    });
    expect(fine).toBeLessThan(Math.min(coarse / 6, 1e-2));
  });
});

test('bad arguments are refused with their place and a remedy', () => {
  const points = scatter(5, 2);
  const values = points.map(wave);
  const given = { points, values };
  const faults = [
    [() => rbf([], []), /points must be an array that is not empty/],
    [() => rbf(points, [1]), /values has 1 items for 5 points/],
    [() => rbf([[0, 0], [1]], [1, 2]), /points\[1\] must be 2 finite numbers, not "1"/],
    [() => mls(points, values.with(3, NaN)), /values\[3\] must be a finite number/],
    [() => mls([[1, 2, 3, 4]], [1]), /Give 1, 2 or 3/],
    [() => mls(points, values, { degree: 4 }), /degree must be a whole number from 0 to 3/],
    [() => mls(points, values, { power: 4 }), /no effect without interpolate/],
    [() => mls(points, values, { weights: [1, 1, 0, 1, 1] }), /weights\[2\] must be positive/],
    [() => shepard(points, values, { kernel: 'wu' }), /no option "kernel"/],
    [() => rbf(points, values, { degree: 0 }), /needs a polynomial of degree 1/],
    [() => rbf(points, values).at([1]), /A place must be 2 finite numbers/],
    [() => rbf(scatter(6001, 1), Array(6001).fill(0)), /at most 6,000 points/],
    [() => multistep(points, values, { kernel: 'gaussian' }), /no compact support/],
    [() => multistep(points, values, { sizes: [3, 2] }), /whole numbers that rise/],
    [() => multistep(points, values, { delta: 1 }), /no effect with the scaleRule fill/],
    [() => thin(scatter(5, 3), { thinning: 'delaunay' }), /Use grid/],
    [() => poisson(given, given, { kernel: 'wendland' }), /Use wendland:3,2/],
  ];
  for (const [call, message] of faults) expect(call).toThrow(message);
});
