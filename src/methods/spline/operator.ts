// The second stage: the local polynomials become pieces of the spline, and smoothness gives the rest (2.13, 2.14).
import { EVERYWHERE } from '../../core/bounds.js';
import type { PointSource } from '../../core/points.js';
import { CellCache } from '../../numerics/bernstein/cells.js';
import { termsOf } from '../../numerics/bernstein/polynomial.js';
import { NUMBERS_A_CELL } from '../../numerics/bernstein/spline.js';
import { stencilOver } from '../../numerics/bernstein/stencil.js';
import { Neighbours } from '../../spatial/neighbours.js';
import type { Field } from '../model.js';
import { SplineField } from './field.js';
import { LocalFit } from './local-fit.js';
import { degreeOf, type SplineModel } from './model.js';

/** One of the paper's six operators on some points. It fits each seed triangle when it is first needed. */
export class Operator {
  /** Writes the numbers that determine the spline, for one cell. */
  readonly numbersOf: (column: number, row: number, out: Float64Array, at: number) => void;
  /** For each cell, its seed triangles' coefficients, and then their degrees. */
  readonly #seeds: CellCache;
  readonly #triangles: number;
  readonly #degreesAt: number;

  /** It remembers a patch of `columns` x `rows` cells. */
  constructor(model: SplineModel, neighbours: Neighbours, columns: number, rows: number) {
    const local = new LocalFit(model, neighbours);
    const degree = degreeOf(model.space);
    const triangles = (this.#triangles = model.average ? 4 : 1);
    const degreesAt = (this.#degreesAt = triangles * termsOf(degree));
    const fitSeeds = (column: number, row: number, out: Float64Array, at: number): void => {
      for (let turn = 0; turn < triangles; turn++) {
        out[at + degreesAt + turn] = local.fit(column, row, turn, out, at + turn * termsOf(degree));
      }
    };
    this.#seeds = new CellCache(degreesAt + triangles, fitSeeds, columns, rows);
    const name = model.average ? (`${model.space} averaged` as const) : model.space;
    this.numbersOf = stencilOver(name, this.#seeds, NUMBERS_A_CELL[degree]);
  }

  /** Counts the cell's local fits into `byDegree`. */
  tally(column: number, row: number, byDegree: number[]): void {
    if (this.#triangles === 1 && (column + row) & 1) return;
    const at = this.#seeds.offsetOf(column, row) + this.#degreesAt;
    for (let turn = 0; turn < this.#triangles; turn++) byDegree[this.#seeds.values[at + turn]]++;
  }
}

/** The spline on points that fit in memory, with no tiles. Only the cells that are asked for get fitted. */
export function untiledSpline(model: SplineModel, points: PointSource): Field {
  const neighbours = new Neighbours(points, model.bounds);
  neighbours.focus(EVERYWHERE);
  const { numbersOf } = new Operator(model, neighbours, 256, 32);
  return new SplineField(model, new CellCache(NUMBERS_A_CELL[degreeOf(model.space)], numbersOf, 256, 32));
}
