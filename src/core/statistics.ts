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
