// The loops over all the points that building the point tree takes. See store/point-tree/builder.ts.
import { TO_WHOLE, toWhole } from './constants.as';

const STEPS: f64 = 65536;

/** Copies x, y and z of the points that lie in one square, as `membership` decides it. Returns where they end. */
export function gatherQuadrant(
  start: usize,
  end: usize,
  stride: i32,
  west: f64,
  south: f64,
  scale: f64,
  column: f64,
  row: f64,
  out: usize,
): usize {
  const corner = f64x2(west, south);
  const scales = f64x2.splat(scale);
  const square = f64x2(column, row);
  for (let at = start; at < end; at += 8 * stride) {
    const place = v128.load(at);
    v128.store(out, place);
    store<f64>(out, load<f64>(at, 16), 16);
    const sides = i64x2.bitmask(f64x2.eq(f64x2.floor(f64x2.mul(f64x2.sub(place, corner), scales)), square));
    out += 24 * (sides & (sides >> 1));
  }
  return out;
}

/** A place in steps from a box's corner. Rounding can leave a point a hair outside its box. */
function stepsInto(place: v128, corner: v128, scale: v128, last: v128): v128 {
  return f64x2.floor(f64x2.pmin(f64x2.pmax(f64x2.mul(f64x2.sub(place, corner), scale), f64x2.splat(0)), last));
}

const SPREAD = memory.data(2 * 128);

/** A counting sort into up to 128 x 128 squares in Morton order. `starts` gets the number of each one's first point. */
export function sortMorton(
  start: usize,
  end: usize,
  west: f64,
  south: f64,
  side: f64,
  columns: i32,
  spare: usize,
  keys: usize,
  starts: usize,
): void {
  for (let i = 1; i < columns; i++) store<u16>(SPREAD + 2 * i, (load<u16>(SPREAD + (i & ~1)) << 2) | (i & 1));
  const corner = f64x2(west, south);
  const scale = f64x2.splat(columns / side);
  const last = f64x2.splat(columns - 1);
  memory.fill(starts, 0, 4 * (columns * columns + 2));
  for (let at = start, key = keys; at < end; at += 24, key += 2) {
    const whole = f64x2.add(stepsInto(v128.load(at), corner, scale, last), toWhole());
    const east = i32(load<u16>(2 * i32x4.extract_lane(whole, 0), SPREAD));
    const square = east + 2 * i32(load<u16>(2 * i32x4.extract_lane(whole, 2), SPREAD));
    store<u16>(key, square);
    store<u32>(starts + 4 * square, load<u32>(starts + 4 * square, 8) + 1, 8);
  }
  for (let at = starts + 4; at < starts + 4 * (columns * columns + 1); at += 4) {
    store<u32>(at, load<u32>(at) + load<u32>(at, 4), 4);
  }
  for (let at = start, key = keys; at < end; at += 24, key += 2) {
    const next = starts + 4 * usize(load<u16>(key));
    const number = load<u32>(next, 4);
    store<u32>(next, number + 1, 4);
    v128.store(spare + 24 * number, v128.load(at));
    store<f64>(spare + 24 * number, load<f64>(at, 16), 16);
  }
  memory.copy(start, spare, end - start);
}

/**
 * Turns the surface's `heights` at the points into residuals. Writes the lowest and highest of them as they were, the
 * residuals' sum and sum of squares, and the number of the largest.
 */
export function takeResiduals(start: usize, count: i32, heights: usize, out: usize): void {
  let low = f64x2.splat(Infinity);
  let high = f64x2.splat(-Infinity);
  let sum: f64 = 0;
  let squares: f64 = 0;
  let largest: f64 = 0;
  let number = 0;
  for (let i = 0; i < count; i++) {
    const height = v128.load64_splat(heights + 8 * i);
    low = f64x2.pmin(low, height);
    high = f64x2.pmax(high, height);
    const residual = load<f64>(start + 24 * i, 16) - f64x2.extract_lane(height, 0);
    store<f64>(heights + 8 * i, residual);
    sum += residual;
    squares += residual * residual;
    if (abs(residual) <= largest) continue;
    largest = abs(residual);
    number = i;
  }
  v128.store(out, v128.shuffle<f64>(low, high, 0, 2));
  store<f64>(out, sum, 16);
  store<f64>(out, squares, 24);
  store<f64>(out, number, 32);
}

