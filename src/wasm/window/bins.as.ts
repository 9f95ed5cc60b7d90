// Reduces any number of points to the means of 4 x 4 bins a cell. Sums are whole numbers, so they are exact: the means
// do not depend on the order of the points or on the window that they were read for.
//
// A table of all the window's bins would miss the cache at every point. So points are only dealt out to their row of
// cells, and each row is summed later in a table of its own size. If the lists fill up, rows are summed early.
import { CHUNK_BYTES, chunksIn, dropChunk, firstChunk, hasFreeChunk, newChunk, openChunks } from './chunks.as';
import { TO_WHOLE, toWhole } from '../constants.as';
import { cellsPerX, cellsPerY, reserve, side, southCell, westCell } from './window.as';

/**
 * An entry is four 64-bit numbers: the sums of x and y within the bin, the sum of z, and the count above 16 bits for the
 * bin's place in its row. With weights, the first three are weighted, and the sum of the weights follows.
 */
let entryBytes: usize = 32;
/** A lone point with no weight needs half that: x and y in 32 bits each, and z above 16 bits for its place. */
const LONE_BYTES: usize = 16;
const OFFSET_STEPS: f64 = 268435456; // 2²⁸
// Adding this leaves a number, rounded to 2⁻²⁸, in the low bits of the double.
const ROUND_OFFSET: f64 = 25165824; // 1.5 x 2²⁴

const ROUND_OFFSETS = memory.data<f64>([ROUND_OFFSET, ROUND_OFFSET], 16);
const WEIGHT_STEPS: f64 = 16777216; // 2²⁴

/** The largest weight, or 0 if the points have none. */
export let mostWeight: f64 = 0;
export let meanBytes: usize = 32;
let zCentre: f64 = 0;
let zStep: f64 = 0;
/** For each row, the ends of its two lists. */
let rowEnds: usize = 0;
let loneEnds: usize = 0;
let rowSums: usize = 0;
/** For each cell of the row being summed, one bit for each bin in use. The others hold 0. */
export let rowMasks: usize = 0;
/** The row last collected, as mean x, y and z, count, and maybe mean weight, in doubles. */
export let means: usize = 0;
/** The column of each mean's cell. */
export let meanColumns: usize = 0;
/** Unless 0, a flag for each 2 x 2 cells whose points are wanted. */
let wanted: usize = 0;
let wantedRow: usize = 0;

export function openBins(centre: f64, step: f64, largestWeight: f64): usize {
  mostWeight = largestWeight;
  entryBytes = mostWeight > 0 ? 64 : 32;
  meanBytes = mostWeight > 0 ? 40 : 32;
  zCentre = centre;
  zStep = step;
  const rowBytes = 16 * entryBytes * side;
  rowEnds = reserve(8 * side);
  loneEnds = rowEnds + 4 * side;
  rowMasks = reserve(2 * side);
  rowSums = reserve(rowBytes);
  memory.fill(rowSums, 0, rowBytes);
  means = reserve(rowBytes);
  meanColumns = reserve(2 * 16 * side);
  wanted = 0;
  // Space for every bin and a quarter more, so that summing early always frees some.
  openChunks(side * (rowBytes + rowBytes / 4 + 3 * CHUNK_BYTES));
  memory.fill(rowEnds, 0, 8 * side);
  return means;
}

/** Lets lone points be dropped outside the flagged 2 x 2 cells, which saves most of a sparse level's work. */
export function keepOnly(flags: usize, rowBytes: usize): void {
  wanted = flags;
  wantedRow = rowBytes;
}

/** Points are x, y and z, then a count if they have one, and then a weight if the bins were opened for weights. */
export function addPoints(points: usize, count: i32, stride: i32, hasCounts: bool): void {
  const end = points + 8 * stride * count;
  while ((points = hasCounts ? dealOut(points, end, stride) : dealLone(points, end)) < end) {
    // Summing a row of few lone points would lengthen it.
    for (let row = 0; row < side; row++) {
      const chunks = chunksIn(load<usize>(rowEnds + 4 * row)) + chunksIn(load<usize>(loneEnds + 4 * row));
      if (chunks * CHUNK_BYTES > 16 * entryBytes * side) shortenRow(row);
    }
  }
}

