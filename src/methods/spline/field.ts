import { countOf, type Points } from '../../core/points.js';
import { BlockCache, type CellNumbers } from '../../numerics/bernstein/cells.js';
import { NUMBERS_A_CELL, Spline } from '../../numerics/bernstein/spline.js';
import type { BlockSource, Field } from '../model.js';
import { decodeBlock } from './blocks.js';
import { degreeOf, type StoredSpline } from './model.js';

/** One spline on a lattice. It has no coarser levels. */
export class SplineField implements Field {
  readonly #spline: Spline;

  constructor(
    private readonly model: StoredSpline,
    numbers: CellNumbers,
  ) {
    this.#spline = new Spline(degreeOf(model.space), numbers);
  }

  evaluate(places: Points, _level: number, heights: Float64Array, slopes?: Float64Array): void {
    const { width, height } = this.model.lattice;
    for (let i = 0, count = countOf(places); i < count; i++) {
      const jet = this.#jetAt(places, i);
      heights[i] = jet[0];
      if (!slopes) continue;
      slopes[2 * i] = jet[1] / width;
      slopes[2 * i + 1] = jet[2] / height;
    }
  }

  secondDerivatives(places: Points, _level: number, out: Float64Array): void {
    const { width, height } = this.model.lattice;
    for (let i = 0, count = countOf(places); i < count; i++) {
      const jet = this.#jetAt(places, i);
      out[3 * i] = jet[3] / (width * width);
      out[3 * i + 1] = jet[4] / (width * height);
      out[3 * i + 2] = jet[5] / (height * height);
    }
  }

  #jetAt({ values, stride }: Points, i: number): Float64Array {
    const { west, south, width, height } = this.model.lattice;
    this.#spline.evaluate((values[i * stride] - west) / width, (values[i * stride + 1] - south) / height);
    return this.#spline.jet;
  }
}

export function storedSplineField(model: StoredSpline, blocks: BlockSource): Field {
  const recordOf = (column: number, row: number) => blocks(0, column, row);
  return new SplineField(model, new BlockCache(NUMBERS_A_CELL[degreeOf(model.space)], recordOf, decodeBlock, 8));
}
