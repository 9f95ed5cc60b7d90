// Reduces any number of points to the means of 4 x 4 bins a cell. Sums are whole numbers, so they are exact: the means
// do not depend on the order of the points or on the window that they were read for.

/** A bin holds four 64-bit sums: x and y within the bin, z, and the count. `collectBins` turns them into doubles. */
export const BIN_BYTES: usize = 32;
const OFFSET_STEPS: f64 = 268435456; // 2²⁸
// Adding these leaves a number, rounded to 2⁻²⁸ or to 1, in the low bits of the double.
const ROUND_OFFSET: f64 = 25165824; // 1.5 x 2²⁴
const ROUND_WHOLE: f64 = 6755399441055744; // 1.5 x 2⁵²

export let side: i32 = 0;
export let westCell: f64 = 0;
export let southCell: f64 = 0;
export let cellsPerX: f64 = 0;
export let cellsPerY: f64 = 0;
export let bins: usize = 0;
/** For each cell and one more, the bins and the points in all cells before it. The points wrap around. */
export let binsBefore: usize = 0;
export let pointsBefore: usize = 0;
/** For each cell, one bit for each bin in use. The others hold rubbish, so a sparse window needs no clearing. */
let masks: usize = 0;
let zCentre: f64 = 0;
let zStep: f64 = 0;

export function placeBins(binsAt: usize, masksAt: usize, binsBeforeAt: usize, pointsBeforeAt: usize): void {
  bins = binsAt;
  masks = masksAt;
  binsBefore = binsBeforeAt;
  pointsBefore = pointsBeforeAt;
}

export function openWindow(west: f64, south: f64, cells: i32, perX: f64, perY: f64, centre: f64, step: f64): void {
  westCell = west;
  southCell = south;
  side = cells;
  cellsPerX = perX;
  cellsPerY = perY;
  zCentre = centre;
  zStep = step;
  memory.fill(masks, 0, 2 * cells * cells);
}

export function addPoints(points: usize, count: i32, stride: i32): void {
  const binsPerUnit = f64x2(4 * cellsPerX, 4 * cellsPerY);
  const origin = f64x2(4 * westCell, 4 * southCell);
  const limit = f64x2.splat(4 * side);
  const roundOffset = f64x2.splat(ROUND_OFFSET);
  const roundWhole = f64x2.splat(ROUND_WHOLE);
  const stepsPerZ = 1 / zStep;
  for (let i = 0; i < count; i++, points += 8 * stride) {
    const place = f64x2.mul(v128.load(points), binsPerUnit);
    const corner = f64x2.floor(place);
    const inWindow = f64x2.sub(corner, origin);
    if (i64x2.bitmask(v128.and(f64x2.ge(inWindow, f64x2.splat(0)), f64x2.lt(inWindow, limit))) != 3) continue;
    const whole = f64x2.add(inWindow, roundWhole);
    const column = i32x4.extract_lane(whole, 0);
    const row = i32x4.extract_lane(whole, 2);
    const cell = (row >> 2) * side + (column >> 2);
    const slot = ((row & 3) << 2) | (column & 3);
    let offsets = i64x2.sub(f64x2.add(f64x2.sub(place, corner), roundOffset), roundOffset);
    const z = reinterpret<i64>((load<f64>(points, 16) - zCentre) * stepsPerZ + ROUND_WHOLE);
    let height = i64x2(z - reinterpret<i64>(ROUND_WHOLE), 1);
    if (stride == 4) {
      const weight = i64x2.splat(<i64>load<f64>(points, 24));
      offsets = i64x2.mul(offsets, weight);
      height = i64x2.mul(height, weight);
    }
    const mask = <i32>load<u16>(masks + 2 * cell);
    const inUse = i32x4.splat(-((mask >> slot) & 1));
    const bin = bins + BIN_BYTES * (16 * cell + slot);
    store<u16>(masks + 2 * cell, mask | (1 << slot));
    v128.store(bin, i64x2.add(v128.and(v128.load(bin), inUse), offsets));
    v128.store(bin, i64x2.add(v128.and(v128.load(bin, 16), inUse), height), 16);
  }
}

/** Packs the bins in use at the front, cell by cell, as mean x, y, z and count. Returns how many there are. */
export function collectBins(): i32 {
  const binWidth = 0.25 / cellsPerX;
  const binHeight = 0.25 / cellsPerY;
  let packed = 0;
  let points: u32 = 0;
  let cell = 0;
  for (let row = 0; row < side; row++) {
    for (let column = 0; column < side; column++, cell++) {
      store<i32>(binsBefore + 4 * cell, packed);
      store<u32>(pointsBefore + 4 * cell, points);
      for (let mask = <i32>load<u16>(masks + 2 * cell); mask != 0; mask &= mask - 1) {
        const slot = ctz(mask);
        const from = bins + BIN_BYTES * (16 * cell + slot);
        const to = bins + BIN_BYTES * packed++;
        const count = <f64>load<i64>(from, 24);
        const share = 1 / count;
        const x = 4 * (westCell + column) + (slot & 3) + <f64>load<i64>(from) * share * (1 / OFFSET_STEPS);
        const y = 4 * (southCell + row) + (slot >> 2) + <f64>load<i64>(from, 8) * share * (1 / OFFSET_STEPS);
        const z = zCentre + <f64>load<i64>(from, 16) * share * zStep;
        points += <u32>min<i64>(load<i64>(from, 24), 0xffff);
        store<f64>(to, x * binWidth);
        store<f64>(to, y * binHeight, 8);
        store<f64>(to, z, 16);
        store<f64>(to, count, 24);
      }
    }
  }
  store<i32>(binsBefore + 4 * cell, packed);
  store<u32>(pointsBefore + 4 * cell, points);
  return packed;
}
