// What a level takes from the one above: where that was fitted, and the direction of its ridges and valleys, from the
// structure tensor of the slopes that it added.
import { reserve, side } from './window';

const BLOCK_NODES = 17;

let strength: f32 = 0;
let isTop = false;
/** For each node of the level above: dx² - dy², 2 dx dy, dx² + dy², and 1 if it was fitted. Quad (0, 0) has node (1, 1) at its SW. */
let tensors: usize = 0;
let nodes: i32 = 0;
/** The metric [p q; q s] of the quad last asked for, a cell a lane. It is long along the grain, with determinant 1. */
export const METRIC = memory.data(48, 16);

export function openGrain(grain: f32, hasLevelAbove: bool): void {
  isTop = !hasLevelAbove;
  strength = grain;
  nodes = side / 2 + 2;
  tensors = reserve(16 * nodes * nodes);
  memory.fill(tensors, 0, 16 * nodes * nodes);
  v128.store(METRIC, f32x4.splat(1));
  v128.store(METRIC, f32x4.splat(0), 16);
  v128.store(METRIC, f32x4.splat(1), 32);
}

/** Numbers too small to be normal in binary16 say nothing about grain, and count as 0. */
function fromHalf(bits: u32): f32 {
  const float = (((bits & 0x7fff) << 13) + (112 << 23)) | ((bits & 0x8000) << 16);
  return reinterpret<f32>(bits & 0x7c00 ? float : 0);
}

/** Takes a stored block whose first node is node (column, row) here. */
export function addGrain(block: usize, column: i32, row: i32): void {
  for (let j = max(0, -row); j < min(BLOCK_NODES, nodes - row); j++) {
    for (let i = max(0, -column); i < min(BLOCK_NODES, nodes - column); i++) {
      const node = block + 10 * (BLOCK_NODES * j + i);
      const dx = fromHalf(load<u16>(node, 2));
      const dy = fromHalf(load<u16>(node, 4));
      const tensor = tensors + 16 * (nodes * (row + j) + column + i);
      store<f32>(tensor, dx * dx - dy * dy);
      store<f32>(tensor, 2 * dx * dy, 4);
      store<f32>(tensor, dx * dx + dy * dy, 8);
      store<u32>(tensor, u32(load<u16>(node) != 0), 12);
    }
  }
}

/** Only such quads are fitted, so every block that they reach has a parent. */
export function isUnderFitted(column: i32, row: i32): bool {
  const south = tensors + 16 * (nodes * (row + 1) + column + 1);
  const north = south + 16 * nodes;
  return isTop || (load<u32>(south, 12) & load<u32>(south, 28) & load<u32>(north, 12) & load<u32>(north, 28)) != 0;
}

/** Sets `METRIC` for a quad, from the 4 x 4 nodes around it, weighted 3, 7, 5, 1 toward each cell's own side. */
export function findGrain(column: i32, row: i32): void {
  if (strength == 0) return;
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
  const one = f32x4.splat(1);
  const scale = f32x4.div(f32x4.splat(strength), trace);
  const e = f32x4.mul(stretch, scale);
  const f = f32x4.mul(shear, scale);
  const norm = f32x4.div(one, f32x4.sqrt(f32x4.sub(one, f32x4.add(f32x4.mul(e, e), f32x4.mul(f, f)))));
  v128.store(METRIC, f32x4.mul(f32x4.sub(one, e), norm));
  v128.store(METRIC, f32x4.neg(f32x4.mul(f, norm)), 16);
  v128.store(METRIC, f32x4.mul(f32x4.add(one, e), norm), 32);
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