/** For each point of a leaf: its x and y in 16 bits each. For each square: where its next point goes. */
const PLACES = memory.data(4 * 1024);
const NEXT = memory.data(2 * 1024 + 16);

/**
 * Writes a leaf's squares, residuals and places as store/point-tree/nodes.ts lays them out, and adds its points to a quarter
 * of the 16 x 16 `sums` of its parent's merger. `out` must be blank.
 */
export function encodeLeaf(
  start: usize,
  count: i32,
  residuals: usize,
  west: f64,
  south: f64,
  side: f64,
  squareBits: i32,
  placeBits: i32,
  perResidual: f64,
  out: usize,
  sums: usize,
  quarter: i32,
): void {
  const corner = f64x2(west, south);
  const scale = f64x2.splat(STEPS / side);
  const last = f64x2.splat(STEPS - 1);
  const toShare = f64x2.splat(0.5 / STEPS);
  const inParent = f64x2(0.5 + STEPS * (quarter & 1), 0.5 + STEPS * (quarter >> 1));
  const ones = f64x2.splat(1);
  const squares = 1 << (2 * squareBits);
  const toSquare = 16 - squareBits;
  sums += 32 * (8 * (quarter & 1) + 128 * (quarter >> 1));
  memory.fill(NEXT, 0, 2 * squares + 2);
  for (let i = 0; i < count; i++) {
    const steps = stepsInto(v128.load(start + 24 * i), corner, scale, last);
    const whole = f64x2.add(steps, toWhole());
    const x = i32x4.extract_lane(whole, 0);
    const y = i32x4.extract_lane(whole, 2);
    store<u32>(4 * i, x | (y << 16), PLACES);
    const next = NEXT + 2 * (((y >> toSquare) << squareBits) + (x >> toSquare));
    store<u16>(next, load<u16>(next, 2) + 1, 2);
    const mark = sums + 32 * (16 * (y >> 13) + (x >> 13));
    v128.store(mark, f64x2.add(v128.load(mark), f64x2.mul(f64x2.add(steps, inParent), toShare)));
    v128.store(mark, f64x2.add(v128.load(mark, 16), f64x2.replace_lane(ones, 1, load<f64>(residuals + 8 * i))), 16);
  }
  for (let at = NEXT, total = 0; at < NEXT + 2 * squares; at += 2) store<u16>(at, (total += load<u16>(at)));

  const codes = out + ((count + squares + 7) >> 3);
  const places = codes + count;
  const toPlace = toSquare - placeBits;
  const placeMask = (1 << placeBits) - 1;
  for (let i = 0; i < count; i++) {
    const x = i32(load<u16>(4 * i, PLACES));
    const y = i32(load<u16>(4 * i + 2, PLACES));
    const square = ((y >> toSquare) << squareBits) + (x >> toSquare);
    const number = i32(load<u16>(2 * square, NEXT));
    store<u16>(2 * square, number + 1, NEXT);
    const flags = out + ((number + square) >> 3);
    store<u8>(flags, i32(load<u8>(flags)) | (1 << ((number + square) & 7)));
    const residual = load<f64>(residuals + 8 * i);
    store<i8>(codes + number, i32(reinterpret<i64>(copysign(sqrt(abs(residual) * perResidual), residual) + TO_WHOLE)));
    const place: u32 = ((x >> toPlace) & placeMask) | (((y >> toPlace) & placeMask) << placeBits);
    const bit = 2 * placeBits * number;
    store<u64>(places + (bit >> 3), load<u64>(places + (bit >> 3)) | (u64(place) << (bit & 7)));
  }
}
