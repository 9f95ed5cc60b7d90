// One cell of a spline in Bernstein-Bézier form. See bernstein/nodes.ts for the numbers that it is made from.

/** Offsets in bytes, for nodes held as doubles. */
export const VALUE: usize = 0;
export const DX: usize = 8;
export const DY: usize = 16;
export const SOUTH_DY: usize = 24;
export const WEST_DX: usize = 32;
export const EAST: usize = 40;
export const NORTH: usize = 17 * EAST;

/*
 * The 25 Bernstein-Bézier coefficients of a cell, in rings, each counter-clockwise from the south-west:
 *
 *     9      8      7      6
 *        18     17     16
 *     10    23     22      5
 *        19     24     15
 *     11    20     21      4
 *        12     13     14
 *     0      1      2      3
 *
 * Triangle t (south, east, north, west) has the outer row from 3t, the middle row from 12 + 2t, the inner from 20 + t.
 */
export const CENTRE = 24;
const COEFFICIENTS = memory.data(8 * 25, 16);

export function c(i: i32): f64 {
  return load<f64>(8 * i, COEFFICIENTS);
}

function set(i: i32, value: f64): void {
  store<f64>(8 * i, value, COEFFICIENTS);
}

/** Takes the cell whose south-west node is at `sw`. */
export function loadCell(sw: usize): void {
  const se = sw + EAST;
  const nw = sw + NORTH;
  const ne = nw + EAST;
  const third = 1.0 / 3;
  const sixth = 1.0 / 6;
  const twelfth = 1.0 / 12;
  set(0, load<f64>(sw, VALUE));
  set(1, c(0) + load<f64>(sw, DX) * third);
  set(11, c(0) + load<f64>(sw, DY) * third);
  set(12, c(0) + (load<f64>(sw, DX) + load<f64>(sw, DY)) * sixth);
  set(3, load<f64>(se, VALUE));
  set(2, c(3) - load<f64>(se, DX) * third);
  set(4, c(3) + load<f64>(se, DY) * third);
  set(14, c(3) + (load<f64>(se, DY) - load<f64>(se, DX)) * sixth);
  set(6, load<f64>(ne, VALUE));
  set(7, c(6) - load<f64>(ne, DX) * third);
  set(5, c(6) - load<f64>(ne, DY) * third);
  set(16, c(6) - (load<f64>(ne, DX) + load<f64>(ne, DY)) * sixth);
  set(9, load<f64>(nw, VALUE));
  set(8, c(9) + load<f64>(nw, DX) * third);
  set(10, c(9) - load<f64>(nw, DY) * third);
  set(18, c(9) + (load<f64>(nw, DX) - load<f64>(nw, DY)) * sixth);
  set(13, 0.5 * (c(1) + c(2)) + load<f64>(sw, SOUTH_DY) * third - (load<f64>(sw, DY) + load<f64>(se, DY)) * twelfth);
  set(15, 0.5 * (c(4) + c(5)) - load<f64>(se, WEST_DX) * third + (load<f64>(se, DX) + load<f64>(ne, DX)) * twelfth);
  set(17, 0.5 * (c(7) + c(8)) - load<f64>(nw, SOUTH_DY) * third + (load<f64>(nw, DY) + load<f64>(ne, DY)) * twelfth);
  set(19, 0.5 * (c(10) + c(11)) + load<f64>(sw, WEST_DX) * third - (load<f64>(sw, DX) + load<f64>(nw, DX)) * twelfth);
  // Smoothness across the diagonals fixes the rest (eq. 3.1).
  set(20, 0.5 * (c(19) + c(13)));
  set(21, 0.5 * (c(13) + c(15)));
  set(22, 0.5 * (c(15) + c(17)));
  set(23, 0.5 * (c(17) + c(19)));
  set(CENTRE, 0.5 * (c(20) + c(22)));
}
