import { countOf, type Points } from '../core/points.js';
import type { Field } from './model.js';

/** A part of a cell so small that a step seldom leaves its triangle, where a cubic's differences are exact. */
const STEP = 2 ** -14;

/** The field's own second derivatives, or else central differences of its slopes. */
export function secondDerivativesOf(
  field: Field,
  places: Points,
  level: number,
  cell: number,
  out: Float64Array,
): void {
  if (field.secondDerivatives) return field.secondDerivatives(places, level, out);
  const { values, stride } = places;
  const count = countOf(places);
  for (const axis of [0, 1]) {
    const [before, after] = [-STEP * cell, STEP * cell].map((step) => {
      const moved = values.map((value, at) => (at % stride === axis ? value + step : value));
      const slopes = new Float64Array(2 * count);
      field.evaluate({ ...places, values: moved }, level, new Float64Array(count), slopes);
      return { moved, slopes };
    });
    for (let i = 0; i < count; i++) {
      const run = after.moved[i * stride + axis] - before.moved[i * stride + axis];
      for (let k = axis; k < 2; k++) out[3 * i + axis + k] = (after.slopes[2 * i + k] - before.slopes[2 * i + k]) / run;
    }
  }
}
