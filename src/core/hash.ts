export function mix(hash: number, word: number): number {
  const mixed = Math.imul(hash ^ word, 0x9e3779b1);
  return mixed ^ (mixed >>> 15);
}

const doubles = new Float64Array(2);
const words = new Int32Array(doubles.buffer);

/** A number from 0 up to 1 that looks random, and is always the same for the same place and seed. */
export function hashOfPlace(x: number, y: number, seed: number): number {
  doubles[0] = x + 0;
  doubles[1] = y + 0;
  return (mix(mix(mix(mix(mix(mix(seed, 0), words[0]), words[1]), words[2]), words[3]), 0) >>> 0) / 2 ** 32;
}
