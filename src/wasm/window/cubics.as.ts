// Fits a cubic to each cell of the window, four cells at a time. A quad is 2 x 2 cells, one in each SIMD lane.
// The window's outermost cells only lend their bins, so quad (0, 0) starts at cell (1, 1).
import { meanBytes, meanColumns, means, mostWeight, rowMasks } from './bins.as';
import { fitQuad } from './generated/fit-quad.as';
import { eligibleFrom, findShape, SHAPE, strength } from './anisotropy.as';
import { limitAt, noiseAt, noteResiduals } from './noise.as';
import { cellsPerX, cellsPerY, reserve, side, southCell, westCell } from './window.as';

/** For each corner of a cell (SW, SE, NW, NE): its cubic's value, dx, dy, and the slope across an edge (S, E, W, N). */
export const CELL_BYTES: usize = 64;
/** Four floats: x and y in cells of the window, the residual, and the weight. */
const BIN_BYTES: usize = 16;
/** Places are rounded to this part of a cell, so that single precision holds them exactly in any window. */
const PLACE_STEPS: f64 = 4096;
/** A heavier bin would drown the ridge in single precision. */
const HEAVIEST_BIN: f64 = 100;
/** A fit serves more points where they crowd, so their residuals count in proportion to this many. */
const USUAL_CROWD: f32 = 8;
/** Past the tolerance a fit fades in, and is whole at this multiple of its square. A sudden start would show as specks. */
const FADED_IN: f32 = 3;
/** The weights of the 4 x 4 cells around a quad, along each axis, and their mean over the cells. */
const TAPER = memory.data<f32>([0.5, 1, 1, 0.5], 16);
const MEAN_TAPER: f32 = 0.5625;

/** Below this the single-precision normal equations lose their footing. */
const LEAST_RIDGE: f32 = 5e-4;
/** The ratio of signal to noise that is assumed where the level above found none. */
const LEAST_SIGNAL: f32 = 0.1;

/** Those of a quad that was not fitted hold rubbish. */
export let corners: usize = 0;
/** For each quad, whether it was fitted, and the points in the 4 x 4 cells that it reads, or 0 if its parent was not. */
export let fitted: usize = 0;
let neighbourCounts: usize = 0;
/** The last four rows of bins. For each of their cells and one more: its first bin, and the points before it. */
let bins: usize = 0;
let starts: usize = 0;
let pointsBefore: usize = 0;
let pointsBeforeBin: usize = 0;
/** For each cell of those rows, the weighted sum of its squared residuals. */
let squares: usize = 0;
/** The coarser levels' sum at each mean. */
let heights: usize = 0;
let unitsPerZ: f64 = 0;
let unitWeight: f64 = 0;
/** A mean of a coarser level's bin weighs as much as the bins that its points could have filled. */
let mostBins: f64 = 1;
let ridge: f32 = 0;
let minPoints: u32 = 0;

/** Returns where to write the heights for `fitRow`. */
export function openCubics(zUnit: f64, smoothing: f32, fewestPoints: u32, usualWeight: f64, binsAMean: f64): usize {
  mostBins = binsAMean;
  unitsPerZ = 1 / zUnit;
  unitWeight = usualWeight;
  ridge = smoothing;
  minPoints = fewestPoints;
  bins = reserve(4 * BIN_BYTES * 16 * side);
  starts = reserve(4 * 4 * (side + 1));
  pointsBefore = reserve(4 * 4 * (side + 1));
  pointsBeforeBin = reserve(4 * (16 * side + 1));
  fitted = reserve((side * side) / 4);
  neighbourCounts = reserve((side * side) / 2);
  memory.fill(fitted, 0, (side * side) / 4);
  memory.fill(neighbourCounts, 0, (side * side) / 2);
  squares = reserve(4 * 4 * (side + 1));
  corners = reserve(CELL_BYTES * side * side);
  return (heights = reserve(8 * 16 * side));
}

function cellOffset(column: i32, row: i32): usize {
  return 4 * ((side + 1) * (row & 3) + column);
}

/** Takes the `count` means of the row just collected, less their `heights`, and fits the quads that it completes. */
export function fitRow(row: i32, count: i32): void {
  const first = bins + BIN_BYTES * 16 * side * (row & 3);
  const steps = f64x2(cellsPerX * PLACE_STEPS, cellsPerY * PLACE_STEPS);
  const origin = f64x2(westCell, southCell);
  const stepSize = f64x2.splat(1 / PLACE_STEPS);
  const most = f64x2.splat(mostBins);
  const rowSquares = squares + cellOffset(0, row);
  memory.fill(rowSquares, 0, 4 * side);
  let points: u32 = 0;
  for (let i = 0; i < count; i++) {
    const mean = means + meanBytes * i;
    const bin = first + BIN_BYTES * i;
    const place = f64x2.mul(f64x2.nearest(f64x2.mul(v128.load(mean), steps)), stepSize);
    v128.store(bin, f32x4.demote_f64x2_zero(f64x2.sub(place, origin)));
    const residual = f32((load<f64>(mean, 16) - load<f64>(heights + 8 * i)) * unitsPerZ);
    const weight: f32 = mostWeight > 0 ? f32(min(load<f64>(mean, 32) / unitWeight, HEAVIEST_BIN)) : 1;
    store<f32>(bin, residual, 8);
    const binPoints = load<f64>(mean, 24);
    store<f32>(bin, weight * f32(f64x2.extract_lane(f64x2.pmin(f64x2.splat(binPoints), most), 0)), 12);
    const square = rowSquares + 4 * usize(load<u16>(meanColumns + 2 * i));
    store<f32>(square, load<f32>(square) + weight * residual * residual);
    store<u32>(pointsBeforeBin + 4 * i, points);
    // Adding 2⁵² leaves a whole number in the low bits.
    points += binPoints < 0xffff ? i32(reinterpret<i64>(binPoints + 4503599627370496)) : 0xffff;
  }
  store<u32>(pointsBeforeBin + 4 * count, points);
  for (let column = 0, before = 0; column <= side; column++) {
    store<usize>(starts + cellOffset(column, row), first + BIN_BYTES * before);
    store<u32>(pointsBefore + cellOffset(column, row), load<u32>(pointsBeforeBin + 4 * before));
    before += popcnt(i32(load<u16>(rowMasks + 2 * column)));
  }
  if (row >= 3 && row & 1) fitQuads((row - 3) >> 1);
}

