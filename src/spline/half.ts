/** Every IEEE 754 binary16 number, by its bits. */
const HALVES = new Float32Array(0x10000);
for (let exponent = 0; exponent < 32; exponent++) {
  const unit = 2 ** (Math.max(exponent, 1) - 25);
  for (let fraction = 0; fraction < 1024; fraction++) {
    const bits = 1024 * exponent + fraction;
    HALVES[bits] = (exponent === 0 ? fraction : 1024 + fraction) * unit;
    HALVES[0x8000 + bits] = -HALVES[bits];
  }
}

/** Adds `unit` times each little-endian binary16 number in `bytes` to `sums`. */
export function addHalves(bytes: Uint8Array, unit: number, sums: Float64Array): void {
  for (let i = 0; i < sums.length; i++) sums[i] += unit * HALVES[bytes[2 * i] | (bytes[2 * i + 1] << 8)];
}
