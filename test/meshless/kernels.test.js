import { describe, expect, test } from 'vitest';
import { rbf } from '../../src/meshless/index.ts';
import { kernelNamed } from '../../src/numerics/rbf/kernels/catalogue.ts';
import { selfConvolution } from '../../src/meshless/approximate.ts';
import { askScipy, scatter, wave, worst } from '../support/meshless.js';
import { need } from '../support/needs.js';

const WENDLAND = ['1,0', '1,1', '1,2', '3,0', '3,1', '3,2'].map((each) => `wendland:${each}`);
const WU = [0, 1, 2, 3].flatMap((l) => [0, 1, 2, 3].slice(0, l + 1).map((k) => `wu:${l},${k}`));
const FOR_LINES = [...WENDLAND.slice(0, 3), ...WU.filter((name) => name.endsWith(',0')), 'askey:1', 'sobolev:1'];
const OTHERS = `thin-plate thin-plate:4 power power:1 power:2.5 power:5 multiquadric multiquadric:3 inverse-multiquadric
  gaussian sobolev sobolev:3 askey askey:2.5 euclid-hat euclid-hat:4 b-spline b-spline:2`.split(/\s+/);
const ALL = [...new Set([...WENDLAND, ...WU, ...FOR_LINES, ...OTHERS])];
const RADII = [0.03, 0.21, 0.47, 0.62, 0.93];

const profile = (name, dimension) => {
  const kernel = kernelNamed(name, dimension);
  return (r) => kernel.value(r * r);
};

/** The midpoint rule. */
function mean(f, from, to, steps = 4000) {
  let sum = 0;
  for (let i = 0; i < steps; i++) sum += f(from + ((i + 0.5) * (to - from)) / steps);
  return sum / steps;
}

describe.each(ALL)('%s', (name) => {
  test('has the slope of its values, and interpolates wherever it is allowed', () => {
    for (const dimension of FOR_LINES.includes(name) ? [1] : [1, 2, 3]) {
      const [kernel, at] = [kernelNamed(name, dimension), profile(name, dimension)];
      expect(worst(RADII, (r) => r * kernel.slope(r * r) - (at(r + 1e-6) - at(r - 1e-6)) / 2e-6)).toBeLessThan(1e-7);
      const points = dimension > 1 ? scatter(40, dimension) : scatter(12, 1).map(([x], i) => [(i + x / 2) / 12]);
      const fit = rbf(points, points.map(wave), { kernel: name });
      expect(worst(points, (point) => fit.at(point) - wave(point))).toBeLessThan(1e-8);
    }
  });
});

test('a kernel that is not positive definite in the dimension is refused, with one that is', () => {
  for (const name of FOR_LINES)
    expect(() => kernelNamed(name, 2)).toThrow(/not positive definite in 2 dim.* Use \w+:\d/);
  for (const name of ['askey:1.5', 'euclid-hat:2']) {
    expect(kernelNamed(name, 2).isCompact).toBe(true);
    expect(() => kernelNamed(name, 3)).toThrow(/not positive definite in 3/);
  }
  expect(() => kernelNamed('wu:4,1', 2)).toThrow(/After "wu:" comes 0,0 or/);
  expect(() => kernelNamed('power:4', 2)).toThrow(/not even/);
  expect(() => kernelNamed('constructor', 2)).toThrow(/Use one of thin-plate, /);
});

test("Wu's functions follow definition 10", () => {
  for (const l of [0, 1, 2, 3]) {
    const bump = (x) => (1 - x * x) ** l;
    const convolved = (r) => (1 - r) * mean((t) => bump(t) * bump(2 * r - t), 2 * r - 1, 1);
    const first = profile(`wu:${l},0`, 1);
    expect(worst(RADII, (r) => first(r) - convolved(r) / convolved(0))).toBeLessThan(1e-6);
    for (let k = 1; k <= l; k++) {
      const [above, at] = [kernelNamed(`wu:${l},${k - 1}`, 1), profile(`wu:${l},${k}`, 1)];
      expect(worst(RADII, (r) => at(r) - above.slope(r * r) / above.slope(1e-16))).toBeLessThan(1e-6);
    }
  }
});

test("each of Wendland's functions is the integral of the one before", () => {
  for (const [name, power, times] of [
    ['1,1', 2, 1],
    ['1,2', 3, 2],
    ['3,1', 3, 1],
    ['3,2', 4, 2],
  ]) {
    const lifted = (r) => (1 - r) * mean((t) => t * (t * t - r * r) ** (times - 1) * (1 - t) ** power, r, 1);
    const at = profile(`wendland:${name}`, 1);
    expect(worst(RADII, (r) => at(r) - lifted(r) / lifted(0))).toBeLessThan(1e-6);
  }
});