/** Returns where it stopped, which is before `end` if the pool ran out. */
function dealLone(points: usize, end: usize): usize {
  const binsPerUnit = f64x2(4 * cellsPerX, 4 * cellsPerY);
  const origin = f64x2(4 * westCell - TO_WHOLE, 4 * southCell - TO_WHOLE);
  const first = toWhole();
  const limit = i64x2.splat(4 * side - 1);
  const roundOffset = v128.load(ROUND_OFFSETS);
  const stepsPerZ = 1 / zStep;
  const centre = zCentre;
  const ends = loneEnds;
  const flags = wanted;
  for (; points < end; points += 24) {
    const place = f64x2.mul(v128.load(points), binsPerUnit);
    const corner = f64x2.floor(place);
    const whole = i64x2.sub(f64x2.sub(corner, origin), first);
    // A sign bit shows a bin before the first or past the last.
    if (i64x2.bitmask(v128.or(whole, i64x2.sub(limit, whole))) != 0) continue;
    const x = i32x4.extract_lane(whole, 0);
    const y = i32x4.extract_lane(whole, 2);
    if (flags != 0 && !load<bool>(flags + wantedRow * (y >> 3) + (x >> 3))) continue;
    const rowEnd = ends + (y & ~3);
    let entry = load<usize>(rowEnd);
    if (entry % CHUNK_BYTES == 0) {
      if (!hasFreeChunk()) break;
      entry = newChunk(entry);
    }
    store<usize>(rowEnd, entry + LONE_BYTES);
    const offsets = f64x2.add(f64x2.sub(place, corner), roundOffset);
    v128.store64_lane(entry, v128.shuffle<i32>(offsets, offsets, 0, 2, 0, 2), 0);
    const height = reinterpret<i64>((load<f64>(points, 16) - centre) * stepsPerZ + TO_WHOLE);
    store<i64>(entry, (height << 16) | (((x & ~3) << 2) | ((y & 3) << 2) | (x & 3)), 8);
  }
  return points;
}

/** The same for points that stand for several, or have weights. */
function dealOut(points: usize, end: usize, stride: i32): usize {
  const binsPerUnit = f64x2(4 * cellsPerX, 4 * cellsPerY);
  const origin = f64x2(4 * westCell, 4 * southCell);
  const limit = f64x2.splat(4 * side);
  const roundOffset = v128.load(ROUND_OFFSETS);
  const roundWhole = toWhole();
  const stepsPerZ = 1 / zStep;
  for (; points < end; points += 8 * stride) {
    const place = f64x2.mul(v128.load(points), binsPerUnit);
    const corner = f64x2.floor(place);
    const inWindow = f64x2.sub(corner, origin);
    if (i64x2.bitmask(v128.and(f64x2.ge(inWindow, f64x2.splat(0)), f64x2.lt(inWindow, limit))) != 3) continue;
    const whole = f64x2.add(inWindow, roundWhole);
    const x = i32x4.extract_lane(whole, 0);
    const y = i32x4.extract_lane(whole, 2);
    const rowEnd = rowEnds + (y & ~3);
    let entry = load<usize>(rowEnd);
    if (entry % CHUNK_BYTES == 0) {
      if (!hasFreeChunk()) break;
      entry = newChunk(entry);
    }
    store<usize>(rowEnd, entry + entryBytes);
    let within = f64x2.sub(place, corner);
    let height = (load<f64>(points, 16) - zCentre) * stepsPerZ;
    const count = i64(load<f64>(points, 24));
    if (mostWeight > 0) {
      const steps = max(nearest((load<f64>(points, 32) / mostWeight) * WEIGHT_STEPS), 1);
      within = f64x2.mul(within, f64x2.splat(steps / WEIGHT_STEPS));
      height *= steps / WEIGHT_STEPS;
      store<i64>(entry, i64(steps) * count, 32);
    }
    const offsets = i64x2.mul(i64x2.sub(f64x2.add(within, roundOffset), roundOffset), i64x2.splat(count));
    const z = count * (reinterpret<i64>(height + TO_WHOLE) - reinterpret<i64>(TO_WHOLE));
    v128.store(entry, offsets);
    store<i64>(entry, z, 16);
    store<i64>(entry, (count << 16) | (((x & ~3) << 2) | ((y & 3) << 2) | (x & 3)), 24);
  }
  return points;
}

function markBin(masks: usize, place: i32): i32 {
  const at = masks + 2 * (place >> 4);
  store<u16>(at, i32(load<u16>(at)) | (1 << (place & 15)));
  return place;
}

