// Davydov and Zeilfelder's averaged operator (eq. 2.14), from the cells' cubics to the spline's five numbers a node.
//
// In each of the eight patterns a vertex lies on one seed triangle, so on average it takes the mean of the four cubics
// around it. The slope across an edge is the mean of the two cubics beside it, plus a term from each end of the edge
// for how the four cubics there disagree.

import { CELL_BYTES, corners, fitted } from './cubics';
import { reserve, side } from './window';

const BLOCK_CELLS = 16;
const BLOCK_NODES = BLOCK_CELLS + 1;
const NODE_BYTES: usize = 20;
const ROW_BYTES: usize = NODE_BYTES * BLOCK_NODES;
const NUMBERS = 5 * BLOCK_NODES * BLOCK_NODES;
const nodes = memory.data(4 * NUMBERS + 32, 16);

let nextBlock: usize = 0;

export function openBlocks(): void {
  const blocks = side / BLOCK_CELLS;
  nextBlock = reserve(2 * NUMBERS * blocks * blocks + 16);
}

/** Writes block (column, row) of the tile as binary16 and returns where, or 0 if no fitted cell reaches it. */
export function extendBlock(column: i32, row: i32): usize {
  if (!isReached(column, row)) return 0;
  const out = nextBlock;
  nextBlock += 2 * NUMBERS;
  const rowBytes = CELL_BYTES * (side - 2);
  for (let j = 0; j < BLOCK_NODES; j++) {
    for (let i = 0; i < BLOCK_NODES; i++) {
      const cell = corners + rowBytes * (BLOCK_CELLS * row + j + 2) + CELL_BYTES * (BLOCK_CELLS * column + i + 2);
      const ne = v128.load(cell);
      const nw = v128.load(cell - CELL_BYTES, 16);
      const se = v128.load(cell - rowBytes, 32);
      const sw = v128.load(cell - rowBytes - CELL_BYTES, 48);
      const north = f32x4.add(nw, ne);
      const south = f32x4.add(sw, se);
      const northward = f32x4.sub(north, south);
      const eastward = f32x4.sub(f32x4.add(ne, se), f32x4.add(nw, sw));
      const northStep: f32 = 0.375 * f32x4.extract_lane(northward, 0);
      const northTwist: f32 = 0.125 * f32x4.extract_lane(northward, 1) - 0.0625 * f32x4.extract_lane(eastward, 2);
      const eastStep: f32 = 0.375 * f32x4.extract_lane(eastward, 0);
      const eastTwist: f32 = 0.125 * f32x4.extract_lane(eastward, 2) - 0.0625 * f32x4.extract_lane(northward, 1);
      const southDy: f32 = 0.5 * (f32x4.extract_lane(ne, 3) + load<f32>(cell - rowBytes, 60));
      const westDx: f32 = 0.5 * (load<f32>(cell, 44) + f32x4.extract_lane(nw, 3));
      const node = nodes + ROW_BYTES * j + NODE_BYTES * i;
      v128.store(node, f32x4.mul(f32x4.add(north, south), f32x4.splat(0.25)));
      store<f32>(node, i < BLOCK_CELLS ? southDy + (northStep + northTwist) : 0, 12);
      store<f32>(node, j < BLOCK_CELLS ? westDx + (eastStep + eastTwist) : 0, 16);
      if (i > 0) store<f32>(node - NODE_BYTES, load<f32>(node - NODE_BYTES, 12) + (northStep - northTwist), 12);
      if (j > 0) store<f32>(node - ROW_BYTES, load<f32>(node - ROW_BYTES, 16) + (eastStep - eastTwist), 16);
    }
  }
  for (let i = 0; i < NUMBERS; i += 8) {
    const at = nodes + 4 * i;
    v128.store(out + 2 * i, i16x8.narrow_i32x4_u(toHalves(v128.load(at)), toHalves(v128.load(at, 16))));
  }
  markFitted(column, row, out);
  return out;
}

/** A value of +0 means that no fitted cell touches the node, so a fitted one that comes to 0 is written as -0. */
function markFitted(column: i32, row: i32, block: usize): void {
  const quads = (side - 2) >> 1;
  for (let j = 0; j < BLOCK_NODES; j++) {
    for (let i = 0; i < BLOCK_NODES; i++) {
      const value = block + 10 * (BLOCK_NODES * j + i);
      if (load<u16>(value) != 0) continue;
      const south = fitted + ((BLOCK_CELLS * row + j + 1) >> 1) * quads + ((BLOCK_CELLS * column + i + 1) >> 1);
      const north = south + (j & 1 ? 0 : quads);
      const east = i & 1 ? 0 : 1;
      if (load<u8>(south) | load<u8>(south + east) | load<u8>(north) | load<u8>(north + east))
        store<u16>(value, 0x8000);
    }
  }
}

function isReached(column: i32, row: i32): bool {
  const quads = (side - 2) >> 1;
  for (let j = 0; j < BLOCK_CELLS / 2 + 2; j++) {
    const at = fitted + ((BLOCK_CELLS / 2) * row + j) * quads + (BLOCK_CELLS / 2) * column;
    if (load<u64>(at) != 0 || load<u16>(at, 8) != 0) return true;
  }
  return false;
}

/** Rounds four floats to binary16, stopping at the largest finite one. */
function toHalves(floats: v128): v128 {
  const size = f32x4.pmin(f32x4.splat(65504), f32x4.abs(floats));
  const normal = i32x4.shr_u(i32x4.sub(size, i32x4.splat((112 << 23) - 0x1000)), 13);
  // Adding a half leaves a tiny number, in steps of 2⁻²⁴, in the low bits.
  const subnormal = i32x4.sub(f32x4.add(size, f32x4.splat(0.5)), f32x4.splat(0.5));
  const bits = v128.bitselect(subnormal, normal, f32x4.lt(size, f32x4.splat(1.0 / 16384)));
  return v128.or(bits, i32x4.shl(i32x4.shr_u(floats, 31), 15));
}
