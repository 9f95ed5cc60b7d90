// Reads a short decimal with no loop: all of its characters are in one vector.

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

/** The 16 bytes from `at`, as the values of digits. */
export function digitsAt(at: usize): v128 {
  return i8x16.sub(v128.load(at), v128.load(VECTORS));
}

/** A bit for each byte that is no digit, and for the two after the last. */
export function othersIn(digits: v128): i32 {
  return 0x3ffff ^ i8x16.bitmask(i8x16.eq(i8x16.min_u(digits, v128.load(VECTORS, 16)), digits));
}

/** The whole number made by the first `length` bytes, leaving out the mark before the last `decimals` of them. */
export function wholeOf(digits: v128, length: i32, decimals: i32): i64 {
  const places = v128.load(VECTORS, 32);
  const isBeforeMark = i8x16.lt_s(places, i8x16.splat(i8(16 - decimals)));
  // A place before the first is negative, and gives 0.
  const aligned = i8x16.swizzle(digits, i8x16.add(i8x16.add(places, i8x16.splat(i8(length - 16))), isBeforeMark));
  const twos = i16x8.shr_u(i16x8.mul(aligned, v128.load(VECTORS, 48)), 8);
  const fours = i32x4.dot_i16x8_s(twos, v128.load(VECTORS, 64));
  const eights = i32x4.dot_i16x8_s(i16x8.narrow_i32x4_u(fours, fours), v128.load(VECTORS, 80));
  const both = i64x2.extract_lane(eights, 0);
  return (both & 0xffffffff) * 100000000 + (both >> 32);
}
