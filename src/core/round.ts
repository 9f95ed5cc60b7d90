/** The nearest, by ratio, of `steps` times a power of ten. Parsed from text, so that 0.3 is exactly the literal 0.3. */
export function nearestRound(value: number, steps: readonly number[]): number {
  const exponent = Number(value.toExponential().split('e')[1]);
  const distance = (candidate: number): number => Math.max(candidate / value, value / candidate);
  return [...steps, 10]
    .map((step) => Number(`${step}e${exponent}`))
    .reduce((best, candidate) => (distance(candidate) < distance(best) ? candidate : best));
}

/** The exponent of the smallest power of two that is at least `value`. */
export function ceilLog2(value: number): number {
  const exponent = Math.round(Math.log2(value));
  return 2 ** exponent >= value ? exponent : exponent + 1;
}