function fitQuads(row: i32): void {
  for (let first = 0; first < (side - 2) >> 1; first += 16) {
    for (let bits = eligibleFrom(first, row); bits != 0; bits &= bits - 1) fitIfWorthwhile(first + ctz(bits), row);
  }
}

/** Fits a quad that has `minPoints` around it, if their residuals pass the tolerance. */
function fitIfWorthwhile(column: i32, row: i32): void {
  const quads = (side - 2) >> 1;
  let points: u32 = 0;
  let binBytes: usize = 0;
  let sums = f32x4.splat(0);
  for (let line = 0; line < 4; line++) {
    const at = cellOffset(2 * column, 2 * row + line);
    points += load<u32>(pointsBefore + at, 16) - load<u32>(pointsBefore + at);
    binBytes += load<usize>(starts + at, 16) - load<usize>(starts + at);
    sums = f32x4.add(sums, f32x4.mul(v128.load(squares + at), v128.load32_splat(TAPER + 4 * line)));
  }
  store<u16>(neighbourCounts + 2 * (row * quads + column), min(points, 0xffff));
  if (points < minPoints) return;
  sums = f32x4.mul(sums, v128.load(TAPER));
  sums = f32x4.add(sums, v128.shuffle<f32>(sums, sums, 2, 3, 0, 1));
  const sum = f32x4.extract_lane(sums, 0) + f32x4.extract_lane(sums, 1);
  noteResiduals(column, row, sum / (MEAN_TAPER * f32(i32(binBytes / BIN_BYTES))));
  const limit = limitAt(column, row);
  const worth = sum * f32(i32(points)) * (1 / USUAL_CROWD);
  if (worth < limit) return;
  store<bool>(fitted + row * quads + column, true);
  const own = strength > 0 ? ridgeFor(column, row, f32(i32(binBytes / BIN_BYTES))) : f32x4.splat(ridge);
  const rowBytes = CELL_BYTES * 2 * quads;
  const south = corners + rowBytes * 2 * row + CELL_BYTES * 2 * column;
  const x: f32 = 2 * f32(column) + 2;
  const y: f32 = 2 * f32(row) + 2;
  fitQuad(
    starts + 8 * column,
    4 * (side + 1),
    2 * row,
    x,
    y,
    f32x4.pmax(own, f32x4.splat(LEAST_RIDGE)),
    SHAPE,
    south,
    south + rowBytes,
  );
  if (worth >= FADED_IN * limit) return;
  const share = f32x4.splat((worth - limit) / ((FADED_IN - 1) * limit));
  for (let at = south; at < south + 2 * CELL_BYTES; at += 16) {
    v128.store(at, f32x4.mul(share, v128.load(at)));
    v128.store(at + rowBytes, f32x4.mul(share, v128.load(at + rowBytes)));
  }
}

/**
 * Sets `SHAPE`, and gives each cell's ridge. That is the fourth root of the bins a cell over the ratio of signal to noise that the
 * level above found, times the level's own. As in wavelet shrinkage, a strong parent foretells a strong child.
 */
function ridgeFor(column: i32, row: i32, binCount: f32): v128 {
  const slopes = findShape(column, row);
  const noise = noiseAt(column, row);
  if (noise == 0) return f32x4.splat(ridge);
  const signal = f32x4.add(f32x4.div(slopes, f32x4.splat(noise)), f32x4.splat(LEAST_SIGNAL));
  const ratio = f32x4.div(f32x4.splat((binCount * f32(mostBins)) / 16), signal);
  return f32x4.mul(f32x4.splat(ridge), f32x4.sqrt(f32x4.sqrt(ratio)));
}

/** For each place in the window's tile, writes the points around its quad. It leaves the others' counts alone. */
export function pointsAround(places: usize, end: usize, stride: i32, halo: i32, counts: usize): void {
  for (; places < end; places += 8 * stride, counts += 2) {
    const column = floor(load<f64>(places) * cellsPerX) - westCell;
    if (column < halo || column >= side - halo) continue;
    const row = floor(load<f64>(places, 8) * cellsPerY) - southCell;
    if (row < halo || row >= side - halo) continue;
    store<u16>(
      counts,
      load<u16>(neighbourCounts + 2 * (((i32(row) - 1) >> 1) * ((side - 2) >> 1) + ((i32(column) - 1) >> 1))),
    );
  }
}
