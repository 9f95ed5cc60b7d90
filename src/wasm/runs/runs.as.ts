// Prepares points for the disk: sorts them into buckets, picks a sample, and packs them as whole numbers.
import { toWhole } from '../constants.as';

const MOST_DEPTH = 24;
/** Dividing by less could overflow. */
const LEAST_SIDE: f64 = 1e-290;

let pointBytes: usize = 0;
let bucketPoints = 0;
/** From a point to its place in the spare area. */
let toSpare: usize = 0;
let squares: usize = 0;
let nextBucket: usize = 0;

/** Writes the least x and y, the greatest x and y, the least and greatest z, and the least and greatest last number. */
export function measurePoints(start: usize, end: usize, stride: i32, out: usize): void {
  const step: usize = 8 * stride;
  let least = f64x2.splat(Infinity);
  let most = f64x2.splat(-Infinity);
  let low = least;
  let high = most;
  for (let at = start; at < end; at += step) {
    const place = v128.load(at);
    const rest = v128.load64_lane(at + step - 8, v128.load64_zero(at, 16), 1);
    least = f64x2.pmin(least, place);
    most = f64x2.pmax(most, place);
    low = f64x2.pmin(low, rest);
    high = f64x2.pmax(high, rest);
  }
  v128.store(out, least);
  v128.store(out, most, 16);
  v128.store(out, v128.shuffle<f64>(low, high, 0, 2), 32);
  v128.store(out, v128.shuffle<f64>(low, high, 1, 3), 48);
}

function mix(hash: u32, word: u32): u32 {
  const mixed = (hash ^ word) * 0x9e3779b1;
  return mixed ^ (mixed >> 15);
}

/** As in core/hash.ts, of the double at an address. */
function steadyHash(hash: u32, at: usize): u32 {
  const shifted = load<u64>(at) + 1597;
  return mix(mix(hash, u32(shifted) >> 12), u32(shifted >> 32));
}

/** Copies the points whose hash, as core/sample.ts takes it, is at most `limit`. Returns where they end, up to `full`. */
export function pickByHash(start: usize, end: usize, stride: i32, limit: u32, out: usize, full: usize): usize {
  for (let at = start; at < end && out < full; at += 8 * stride) {
    const place = steadyHash(steadyHash(1, at), at + 8);
    if (mix(steadyHash(place, at + 16), 0) > limit) continue;
    memory.copy(out, at, 8 * stride);
    out += 8 * stride;
  }
  return out;
}

const MEASURES = memory.data(64, 16);

/**
 * Sorts points row by row into compact buckets of about `size`, in the area at `spare`, and uses them up. A crowded
 * bucket is sorted again on its own bounds, so that clusters and strays cost no resolution. For each bucket it writes its
 * bounds and the number of the point after its last, as five doubles. Returns where those end.
 */
export function sortRun(
  start: usize,
  end: usize,
  stride: i32,
  size: i32,
  spare: usize,
  keys: usize,
  counts: usize,
  buckets: usize,
): usize {
  pointBytes = 8 * stride;
  bucketPoints = size;
  toSpare = spare - start;
  squares = keys;
  nextBucket = buckets;
  split(start, end, start, counts, 0);
  return nextBucket;
}

