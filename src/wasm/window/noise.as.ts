/*
 * The local noise: the geometric mean, over the quads in a quarter of a block, of the RMS residual that their level met.
 * A block's header hands it down to the block under each quarter, which rounds and refines by it. So it is known before a
 * fit, and neighbours in other tiles agree on it.
 *
 * It is kept in quarters of an octave, with `ONE` for a unit.
 */
import { FINEST_STEP, NOISES, STEPS } from '../pages/coded-block.as';
import { reserve, side } from './window.as';

const ONE = 100;
/** A step is this many octaves under the noise, and at most this many under the largest step. */
const OCTAVES_UNDER_NOISE = 4;
const OCTAVES_OF_STEPS = 10;
/** Where the noise is low, the tolerance falls to this multiple of it, so that a kerb is kept in a quiet street. */
const TOLERANCE_PER_NOISE: f32 = 3;

let blocks: i32 = 0;
let coarsestStep = 0;
let tolerance: f32 = 0;
/** For the tile's blocks and a ring around them: the noise from above, and the square of the tolerance. */
let inherited: usize = 0;
let limits: usize = 0;
/** For each quarter of the tile's blocks: the sum of its quads' logarithms, and their count. */
let sums: usize = 0;

export function openNoise(stepExponent: i32, mostTolerance: f32): void {
  blocks = side >> 4;
  coarsestStep = max(stepExponent, FINEST_STEP);
  tolerance = mostTolerance;
  const ringed = (blocks + 2) * (blocks + 2);
  limits = reserve(5 * ringed + 32 * blocks * blocks);
  sums = limits + 4 * ringed;
  inherited = sums + 32 * blocks * blocks;
  memory.fill(limits, 0, 5 * ringed + 32 * blocks * blocks);
}

function squareOf(noise: i32): f32 {
  return reinterpret<f32>((noise - ONE + 254) << 22);
}

function placeOf(column: i32, row: i32): usize {
  return (blocks + 2) * (row + 1) + column + 1;
}

/** Takes the header of the block above whose first quarter is block (column, row) of the tile. */
export function inheritNoise(block: usize, column: i32, row: i32): void {
  for (let quarter = 0; quarter < 4; quarter++) {
    const i = column + (quarter & 1);
    const j = row + (quarter >> 1);
    if (i < -1 || i > blocks || j < -1 || j > blocks) continue;
    const noise = i32(load<u8>(block + NOISES + quarter));
    const local = TOLERANCE_PER_NOISE * TOLERANCE_PER_NOISE * squareOf(noise);
    store<u8>(inherited + placeOf(i, j), noise);
    store<f32>(limits + 4 * placeOf(i, j), min(local, tolerance * tolerance));
  }
}

/** The square of the tolerance for a quad. Quad (1, 1) is the tile's first. */
export function limitAt(column: i32, row: i32): f32 {
  return load<f32>(limits + 4 * placeOf((column - 1) >> 3, (row - 1) >> 3));
}

/** The square of the noise that a quad inherits, or 0 at the top. */
export function noiseAt(column: i32, row: i32): f32 {
  const noise = i32(load<u8>(inherited + placeOf((column - 1) >> 3, (row - 1) >> 3)));
  return noise > 0 ? squareOf(noise) : 0;
}

export function noteResiduals(column: i32, row: i32, meanSquare: f32): void {
  if (u32(column - 1) >= u32(8 * blocks) || u32(row - 1) >= u32(8 * blocks)) return;
  const at = sums + 8 * (2 * blocks * ((row - 1) >> 2) + ((column - 1) >> 2));
  // A float's bits are close to its logarithm.
  store<i32>(at, load<i32>(at) + max(reinterpret<i32>(meanSquare) >> 16, (127 + 2 * FINEST_STEP) << 7));
  store<i32>(at, load<i32>(at, 4) + 1, 4);
}

/** Starts the header of block (column, row) of the tile. A node on its north or east edge takes that neighbour's step. */
export function writeNoise(column: i32, row: i32, block: usize): void {
  const own = i32(load<u8>(inherited + placeOf(column, row)));
  for (let quarter = 0; quarter < 4; quarter++) {
    const east = quarter & 1;
    const north = quarter >> 1;
    const at = sums + 8 * (2 * blocks * (2 * row + north) + 2 * column + east);
    const count = load<i32>(at, 4);
    const met = count > 0 ? min(((load<i32>(at) / count + 32) >> 6) - 254 + ONE, 255) : own;
    // Under a level that leaves out the quiet quads, only the rough ones are met.
    store<u8>(block + NOISES + quarter, tolerance > 0 && own > 0 ? min(met, own) : met);
    const noise = i32(load<u8>(inherited + placeOf(column + east, row + north)));
    const step = max(((noise - ONE + 2) >> 2) - OCTAVES_UNDER_NOISE, coarsestStep - OCTAVES_OF_STEPS);
    store<i8>(block + STEPS + quarter, max(min(step, coarsestStep), FINEST_STEP));
  }
}
