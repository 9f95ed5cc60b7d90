// Davydov and Zeilfelder's averaged operator (eq. 2.14), from the cells' cubics to the spline's five numbers a node.
//
// In each of the eight patterns a vertex lies on one seed triangle, so on average it takes the mean of the four cubics
// around it. The slope across an edge is the mean of the two cubics beside it, plus a term from each end of the edge
// for how the four cubics there disagree.

import { BLOCK_NUMBERS, encodeBlock, FITTED_QUADS, MOST_BLOCK_BYTES, REACHING_QUADS } from '../pages/coded-block.as';
import { CELL_BYTES, corners, fitted } from './cubics.as';
import { writeNoise } from './noise.as';
import { reserve, side } from './window.as';

const BLOCK_CELLS = 16;
const BLOCK_NODES = BLOCK_CELLS + 1;
const NODE_BYTES: usize = 20;
const ROW_BYTES: usize = NODE_BYTES * BLOCK_NODES;
const nodes = memory.data(4 * BLOCK_NUMBERS + 32, 16);

/**
 * Writes the tile's blocks row by row, after a table of where each starts and where the last ends. A block that no fitted
 * cell reaches is empty. Returns the table.
 */
export function extendBlocks(): usize {
  const blocks = side / BLOCK_CELLS;
  const table = reserve((4 + MOST_BLOCK_BYTES) * blocks * blocks + 16);
  let end = table + 4 * (blocks * blocks + 1);
  for (let i = 0; i < blocks * blocks; i++) {
    store<usize>(table + 4 * i, end);
    if (!findReaching(i % blocks, i / blocks)) continue;
    extendBlock(i % blocks, i / blocks);
    writeNoise(i % blocks, i / blocks, end);
    end = encodeBlock(nodes, end);
  }
  store<usize>(table + 4 * blocks * blocks, end);
  return table;
}

/** Sets `FITTED_QUADS`. If any was fitted, the others get the cubic zero. */
function findReaching(column: i32, row: i32): bool {
  const quads = (side - 2) >> 1;
  const all = (1 << REACHING_QUADS) - 1;
  let any = 0;
  for (let j = 0; j < REACHING_QUADS; j++) {
    const bits = i8x16.bitmask(i8x16.neg(v128.load(fitted + (8 * row + j) * quads + 8 * column))) & all;
    store<i32>(FITTED_QUADS + 4 * j, bits);
    any |= bits;
  }
  if (any == 0) return false;
  const rowBytes = CELL_BYTES * 2 * quads;
  for (let j = 0; j < REACHING_QUADS; j++) {
    for (let bits = ~load<i32>(FITTED_QUADS + 4 * j) & all; bits != 0; bits &= bits - 1) {
      const south = corners + rowBytes * 2 * (8 * row + j) + CELL_BYTES * 2 * (8 * column + ctz(bits));
      for (let at = south; at < south + 2 * CELL_BYTES; at += 16) {
        v128.store(at, f32x4.splat(0));
        v128.store(at + rowBytes, f32x4.splat(0));
      }
    }
  }
  return true;
}

/** Writes block (column, row) of the tile to `nodes`. */
function extendBlock(column: i32, row: i32): void {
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
}
