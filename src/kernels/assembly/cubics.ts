// Fits a cubic to each cell of the window, four cells at a time. A quad is 2 x 2 cells, one in each SIMD lane.
// The window's outermost cells only lend their bins, so quad (0, 0) starts at cell (1, 1).
import { means, rowMasks } from './bins';
import { fitQuad } from './generated/fit-quad';
import { cellsPerX, cellsPerY, reserve, side, southCell, westCell } from './window';

/** For each corner of a cell (SW, SE, NW, NE): its cubic's value, dx, dy, and the slope across an edge (S, E, W, N). */
export const CELL_BYTES: usize = 64;
/** Four floats: x and y in cells of the window, the residual, and the points before it in its row. */
const BIN_BYTES: usize = 16;
/** Places are rounded to this part of a cell, so that single precision holds them exactly in any window. */
const PLACE_STEPS: f64 = 4096;

export let corners: usize = 0;
/** For each quad, whether it was fitted. */
export let fitted: usize = 0;
/** The last four rows of bins, and for each of their cells and one more, the address of its first bin. */
let bins: usize = 0;
let starts: usize = 0;
let unitsPerZ: f64 = 0;
let ridge: f32 = 0;
let minPoints: u32 = 0;

export function openCubics(zUnit: f64, smoothing: f32, fewestPoints: u32): void {
  unitsPerZ = 1 / zUnit;
  ridge = smoothing;
  minPoints = fewestPoints;
  bins = reserve(4 * BIN_BYTES * (16 * side + 1));
  starts = reserve(4 * 4 * (side + 1));
  fitted = reserve((side * side) / 4);
  corners = reserve(CELL_BYTES * side * side);
}

function startsOf(row: i32): usize {
  return starts + 4 * (side + 1) * (row & 3);
}

/** Takes the `count` means of the row just collected, as they now stand, and fits the quads that it completes. */
export function fitRow(row: i32, count: i32): void {
  const first = bins + BIN_BYTES * (16 * side + 1) * (row & 3);
  const steps = f64x2(cellsPerX * PLACE_STEPS, cellsPerY * PLACE_STEPS);
  const origin = f64x2(westCell, southCell);
  let points: u32 = 0;
  for (let i = 0; i < count; i++) {
    const mean = means + 32 * i;
    const bin = first + BIN_BYTES * i;
    const place = f64x2.mul(f64x2.nearest(f64x2.mul(v128.load(mean), steps)), f64x2.splat(1 / PLACE_STEPS));
    v128.store(bin, f32x4.demote_f64x2_zero(f64x2.sub(place, origin)));
    store<f32>(bin, f32(load<f64>(mean, 16) * unitsPerZ), 8);
    store<u32>(bin, points, 12);
    const binPoints = load<f64>(mean, 24);
    points += binPoints < 0xffff ? i32(reinterpret<i64>(binPoints + 4503599627370496)) : 0xffff;
  }
  store<u32>(first + BIN_BYTES * count, points, 12);
  let start = first;
  for (let column = 0; column <= side; column++) {
    store<usize>(startsOf(row) + 4 * column, start);
    start += BIN_BYTES * popcnt(i32(load<u16>(rowMasks + 2 * column)));
  }
  if (row >= 3 && row & 1) fitQuads((row - 3) >> 1);
}

/** Fits each quad that has `minPoints` in the 4 x 4 cells that it reads. The others get the cubic zero. */
function fitQuads(row: i32): void {
  const quads = (side - 2) >> 1;
  const rowBytes = CELL_BYTES * 2 * quads;
  const south = corners + rowBytes * 2 * row;
  memory.fill(south, 0, 2 * rowBytes);
  for (let column = 0; column < quads; column++) {
    let points: u32 = 0;
    for (let line = 0; line < 4; line++) {
      const at = startsOf(line) + 8 * column;
      points += load<u32>(load<usize>(at, 16), 12) - load<u32>(load<usize>(at), 12);
    }
    store<bool>(fitted + row * quads + column, points >= minPoints);
    if (points < minPoints) continue;
    const out = south + CELL_BYTES * 2 * column;
    const x: f32 = 2 * f32(column) + 2;
    const y: f32 = 2 * f32(row) + 2;
    fitQuad(starts + 8 * column, 4 * (side + 1), 2 * row, x, y, ridge, out, out + rowBytes);
  }
}