/** Empties a row's lists into `rowSums` and `rowMasks`. */
function sumRow(row: i32): void {
  const withoutPlace = i64x2(-1, ~0xffff);
  const sums = rowSums;
  const masks = rowMasks;
  memory.fill(masks, 0, 2 * side);
  for (let end = load<usize>(rowEnds + 4 * row); end != 0; end = dropChunk(end)) {
    for (let entry = firstChunk(end); entry < end; entry += entryBytes) {
      const bin = sums + entryBytes * markBin(masks, load<u16>(entry, 24));
      v128.store(bin, i64x2.add(v128.load(bin), v128.load(entry)));
      v128.store(bin, i64x2.add(v128.load(bin, 16), v128.and(v128.load(entry, 16), withoutPlace)), 16);
      if (entryBytes > 32) v128.store(bin, i64x2.add(v128.load(bin, 32), v128.load(entry, 32)), 32);
    }
  }
  for (let end = load<usize>(loneEnds + 4 * row); end != 0; end = dropChunk(end)) {
    for (let entry = firstChunk(end); entry < end; entry += LONE_BYTES) {
      const bin = sums + 32 * markBin(masks, load<u16>(entry, 8));
      v128.store(bin, i64x2.add(v128.load(bin), v128.load32x2_u(entry)));
      store<i64>(bin, load<i64>(bin, 16) + (load<i64>(entry, 8) >> 16), 16);
      store<i64>(bin, load<i64>(bin, 24) + (1 << 16), 24);
    }
  }
  store<usize>(rowEnds + 4 * row, 0);
  store<usize>(loneEnds + 4 * row, 0);
}

function clearBin(bin: usize): void {
  v128.store(bin, i64x2.splat(0));
  v128.store(bin, i64x2.splat(0), 16);
  if (entryBytes > 32) v128.store(bin, i64x2.splat(0), 32);
}

/** Leaves one entry for each of the row's bins. */
function shortenRow(row: i32): void {
  sumRow(row);
  let entry: usize = 0;
  for (let column = 0; column < side; column++) {
    for (let mask = i32(load<u16>(rowMasks + 2 * column)); mask != 0; mask &= mask - 1) {
      const bin = rowSums + entryBytes * (16 * column + ctz(mask));
      if (entry % CHUNK_BYTES == 0) entry = newChunk(entry);
      for (let at: usize = 0; at < entryBytes; at += 16) v128.store(entry + at, v128.load(bin + at));
      store<u16>(entry, 16 * column + ctz(mask), 24);
      clearBin(bin);
      entry += entryBytes;
    }
  }
  store<usize>(rowEnds + 4 * row, entry);
}

/** Writes the row's bins to `means`, cell by cell from the west, and returns how many there are. */
export function collectRow(row: i32): i32 {
  sumRow(row);
  const binWidth = 0.25 / cellsPerX;
  const binHeight = 0.25 / cellsPerY;
  const south = 4 * (southCell + row);
  const west = 4 * westCell;
  let mean = means;
  let meanColumn = meanColumns;
  // Four cells' masks at a time, which spares most of the mispredicted branches where points are sparse.
  for (let column = 0; column < side; column += 4) {
    let mask = load<u64>(rowMasks + 2 * column);
    if (side - column < 4) mask &= (u64(1) << (16 * (side - column))) - 1;
    for (; mask != 0; mask &= mask - 1, mean += meanBytes, meanColumn += 2) {
      const place = 16 * column + i32(ctz(mask));
      const bin = rowSums + entryBytes * place;
      const count = f64(load<i64>(bin, 24) >> 16);
      let weight = count;
      if (entryBytes > 32) {
        weight = f64(load<i64>(bin, 32)) / WEIGHT_STEPS;
        store<f64>(mean, (mostWeight * weight) / count, 32);
      }
      const share = 1 / weight;
      const x = west + f64(((place >> 2) & ~3) | (place & 3)) + f64(load<i64>(bin)) * share * (1 / OFFSET_STEPS);
      const y = south + f64((place >> 2) & 3) + f64(load<i64>(bin, 8)) * share * (1 / OFFSET_STEPS);
      store<f64>(mean, x * binWidth);
      store<f64>(mean, y * binHeight, 8);
      store<f64>(mean, zCentre + f64(load<i64>(bin, 16)) * share * zStep, 16);
      store<f64>(mean, count, 24);
      store<u16>(meanColumn, place >> 4);
      clearBin(bin);
    }
  }
  return i32((mean - means) / meanBytes);
}
