import { c, CENTRE, DX, DY, EAST, loadCell, NORTH, SOUTH_DY, VALUE, WEST_DX } from './cell.as';

const HALF = 8;

/**
 * Writes into `fine` the same spline as one quarter of the block `coarse`, on cells of half the side. `east` and `north`
 * are 0 or 1. A number on a block's edge depends on that edge alone, so neighbours agree on it to the bit.
 */
export function refineQuarter(coarse: usize, east: i32, north: i32, fine: usize): void {
  const origin = coarse + HALF * (east * EAST + north * NORTH);
  for (let j = 0; j <= HALF; j++) {
    for (let i = 0; i <= HALF; i++) {
      const from = origin + i * EAST + j * NORTH;
      const to = fine + 2 * (i * EAST + j * NORTH);
      store<f64>(to, load<f64>(from, VALUE), VALUE);
      store<f64>(to, 0.5 * load<f64>(from, DX), DX);
      store<f64>(to, 0.5 * load<f64>(from, DY), DY);
      if (i < HALF) inline.always(splitEdge(from, to, EAST, DX, DY, SOUTH_DY));
      if (j < HALF) inline.always(splitEdge(from, to, NORTH, DY, DX, WEST_DX));
    }
  }
  for (let j = 0; j < HALF; j++) {
    for (let i = 0; i < HALF; i++) {
      inline.always(loadCell(origin + i * EAST + j * NORTH));
      fillCentre(fine + (2 * i + 1) * EAST + (2 * j + 1) * NORTH);
    }
  }
}

/** Along an edge the spline is one cubic, and the derivative across it one quadratic. */
function splitEdge(from: usize, to: usize, step: usize, along: usize, across: usize, acrossMiddle: usize): void {
  const startValue = load<f64>(from, VALUE);
  const endValue = load<f64>(from + step, VALUE);
  const startAlong = load<f64>(from + along);
  const endAlong = load<f64>(from + step + along);
  const startAcross = load<f64>(from + across);
  const endAcross = load<f64>(from + step + across);
  const middleAcross = load<f64>(from + acrossMiddle);
  store<f64>(to + step, 0.5 * (startValue + endValue) + 0.125 * (startAlong - endAlong), VALUE);
  store<f64>(to + step + along, 0.75 * (endValue - startValue) - 0.125 * (startAlong + endAlong));
  store<f64>(to + step + across, 0.5 * middleAcross);
  store<f64>(to + acrossMiddle, 0.1875 * startAcross + 0.375 * middleAcross - 0.0625 * endAcross);
  store<f64>(to + step + acrossMiddle, 0.1875 * endAcross + 0.375 * middleAcross - 0.0625 * startAcross);
}

/** The node at a coarse cell's centre and the four edges that meet there, from the cell just loaded. */
function fillCentre(centre: usize): void {
  const dx = 0.75 * (c(15) - c(19));
  const dy = 0.75 * (c(17) - c(13));
  store<f64>(centre, c(CENTRE), VALUE);
  store<f64>(centre, dx, DX);
  store<f64>(centre, dy, DY);
  store<f64>(centre - NORTH, 0.25 * (load<f64>(centre - NORTH, DX) + dx) + 0.375 * (c(14) - c(12)), WEST_DX);
  store<f64>(centre, 0.25 * (load<f64>(centre + NORTH, DX) + dx) + 0.375 * (c(16) - c(18)), WEST_DX);
  store<f64>(centre - EAST, 0.25 * (load<f64>(centre - EAST, DY) + dy) + 0.375 * (c(18) - c(12)), SOUTH_DY);
  store<f64>(centre, 0.25 * (load<f64>(centre + EAST, DY) + dy) + 0.375 * (c(16) - c(14)), SOUTH_DY);
}
