/** The standard deviation of normal errors, for each unit of their median absolute deviation. */
export const SIGMA_PER_MAD = 1.4826;

/** The value below which `share` of them lie, interpolated as spreadsheets and the ASPRS accuracy standard do. */
export function quantile(values: ArrayLike<number>, share: number): number {
  const sorted = Float64Array.from(values).sort();
  const rank = share * (sorted.length - 1);
  const below = sorted[Math.floor(rank)];
  return below + (rank % 1) * (sorted[Math.ceil(rank)] - below);
}

export function median(values: ArrayLike<number>): number {
  return quantile(values, 0.5);
}

/** Drops the digits of a reported figure that only the order of a sum decides. */
export function significant(value: number, digits = 6): number {
  return Number(value.toPrecision(digits)) + 0;
}

export function sumOver<Item>(items: Item[], termOf: (item: Item) => number | undefined): number {
  return items.reduce((sum, item) => sum + (termOf(item) ?? 0), 0);
}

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
