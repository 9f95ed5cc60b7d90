import { pad, type Bounds } from '../core/bounds.js';
import { cellSize, type Grid } from '../core/grid.js';
import { countOf, slice, type Points } from '../core/points.js';
import type { Field } from '../methods/model.js';
import { secondDerivativesOf } from '../methods/second-derivatives.js';

/** Gives the new height at a place, from the height so far. */
export type Adjust = (x: number, y: number, z: number) => number;

/** Some neighbouring places: their bounds, the range of their heights, and the cell of the level that is asked for. */
export interface Vicinity {
  bounds: Bounds;
  low: number;
  high: number;
  cell: number;
}

/** A change to a fitted surface. It gives nothing for a vicinity in which it changes nothing. */
export type Adjustment = (vicinity: Vicinity) => Adjust | undefined;

const PLACES_AT_ONCE = 256;
/** In cells: the step of the central differences that give an adjusted slope. */
const STEP = 2 ** -13;

/** A field with adjustments applied in turn. Where they change nothing, it has the field's own bits. */
export class AdjustedField implements Field {
  constructor(
    private readonly field: Field,
    private readonly grid: Grid,
    private readonly adjustments: Adjustment[],
  ) {}

  evaluate(places: Points, level: number, heights: Float64Array, slopes?: Float64Array): void {
    this.field.evaluate(places, level, heights, slopes);
    for (let start = 0, count = countOf(places); start < count; start += PLACES_AT_ONCE) {
      const end = Math.min(start + PLACES_AT_ONCE, count);
      const adjust = this.#adjustFor(
        vicinityOf(places, heights, start, end, STEP * this.grid.cell, cellSize(this.grid, level)),
      );
      if (adjust) applyTo(adjust, places, start, end, STEP * this.grid.cell, heights, slopes);
    }
  }

  secondDerivatives(places: Points, level: number, out: Float64Array): void {
    const cell = cellSize(this.grid, level);
    secondDerivativesOf(this.field, places, level, cell, out);
    const [own, adjusted] = [this.field, this].map((field) => {
      const heights = new Float64Array(countOf(places));
      field.evaluate(places, level, heights);
      return heights;
    });
    // A wider step, as these slopes are differences themselves.
    const bySlopes = { evaluate: this.evaluate.bind(this) };
    own.forEach(
      (z, i) =>
        z !== adjusted[i] &&
        secondDerivativesOf(bySlopes, slice(places, i, i + 1), level, 64 * cell, out.subarray(3 * i)),
    );
  }

  #adjustFor(vicinity: Vicinity): Adjust | undefined {
    let all: Adjust | undefined;
    for (const adjustment of this.adjustments) {
      const [earlier, next] = [all, adjustment(all ? { ...vicinity, low: -Infinity, high: Infinity } : vicinity)];
      if (next) all = earlier ? (x, y, z) => next(x, y, earlier(x, y, z)) : next;
    }
    return all;
  }
}

function vicinityOf(
  { values, stride }: Points,
  heights: Float64Array,
  start: number,
  end: number,
  margin: number,
  cell: number,
): Vicinity {
  let [west, south, low] = [Infinity, Infinity, Infinity];
  let [east, north, high] = [-Infinity, -Infinity, -Infinity];
  for (let i = start, at = start * stride; i < end; i++, at += stride) {
    if (values[at] < west) west = values[at];
    if (values[at] > east) east = values[at];
    if (values[at + 1] < south) south = values[at + 1];
    if (values[at + 1] > north) north = values[at + 1];
    if (heights[i] < low) low = heights[i];
    if (heights[i] > high) high = heights[i];
  }
  return { bounds: pad([west, south, east, north], 2 * margin), low, high, cell };
}

function applyTo(
  adjust: Adjust,
  { values, stride }: Points,
  start: number,
  end: number,
  step: number,
  heights: Float64Array,
  slopes?: Float64Array,
): void {
  for (let i = start; i < end; i++) {
    const x = values[i * stride];
    const y = values[i * stride + 1];
    const z = heights[i];
    if ((heights[i] = adjust(x, y, z)) === z || !slopes) continue;
    // Steps that the coordinates can hold exactly.
    const dx = x + step - x;
    const dy = y + step - y;
    slopes[2 * i] = (adjust(x + dx, y, z + dx * slopes[2 * i]) - adjust(x - dx, y, z - dx * slopes[2 * i])) / (2 * dx);
    slopes[2 * i + 1] =
      (adjust(x, y + dy, z + dy * slopes[2 * i + 1]) - adjust(x, y - dy, z - dy * slopes[2 * i + 1])) / (2 * dy);
  }
}
