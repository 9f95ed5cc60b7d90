/**
 * TIFF's floating-point predictor, on `side` rows of `side` floats, a multiple of four. It splits each row into planes of
 * its floats' bytes, most significant first, and takes each byte from the one before. `row` is space for one row.
 */
export function predictRows(pixels: usize, side: i32, row: usize): void {
  // Processors differ in the NaN that they make.
  const nan = i32x4.splat(0x7fc00000);
  store<u8>(row++, 0);
  for (let j = 0; j < side; j++, pixels += 4 * side) {
    for (let i = 0; i < side; i += 4) {
      const floats = v128.load(pixels + 4 * i);
      const plain = v128.bitselect(floats, nan, f32x4.eq(floats, floats));
      const planes = i8x16.shuffle(plain, plain, 3, 7, 11, 15, 2, 6, 10, 14, 1, 5, 9, 13, 0, 4, 8, 12);
      v128.store32_lane(row + i, planes, 0);
      v128.store32_lane(row + i + side, planes, 1);
      v128.store32_lane(row + i + 2 * side, planes, 2);
      v128.store32_lane(row + i + 3 * side, planes, 3);
    }
    for (let at = 0; at < 4 * side; at += 16) {
      v128.store(pixels + at, i8x16.sub(v128.load(row + at), v128.load(row + at - 1)));
    }
  }
}
