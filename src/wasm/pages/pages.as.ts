// A page is a block of nodes in double precision.

import { BLOCK_NUMBERS } from './coded-block.as';

/** Adds `unit` times a block of binary16 numbers to a page. It runs on to a multiple of four numbers. */
export function addHalves(block: usize, unit: f64, page: usize): void {
  const units = f64x2.splat(unit);
  const signBit = i32x4.splat(i32.MIN_VALUE);
  const rebias = i32x4.splat(113 << 23);
  const leastNormal = i32x4.splat(1 << 23);
  for (let i = 0; i < BLOCK_NUMBERS; i += 4, block += 8, page += 32) {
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
