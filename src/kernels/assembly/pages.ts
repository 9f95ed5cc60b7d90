// A page is a block of nodes in double precision.
import { EAST, evaluateCell, loadCell, NORTH } from './cell';

const PAGE_NUMBERS = 5 * 17 * 17;

let planeX: f64 = 0;
let planeY: f64 = 0;
let planeZ: f64 = 0;
let slopeX: f64 = 0;
let slopeY: f64 = 0;

/** Adds `unit` times a block of binary16 numbers to a page. It runs on to a multiple of four numbers. */
export function addHalves(block: usize, unit: f64, page: usize): void {
  const units = f64x2.splat(unit);
  const signBit = i32x4.splat(i32.MIN_VALUE);
  const rebias = i32x4.splat(113 << 23);
  const leastNormal = i32x4.splat(1 << 23);
  for (let i = 0; i < PAGE_NUMBERS; i += 4, block += 8, page += 32) {
    const bits = i32x4.shl(v128.load16x4_u(block), 16);
    const size = i32x4.shr_u(v128.andnot(bits, signBit), 3);
    const biased = i32x4.add(size, rebias);
    // A subnormal is read with the least exponent, less the leading 1 that this gives it.
    const float = v128.bitselect(
      f32x4.sub(biased, rebias),
      i32x4.sub(biased, leastNormal),
      i32x4.lt_s(size, leastNormal),
    );
    const signed = v128.or(float, v128.and(bits, signBit));
    const high = v128.shuffle<f32>(signed, signed, 2, 3, 2, 3);
    v128.store(page, f64x2.add(v128.load(page), f64x2.mul(units, f64x2.promote_low_f32x4(signed))));
    v128.store(page, f64x2.add(v128.load(page, 16), f64x2.mul(units, f64x2.promote_low_f32x4(high))), 16);
  }
}

export function setPlane(x: f64, y: f64, z: f64, eastward: f64, northward: f64): void {
  planeX = x;
  planeY = y;
  planeZ = z;
  slopeX = eastward;
  slopeY = northward;
}

/**
 * Writes the plane plus the page, for as long as the places stay in the square
 * of the first, on a grid of `squaresPerUnit`. Returns how many that was.
 */
export function evaluateRun(
  page: usize,
  cellsPerUnit: f64,
  squaresPerUnit: f64,
  places: usize,
  count: i32,
  stride: i32,
  heights: usize,
  slopes: usize,
): i32 {
  const toSquares = f64x2.splat(squaresPerUnit);
  const square = f64x2.floor(f64x2.mul(v128.load(places), toSquares));
  const toCells = f64x2.splat(cellsPerUnit);
  // Adding 1.5 x 2⁵² leaves a whole number in the low bits, and the lowest four are the cell's place in its page.
  const toIndex = f64x2.splat(6755399441055744);
  let loaded: usize = 0;
  let done = 0;
  do {
    const place = v128.load(places);
    const cells = f64x2.mul(place, toCells);
    const corner = f64x2.floor(cells);
    const index = f64x2.add(corner, toIndex);
    const node = page + EAST * (i32x4.extract_lane(index, 0) & 15) + NORTH * (i32x4.extract_lane(index, 2) & 15);
    if (node != loaded) loadCell((loaded = node));
    const within = f64x2.sub(cells, corner);
    const value = evaluateCell(f64x2.extract_lane(within, 0) - 0.5, f64x2.extract_lane(within, 1) - 0.5, slopes);
    const plane = planeZ + slopeX * (load<f64>(places) - planeX) + slopeY * (load<f64>(places, 8) - planeY);
    store<f64>(heights + 8 * done, plane + value);
    if (slopes != 0) {
      store<f64>(slopes, slopeX + load<f64>(slopes) * cellsPerUnit);
      store<f64>(slopes, slopeY + load<f64>(slopes, 8) * cellsPerUnit, 8);
      slopes += 16;
    }
    places += 8 * stride;
  } while (
    ++done < count &&
    i64x2.bitmask(f64x2.eq(f64x2.floor(f64x2.mul(v128.load(places), toSquares)), square)) == 3
  );
  return done;
}
