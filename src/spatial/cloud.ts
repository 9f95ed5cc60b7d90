/** Places in one to three dimensions. `at` has three numbers for each, of which the unused are 0. */
export interface Cloud {
  dimension: number;
  count: number;
  at: Float64Array;
}

/** Distinct places with an array of values for each component of a vector, and relative weights. */
export interface Data extends Cloud {
  values: Float64Array[];
  weights: Float64Array;
}

/** Adds to `out` each component's value, and with `withSlopes` its three derivatives: four numbers a component. */
export interface Summand {
  addTo(out: Float64Array, x: number, y: number, z: number, withSlopes: boolean): void;
}

export function squaredDistance(at: Float64Array, i: number, j: number): number {
  const dx = at[3 * i] - at[3 * j];
  const dy = at[3 * i + 1] - at[3 * j + 1];
  const dz = at[3 * i + 2] - at[3 * j + 2];
  return dx * dx + dy * dy + dz * dz;
}

export function subsetOf({ dimension, at }: Cloud, ids: ArrayLike<number>): Cloud {
  const chosen = new Float64Array(3 * ids.length);
  for (let i = 0; i < ids.length; i++) for (let k = 0; k < 3; k++) chosen[3 * i + k] = at[3 * ids[i] + k];
  return { dimension, count: ids.length, at: chosen };
}

/** The least and the greatest coordinate on each axis. */
export function boxOf({ count, at }: Cloud): [low: number[], high: number[]] {
  const [low, high] = [Infinity, -Infinity].map((start) => [start, start, start]);
  for (let i = 0; i < 3 * count; i++) {
    low[i % 3] = Math.min(low[i % 3], at[i]);
    high[i % 3] = Math.max(high[i % 3], at[i]);
  }
  return [low, high];
}

/** The diagonal of the box around the places, or 1 if there is only one. */
export function spanOf(cloud: Cloud): number {
  const [low, high] = boxOf(cloud);
  return Math.hypot(...high.map((edge, axis) => edge - low[axis])) || 1;
}

/** The values less those of `fitted`, at the points numbered `ids`. */
export function residualsOf({ at, values }: Data, ids: ArrayLike<number>, fitted: Summand): Float64Array[] {
  const residuals = values.map(() => new Float64Array(ids.length));
  const out = new Float64Array(4 * values.length);
  for (let k = 0; k < ids.length; k++) {
    const i = ids[k];
    fitted.addTo(out.fill(0), at[3 * i], at[3 * i + 1], at[3 * i + 2], false);
    for (let part = 0; part < values.length; part++) residuals[part][k] = values[part][i] - out[4 * part];
  }
  return residuals;
}

export function sumOf(parts: Summand[]): Summand {
  return {
    addTo(out, x, y, z, withSlopes) {
      for (const part of parts) part.addTo(out, x, y, z, withSlopes);
    },
  };
}

export function countingTo(count: number): Int32Array {
  return new Int32Array(count).map((_, i) => i);
}