/** Past the first depth, the points are in the spare area. `counts` is free memory from there on. */
function split(start: usize, end: usize, origin: usize, counts: usize, depth: i32): void {
  const count = i32((end - start) / pointBytes);
  const shift = depth > 0 ? toSpare : 0;
  measurePoints(start + shift, end + shift, i32(pointBytes / 8), MEASURES);
  const corner = v128.load(MEASURES);
  const width = load<f64>(MEASURES, 16) - load<f64>(MEASURES);
  const height = load<f64>(MEASURES, 24) - load<f64>(MEASURES, 8);
  if (count <= 2 * bucketPoints || depth == MOST_DEPTH || !(max(width, height) > LEAST_SIDE)) {
    if (depth == 0) memory.copy(start + toSpare, start, end - start);
    for (let done = 0; done < count; nextBucket += 40) {
      done = min(done + 2 * bucketPoints, count);
      memory.copy(nextBucket, MEASURES, 32);
      store<f64>(nextBucket, f64(i32((start - origin) / pointBytes) + done), 32);
    }
    return;
  }
  if (depth > 0) memory.copy(start, start + toSpare, end - start);
  const wanted = ceil(f64(count) / bucketPoints);
  const columns = i32(min(max(nearest(sqrt((wanted * width) / height)), 1), wanted));
  const rows = i32(ceil(wanted / columns));
  const scale = f64x2(
    width > LEAST_SIDE ? (0.999999 * columns) / width : 0,
    height > LEAST_SIDE ? (0.999999 * rows) / height : 0,
  );
  memory.fill(counts, 0, 4 * (columns * rows + 1));
  countSquares(start, end, corner, scale, columns, counts + 4);
  for (let i = 1; i <= columns * rows; i++) {
    store<usize>(counts + 4 * i, load<usize>(counts + 4 * i) * pointBytes + load<usize>(counts + 4 * i - 4));
  }
  scatter(start, end, counts);
  for (let i = 0, from = start; i < columns * rows; i++) {
    const to = start + load<usize>(counts + 4 * i);
    if (to > from) split(from, to, origin, counts + 4 * (columns * rows + 1), depth + 1);
    from = to;
  }
}

function countSquares(start: usize, end: usize, corner: v128, scale: v128, columns: i32, counts: usize): void {
  const step = pointBytes;
  for (let at = start, key = squares; at < end; at += step, key += 2) {
    const whole = f64x2.add(f64x2.floor(f64x2.mul(f64x2.sub(v128.load(at), corner), scale)), toWhole());
    const square = i32x4.extract_lane(whole, 2) * columns + i32x4.extract_lane(whole, 0);
    store<u16>(key, square);
    store<u32>(counts + 4 * square, load<u32>(counts + 4 * square) + 1);
  }
}

function scatter(start: usize, end: usize, offsets: usize): void {
  const step = pointBytes;
  const first = start + toSpare;
  for (let at = start, key = squares; at < end; at += step, key += 2) {
    const next = offsets + 4 * usize(load<u16>(key));
    const to = first + load<usize>(next);
    store<usize>(next, to - first + step);
    v128.store(to, v128.load(at));
    v128.store(to + step - 16, v128.load(at + step - 16));
    if (step > 32) store<f64>(to, load<f64>(at, 16), 16);
  }
}

/*
 * A coordinate is packed as the 32-bit k for which (k * step + offset) / divisor gives it exactly. `codec` holds the
 * steps, then the offsets, then the divisors, each as x, y, z, x, y, z, so that three vectors cover two points.
 */
function decode(wholes: v128, codec: usize): v128 {
  return f64x2.div(f64x2.add(f64x2.mul(wholes, v128.load(codec)), v128.load(codec, 48)), v128.load(codec, 96));
}

/** Returns the address of the first pair of numbers that the codec cannot give, or `end`. It takes two points at a time. */
export function packPoints(start: usize, end: usize, codec: usize, out: usize): usize {
  for (let at = start, part: usize = 0; at < end; at += 16, out += 8, part = part == 32 ? 0 : part + 16) {
    const values = v128.load(at);
    const scaled = f64x2.sub(f64x2.mul(values, v128.load(codec + part, 96)), v128.load(codec + part, 48));
    const rounded = f64x2.add(f64x2.mul(scaled, v128.load(codec + part, 144)), toWhole());
    const wholes = v128.shuffle<i32>(rounded, rounded, 0, 2, 0, 2);
    if (!i64x2.all_true(f64x2.eq(decode(f64x2.convert_low_i32x4_s(wholes), codec + part), values))) return at;
    v128.store64_lane(out, wholes, 0);
  }
  return end;
}

/** It runs on to an even number of points. */
export function unpackPoints(start: usize, end: usize, codec: usize, out: usize): void {
  for (let at = start; at < end; at += 24, out += 48) {
    v128.store(out, decode(f64x2.convert_low_i32x4_s(v128.load64_zero(at)), codec));
    v128.store(out, decode(f64x2.convert_low_i32x4_s(v128.load64_zero(at, 8)), codec + 16), 16);
    v128.store(out, decode(f64x2.convert_low_i32x4_s(v128.load64_zero(at, 16)), codec + 32), 32);
  }
}
