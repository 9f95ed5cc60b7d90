const STEADY_OFFSET = 1597;

export function mix(hash: number, word: number): number {
  const mixed = Math.imul(hash ^ word, 0x9e3779b1);
  return mixed ^ (mixed >>> 15);
}

/**
 * The low word of a double, rounded to leave about 12 digits in all. So numbers that differ in their last bits nearly always hash
 * alike. The steps fall on odd places, away from round numbers.
 */
export function steadyHash(hash: number, low: number, high: number): number {
  const shifted = (low + STEADY_OFFSET) | 0;
  return mix(mix(hash, shifted >>> 12), high + +(shifted >>> 0 < STEADY_OFFSET));
}

const doubles = new Float64Array(2);
const words = new Int32Array(doubles.buffer);

/** A number from 0 up to 1 that looks random, and is always the same for the same place and seed. */
export function hashOfPlace(x: number, y: number, seed: number): number {
  doubles[0] = x + 0;
  doubles[1] = y + 0;
  return (mix(steadyHash(steadyHash(mix(seed, 0), words[0], words[1]), words[2], words[3]), 0) >>> 0) / 2 ** 32;
}
