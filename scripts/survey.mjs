// A made-up survey of hills with a known true surface, for the benchmarks and the tests.
import { closeSync, openSync, writeSync } from 'node:fs';

export const WEST = 400_000;
export const SOUTH = 5_500_000;
export const CRS = 'EPSG:32632';
const POINTS_A_SQUARE_METRE = 2.5;

/** Marsaglia's 128-bit xorshift, as numbers from 0 up to 1. */
export function seededRandom(seed) {
  const state = Uint32Array.of(123456789 ^ seed, 362436069, 521288629, 88675123);
  const next = () => {
    const mixed = state[0] ^ (state[0] << 11);
    state.copyWithin(0, 1);
    state[3] = state[2] ^ (state[2] >>> 19) ^ mixed ^ (mixed >>> 8);
    return state[3] / 2 ** 32;
  };
  for (let i = 0; i < 32; i++) next();
  return next;
}

export function gaussian(random) {
  return Math.sqrt(-2 * Math.log(1 - random())) * Math.sin(2 * Math.PI * random());
}

const swells = ((random) =>
  Array.from({ length: 20 }, (_, i) => {
    const wavelength = 1500 / 1.31 ** i;
    const angle = 2 * Math.PI * random();
    const [east, north] = [Math.cos(angle), Math.sin(angle)].map((part) => (2 * Math.PI * part) / wavelength);
    return { east, north, phase: 2 * Math.PI * random(), size: 0.005 * wavelength ** 1.22 };
  }))(seededRandom(11));

/** Each swell is bent by those before it, which turns plain waves into winding ridges. */
export function trueHeight(x, y) {
  let z = 0;
  for (const { east, north, phase, size } of swells) {
    z += size * Math.sin(east * (x - WEST + 1.5 * z) + north * (y - SOUTH - z) + phase);
  }
  return 300 + z;
}

/** Where each layout puts a point, in a square of the given side. */
const LAYOUTS = {
  uniform: (random, side) => [side * random(), side * random()],
  tracks: (random, side) => [side * random(), 4 * Math.round((side * random()) / 4)],
  clustered: (random, side) => {
    const spread = random() < 0.5 ? side : side / 50;
    return [0, 1].map(() => (side - spread) / 3 + spread * random());
  },
  lake: (random, side) => {
    const place = LAYOUTS.uniform(random, side);
    return Math.hypot(place[0] - side / 2, place[1] - side / 2) > side / 5 ? place : LAYOUTS.lake(random, side);
  },
};

export function surveySide(count) {
  return Math.round(Math.sqrt(count / POINTS_A_SQUARE_METRE));
}

/** Yields [x, y, z], rounded to millimetres. */
export function* surveyPoints({ count, layout = 'uniform', noise = 0.05, seed = 1 }) {
  const random = seededRandom(seed);
  const millimetres = (value) => Math.round(1000 * value) / 1000;
  for (let i = 0; i < count; i++) {
    const [east, north] = LAYOUTS[layout](random, surveySide(count));
    const [x, y] = [millimetres(WEST + east), millimetres(SOUTH + north)];
    yield [x, y, millimetres(trueHeight(x, y) + noise * gaussian(random))];
  }
}

export const writeSurvey = (path, options) => writePoints(path, surveyPoints(options));

export function writePoints(path, points) {
  const file = openSync(path, 'w');
  let text = '';
  for (const [x, y, z] of points) {
    text += `${x.toFixed(3)} ${y.toFixed(3)} ${z.toFixed(3)}\n`;
    if (text.length < 2 ** 16) continue;
    writeSync(file, text);
    text = '';
  }
  writeSync(file, text);
  closeSync(file);
}
