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

/** Adds `unit` times each binary16 number in `bytes`, which must start at an even offset, to `sums`. */
export function addHalves(bytes: Uint8Array, unit: number, sums: Float64Array): void {
  const halves = new Uint16Array(bytes.buffer, bytes.byteOffset, sums.length);
  for (let i = 0; i < halves.length; i++) sums[i] += unit * HALVES[halves[i]];
}
