// What a level takes from the one above: where that was fitted, and the direction of its ridges and valleys, from the
// structure tensor of the slopes that it added.
import { keepOnly } from './bins.as';
import { addCodedBlock, BLOCK_NUMBERS, FITTED_NODES } from '../pages/coded-block.as';
import { inheritNoise } from './noise.as';
import { reserve, side } from './window.as';

const BLOCK_NODES = 17;

export let strength: f32 = 0;
/** For each node of the level above: dx² - dy², 2 dx dy, dx² + dy², and 0. Quad (0, 0) has node (1, 1) at its SW. */
let tensors: usize = 0;
/** Flags: for each of those nodes, for each quad, and for each 2 x 2 cells. The last two have rows of `flagRow`. */
let touched: usize = 0;
let eligible: usize = 0;
let read: usize = 0;
let flagRow: usize = 0;
let nodes: i32 = 0;
/**
 * For the quad last asked for, a cell a lane: the metric [p q; q s] of its penalty, and then that of its window. Both are long
 * along the ridge, with determinant 1.
 */
export const SHAPE = memory.data(96, 16);
/** A window that narrowed as much as the penalty does would hold too few points. */
const WINDOW_SHARE: f32 = 0.55;

export function openAnisotropy(anisotropy: f32, hasLevelAbove: bool): void {
  strength = anisotropy;
  nodes = side / 2 + 2;
  tensors = reserve(16 * nodes * nodes);
  memory.fill(tensors, 0, 16 * nodes * nodes);
  touched = reserve(nodes * nodes + 16);
  memory.fill(touched, hasLevelAbove ? 0 : 1, nodes * nodes);
  flagRow = (side / 2 + 16) & ~15;
  eligible = reserve(flagRow * (nodes + 1)) + flagRow + 16;
  read = reserve(flagRow * nodes);
  storeMetric(SHAPE, f32x4.splat(0), f32x4.splat(0));
  storeMetric(SHAPE + 48, f32x4.splat(0), f32x4.splat(0));
}

const PAGE = memory.data(8 * BLOCK_NUMBERS, 16);

/** Takes a stored block whose first node is node (column, row) here. */
export function addLevelAbove(block: usize, column: i32, row: i32): void {
  memory.fill(PAGE, 0, strength > 0 ? 8 * BLOCK_NUMBERS : 0);
  addCodedBlock(block, 1, PAGE, strength > 0 ? 3 : 0);
  inheritNoise(block, (column - 2) >> 3, (row - 2) >> 3);
  const within = (-1 << max(0, -column)) & ((1 << min(BLOCK_NODES, nodes - column)) - 1);
  for (let j = max(0, -row); j < min(BLOCK_NODES, nodes - row); j++) {
    for (let fitted = load<i32>(FITTED_NODES + 4 * j) & within; fitted != 0; fitted &= fitted - 1) {
      const node = PAGE + 40 * (BLOCK_NODES * j + ctz(fitted));
      const dx = f32(load<f64>(node, 8));
      const dy = f32(load<f64>(node, 16));
      const number = nodes * (row + j) + column + ctz(fitted);
      v128.store(tensors + 16 * number, f32x4(dx * dx - dy * dy, 2 * dx * dy, dx * dx + dy * dy, 0));
      store<u8>(touched + number, 1);
    }
  }
}

/**
 * Flags the quads under a cell whose corners were all touched. Only they are fitted, so every block that they reach has a
 * parent. Then flags each 2 x 2 cells that one of them reads. Returns how many such quads there are.
 */