test("Euclid's hat is the volume that two balls share", () => {
  for (const d of [1, 2, 3, 4, 5]) {
    const cap = (r) => (1 - r) * mean((s) => (1 - s * s) ** ((d - 1) / 2), r, 1);
    expect(worst(RADII, (r) => profile(`euclid-hat:${d}`, 1)(r) - cap(r) / cap(0))).toBeLessThan(1e-5);
  }
});

test('the radialised B-spline is the mean of the tensor product over a circle or a sphere', () => {
  const cubic = (t) => (Math.max(2 - Math.abs(t), 0) ** 3 - 4 * Math.max(1 - Math.abs(t), 0) ** 3) / 4;
  const overCircle = (r) =>
    mean((angle) => cubic(r * Math.cos(angle)) * cubic(r * Math.sin(angle)), 0, Math.PI / 2, 300);
  const overSphere = (r) => mean((up) => cubic(r * up) * overCircle(r * Math.sqrt(1 - up * up)), 0, 1, 400);
  [cubic, overCircle, overSphere].forEach((truth, k) => {
    expect(worst(RADII, (r) => profile('b-spline', k + 1)(r) - truth(2 * Math.sqrt(k + 1) * r))).toBeLessThan(1e-6);
  });
});

test("the Gramian's entries match the paper's convolution, which is that of φ(1, 1), and a sum over the plane", () => {
  // The paper has + 192 x⁹, with which its two pieces do not meet.
  const printed = (x) =>
    x < 0.5
      ? (85 - 720 * x ** 2 + 3528 * x ** 4 - 3780 * x ** 5 - 960 * x ** 6 + 2160 * x ** 7 - 192 * x ** 9) / 85
      : (4 * (x - 1) ** 6 * (16 * x ** 4 + 96 * x ** 3 + 156 * x ** 2 + 56 * x - 9)) / (85 * x);
  const inSpace = selfConvolution(kernelNamed('wu:1,1', 3), 3);
  expect(worst(RADII, (x) => inSpace.value(x * x) / inSpace.value(0) - printed(x))).toBeLessThan(1e-7);

  const [at, inPlane] = [profile('wendland', 2), selfConvolution(kernelNamed('wendland', 2), 2)];
  const summed = (apart) =>
    4 * mean((x) => mean((y) => at(Math.hypot(x, y)) * at(Math.hypot(x - apart, y)), -1, 1, 150), -1, 1, 150);
  expect(worst(RADII, (x) => inPlane.value(x * x) - summed(2 * x))).toBeLessThan(1e-8);
});

test('dense fits and Sobolev splines agree with SciPy', (context) => {
  need(context, 'scipy');
  const names = {
    'thin-plate': 'thin_plate_spline',
    'power:1': 'linear',
    power: 'cubic',
    multiquadric: 'multiquadric',
    'inverse-multiquadric': 'inverse_multiquadric',
    'inverse-multiquadric:2': 'inverse_quadratic',
    gaussian: 'gaussian',
  };
  const cases = Object.entries(names).flatMap(([kernel, theirs]) =>
    [0, 0.01].flatMap((smoothing) =>
      [2, 3].map((dimension) => {
        const points = scatter(150, dimension);
        const values = points.map((point) => [wave(point), point[0] ** 3]);
        const weights = points.map(([x]) => 1 + 3 * x);
        return { kernel, theirs, smoothing, points, values, weights, places: scatter(50, dimension, 2) };
      }),
    ),
  );
  const radii = [1e-4, ...RADII, 0.318, 0.319, 3];
  const answer = askScipy(
    `from scipy.interpolate import RBFInterpolator
from scipy.special import gamma, kv
def fit(c):
    smoothing = c['smoothing'] / np.array(c['weights'])
    return RBFInterpolator(c['points'], c['values'], None, smoothing, c['theirs'], 12.5, 1)(c['places']).tolist()
x = 2 * np.pi * np.array(given['radii'])
sobolev = [(x ** nu * kv(nu, x) / 2 ** (nu - 1) / gamma(nu)).tolist() for nu in (1.5, 1, 0.5, 3.5, 3, 2.5)]
answer = {'fits': [fit(c) for c in given['cases']], 'sobolev': sobolev}`,
    { cases, radii },
  );
  cases.forEach(({ kernel, smoothing, points, values, weights, places }, k) => {
    const fit = rbf(points, values, { kernel, smoothing, weights, radius: 1 / 12.5, degree: 1 });
    const theirs = answer.fits[k].flat();
    expect(
      worst(places.flatMap(fit.at), (value, i) => value - theirs[i]),
      kernel,
    ).toBeLessThan(1e-8);
  });
  answer.sobolev.forEach((theirs, k) => {
    const at = profile(`sobolev:${k < 3 ? 2 : 4}`, (k % 3) + 1);
    expect(worst(radii, (r, i) => at(r) / theirs[i] - 1)).toBeLessThan(1e-12);
  });
});
