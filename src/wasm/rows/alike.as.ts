// Reads rows that differ from an earlier one in their digits alone, as most of a survey's do. That needs no search for
// the fields, and each number is one vector.

// prettier-ignore
const VECTORS = memory.data<u8>([
  48, 48, 48, 48, 48, 48, 48, 48, 48, 48, 48, 48, 48, 48, 48, 48,
  9, 9, 9, 9, 9, 9, 9, 9, 9, 9, 9, 9, 9, 9, 9, 9,
  0, 1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11, 12, 13, 14, 15,
  // As 16-bit numbers: 10 x 256 + 1, then 100 and 1, then 10,000 and 1.
  1, 10, 1, 10, 1, 10, 1, 10, 1, 10, 1, 10, 1, 10, 1, 10,
  100, 0, 1, 0, 100, 0, 1, 0, 100, 0, 1, 0, 100, 0, 1, 0,
  16, 39, 1, 0, 16, 39, 1, 0, 16, 39, 1, 0, 16, 39, 1, 0,
], 16);

export const LONGEST_PATTERN: usize = 64;
/** With its mark, a number must fit in a vector. So many digits are exact in a double. */
export const MOST_PATTERN_DIGITS: usize = 15;
/** For each axis: where its digits start in the row, how many there are before and after its mark, and its signed divisor. */
const NUMBERS = memory.data(4 * 32, 16);
/** For each axis, the order that lines up its digits. */
const ORDERS = memory.data(4 * 16, 16);
const PATTERN = memory.data(i32(LONGEST_PATTERN), 16);

export function noteNumber(axis: i32, offset: usize, digits: usize, decimals: usize, divisor: f64): void {
  const at = NUMBERS + 32 * axis;
  store<usize>(at, offset);
  store<usize>(at, digits, 4);
  store<usize>(at, decimals, 8);
  store<f64>(at, divisor, 16);
}

function digitsAt(at: usize): v128 {
  return i8x16.sub(v128.load(at), v128.load(VECTORS));
}

/** Sixteen bytes, with all digits made alike. */
function formAt(at: usize): v128 {
  return i8x16.max_u(digitsAt(at), v128.load(VECTORS, 16));
}

function isLikePattern(at: usize, length: usize): bool {
  let differing: u64 = 0;
  for (let part: usize = 0; part < length; part += 16) {
    differing |= u64(i8x16.bitmask(i8x16.eq(formAt(at + part), v128.load(part, PATTERN))) ^ 0xffff) << part;
  }
  return differing << (64 - length) == 0;
}

function wholeAt(at: usize, order: v128): i64 {
  const twos = i16x8.shr_u(i16x8.mul(i8x16.swizzle(digitsAt(at), order), v128.load(VECTORS, 48)), 8);
  const fours = i32x4.dot_i16x8_s(twos, v128.load(VECTORS, 64));
  const eights = i32x4.dot_i16x8_s(i16x8.narrow_i32x4_u(fours, fours), v128.load(VECTORS, 80));
  const both = i64x2.extract_lane(eights, 0);
  return (both & 0xffffffff) * 100000000 + (both >> 32);
}

/**
 * Reads up to `most` rows like the one of `length` bytes at `first`, whose numbers were just noted, and returns how many.
 * They follow it in the text, and from `row` on in the output.
 */
export function readAlike(first: usize, length: usize, axes: i32, row: usize, most: i32): i32 {
  for (let part: usize = 0; part < length; part += 16) v128.store(part, formAt(first + part), PATTERN);
  if (most == 0 || !isLikePattern(first + length, length)) return 0;
  const places = v128.load(VECTORS, 32);
  for (let axis = 0; axis < axes; axis++) {
    const digits = load<i32>(32 * axis, NUMBERS + 4);
    const isAfterMark = i8x16.ge_s(places, i8x16.splat(i8(16 - load<i32>(32 * axis, NUMBERS + 8))));
    // A place before the first digit is negative, and gives 0.
    v128.store(16 * axis, i8x16.sub(i8x16.add(places, i8x16.splat(i8(digits - 16))), isAfterMark), ORDERS);
  }
  let count = 0;
  let at = first + length;
  do {
    store<f64>(row, 0, 16);
    store<f64>(row, 1, 24);
    for (let axis = 0; axis < axes; axis++) {
      const whole = wholeAt(at + load<usize>(32 * axis, NUMBERS), v128.load(16 * axis, ORDERS));
      store<f64>(row + 8 * axis, f64(whole) / load<f64>(32 * axis, NUMBERS + 16));
    }
    row += 32;
  } while (++count < most && isLikePattern((at += length), length));
  return count;
}
