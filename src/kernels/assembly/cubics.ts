// Fits a cubic to each cell of the window, four cells at a time. A quad is 2 x 2 cells, one in each SIMD lane.
// The window's outermost cells only lend their bins, so quad (0, 0) starts at cell (1, 1).
import { BIN_BYTES, bins, binsBefore, cellsPerX, cellsPerY, pointsBefore, side, southCell, westCell } from './bins';
import { fitQuad } from './generated/fit-quad';

/** For each corner of a cell (SW, SE, NW, NE): its cubic's value, dx, dy, and the slope across an edge (S, E, W, N). */
export const CELL_BYTES: usize = 64;
/** Places are rounded to this part of a cell, so that single precision holds them exactly in any window. */
const PLACE_STEPS: f64 = 4096;

export let corners: usize = 0;
/** For each quad, whether it was fitted. */
export let fitted: usize = 0;

export function placeCubics(cornersAt: usize, fittedAt: usize): void {
  corners = cornersAt;
  fitted = fittedAt;
}

/** Rewrites the collected bins as four floats each: x and y in cells of the window, z in `zUnit`, and the weight. */
export function narrowBins(count: i32, zUnit: f64): void {
  const steps = f64x2(cellsPerX * PLACE_STEPS, cellsPerY * PLACE_STEPS);
  const origin = f64x2(westCell, southCell);
  const unitsPerZ = 1 / zUnit;
  for (let i = 0; i < count; i++) {
    const bin = bins + BIN_BYTES * i;
    const place = f64x2.mul(f64x2.nearest(f64x2.mul(v128.load(bin), steps)), f64x2.splat(1 / PLACE_STEPS));
    const z = <f32>(load<f64>(bin, 16) * unitsPerZ);
    v128.store(bins + 16 * i, f32x4.demote_f64x2_zero(f64x2.sub(place, origin)));
    store<f32>(bins + 16 * i, z, 8);
    store<f32>(bins + 16 * i, 1, 12);
  }
}

/** Fits each quad that has `minPoints` in the 4 x 4 cells that it reads. The others get the cubic zero. */
export function fitCubics(ridge: f32, minPoints: u32): void {
  const quads = (side - 2) >> 1;
  const rowBytes = CELL_BYTES * 2 * quads;
  for (let row = 0; row < quads; row++) {
    memory.fill(corners + rowBytes * 2 * row, 0, 2 * rowBytes);
    for (let column = 0; column < quads; column++) {
      const first = 2 * row * side + 2 * column;
      let points: u32 = 0;
      for (let line = 0; line < 4; line++) {
        const at = pointsBefore + 4 * (first + line * side);
        points += load<u32>(at, 16) - load<u32>(at);
      }
      store<bool>(fitted + row * quads + column, points >= minPoints);
      if (points < minPoints) continue;
      const out = corners + rowBytes * 2 * row + CELL_BYTES * 2 * column;
      const x: f32 = 2 * <f32>column + 2;
      const y: f32 = 2 * <f32>row + 2;
      fitQuad(bins, binsBefore + 4 * first, 4 * side, x, y, ridge, out, out + rowBytes);
    }
  }
}