export function findEligible(): i32 {
  const quads = (side - 2) >> 1;
  let count = 0;
  // Rows are a whole number of vectors, with a blank row and a blank vector before the first.
  memory.fill(eligible - flagRow - 16, 0, flagRow * (quads + 2) + 16);
  for (let row = 0; row < quads; row++) {
    const south = touched + nodes * (row + 1) + 1;
    for (let column = 0; column < quads; column += 16) {
      const below = v128.and(v128.load(south + column), v128.load(south + column, 1));
      const flags = v128.and(below, v128.and(v128.load(south + nodes + column), v128.load(south + nodes + column, 1)));
      const inRow = i8x16.lt_s(v128.load(LANES), i8x16.splat(i8(min(quads - column, 16))));
      v128.store(eligible + flagRow * row + column, v128.and(flags, inRow));
      count += popcnt(i8x16.bitmask(i8x16.neg(v128.and(flags, inRow))));
    }
  }
  for (let at: usize = 0; at < flagRow * (quads + 1); at += 16) {
    const own = v128.or(v128.load(eligible + at), v128.load(eligible + at - 1));
    const south = v128.or(v128.load(eligible + at - flagRow), v128.load(eligible + at - flagRow - 1));
    v128.store(read + at, v128.or(own, south));
  }
  if (2 * count < quads * quads) keepOnly(read, flagRow);
  return count;
}

const LANES = memory.data<u8>([0, 1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11, 12, 13, 14, 15], 16);

/** A bit for each eligible quad among the 16 from `column`, a multiple of 16. */
export function eligibleFrom(column: i32, row: i32): i32 {
  return i8x16.bitmask(i8x16.neg(v128.load(eligible + flagRow * row + column)));
}

/**
 * Sets `SHAPE` for a quad, from the 4 x 4 nodes around it, weighted 3, 7, 5, 1 toward each cell's own side. Returns the mean
 * square of their slopes.
 */
export function findShape(column: i32, row: i32): v128 {
  let stretch = f32x4.splat(0);
  let shear = f32x4.splat(0);
  let trace = f32x4.splat(1e-20);
  for (let j = 0; j < 4; j++) {
    const line = tensors + 16 * (nodes * (row + j) + column);
    const weight = v128.load(NORTHWARD + 16 * j);
    stretch = f32x4.add(stretch, f32x4.mul(weight, eastward(line)));
    shear = f32x4.add(shear, f32x4.mul(weight, eastward(line + 4)));
    trace = f32x4.add(trace, f32x4.mul(weight, eastward(line + 8)));
  }
  const scale = f32x4.div(f32x4.splat(strength), trace);
  const e = f32x4.mul(stretch, scale);
  const f = f32x4.mul(shear, scale);
  storeMetric(SHAPE, e, f);
  storeMetric(SHAPE + 48, f32x4.mul(e, f32x4.splat(WINDOW_SHARE)), f32x4.mul(f, f32x4.splat(WINDOW_SHARE)));
  return f32x4.mul(trace, f32x4.splat(1.0 / 256));
}

function storeMetric(at: usize, e: v128, f: v128): void {
  const one = f32x4.splat(1);
  const norm = f32x4.div(one, f32x4.sqrt(f32x4.sub(one, f32x4.add(f32x4.mul(e, e), f32x4.mul(f, f)))));
  v128.store(at, f32x4.mul(f32x4.sub(one, e), norm));
  v128.store(at, f32x4.neg(f32x4.mul(f, norm)), 16);
  v128.store(at, f32x4.mul(f32x4.add(one, e), norm), 32);
}

const EASTWARD = memory.data<f32>([3, 1, 3, 1, 7, 5, 7, 5, 5, 7, 5, 7, 1, 3, 1, 3], 16);
const NORTHWARD = memory.data<f32>([3, 3, 1, 1, 7, 7, 5, 5, 5, 5, 7, 7, 1, 1, 3, 3], 16);

function eastward(first: usize): v128 {
  const a = f32x4.mul(v128.load32_splat(first), v128.load(EASTWARD));
  const b = f32x4.mul(v128.load32_splat(first, 16), v128.load(EASTWARD, 16));
  const c = f32x4.mul(v128.load32_splat(first, 32), v128.load(EASTWARD, 32));
  const d = f32x4.mul(v128.load32_splat(first, 48), v128.load(EASTWARD, 48));
  return f32x4.add(f32x4.add(a, b), f32x4.add(c, d));
}
