import { BLOCK_CELLS, cellsPerUnit } from '../../core/grid.js';
import type { Points } from '../../core/points.js';
import type { BlockCoding } from '../../wasm/pages/blocks.js';
import { EMPTY_PAGE, sharedPool, type Page, type PagedSurface } from '../../wasm/pages/page-pool.js';
import type { BlockSource, Field } from '../model.js';
import { codingOf, type PyramidModel } from './model.js';
import { SexticPyramidField } from './sextic-field.js';

export function pyramidField(model: PyramidModel, blocks: BlockSource): Field {
  return model.space === 'c2-rs' ? new SexticPyramidField(model, blocks) : new CubicPyramidField(model, blocks);
}

/** The sum of all levels down to its own, on one block, as a single spline. */
interface Sum extends Page {
  column: number;
  row: number;
  /** By quarter. Null where the store has no finer block, undefined if not yet looked for. */
  children: (Sum | null | undefined)[];
}

type Stored = Pick<PyramidModel, 'cell' | 'topLevel' | 'trend' | 'zUnit' | 'largestStep'>;

/** Evaluates a pyramid with one polynomial a place. A block's sum is its parent's, refined, plus its own record. */
export class CubicPyramidField implements Field {
  readonly #model: Stored;
  readonly #blocks: BlockSource;
  readonly #coding: BlockCoding;
  readonly #pool = sharedPool();
  readonly #halvings: Float64Array;
  readonly #surfaces: PagedSurface[] = [];
  #roots: Sum[] = [];
  #epoch = -1;

  constructor(model: Stored, blocks: BlockSource) {
    this.#model = model;
    this.#blocks = blocks;
    this.#coding = codingOf(model);
    this.#halvings = Float64Array.from({ length: model.topLevel + 1 }, (_, steps) => 2 ** -steps);
  }

  evaluate(places: Points, level: number, heights: Float64Array, slopes?: Float64Array): void {
    const model = this.#model;
    this.#surfaces[level] ??= {
      trend: model.trend,
      squaresPerUnit: cellsPerUnit(model, level) / BLOCK_CELLS,
      pageOf: (column, row) => (level > model.topLevel ? EMPTY_PAGE : this.#covering(level, column, row)),
    };
    this.#pool.evaluate(this.#surfaces[level], places, heights, slopes);
  }

  /** The finest sum, down to `level`, that covers that level's block. */
  #covering(level: number, column: number, row: number): Sum {
    this.#pool.reserve();
    if (this.#epoch !== this.#pool.epoch) [this.#roots, this.#epoch] = [[], this.#pool.epoch];
    const halvings = this.#halvings;
    let steps = this.#model.topLevel - level;
    let sum = this.#root(Math.floor(column * halvings[steps]), Math.floor(row * halvings[steps]));
    while (steps-- > 0) {
      const east = (Math.floor(column * halvings[steps]) - 2 * sum.column) | 0;
      const north = (Math.floor(row * halvings[steps]) - 2 * sum.row) | 0;
      let child = sum.children[2 * north + east];
      if (child === undefined)
        child = sum.children[2 * north + east] = this.#load(
          sum,
          level + steps,
          2 * sum.column + east,
          2 * sum.row + north,
        );
      if (child === null) break;
      sum = child;
    }
    return sum;
  }

  #root(column: number, row: number): Sum {
    for (const root of this.#roots) if (root.column === column && root.row === row) return root;
    this.#roots.push(this.#load(EMPTY_PAGE, this.#model.topLevel, column, row)!);
    return this.#roots.at(-1)!;
  }

  #load(parent: Page, level: number, column: number, row: number): Sum | null {
    const record = this.#blocks(level, column, row);
    if (!record && parent !== EMPTY_PAGE) return null;
    const address = this.#pool.add(parent, column & 1, row & 1, record, this.#coding);
    return {
      address,
      cellsPerUnit: cellsPerUnit(this.#model, level),
      column,
      row,
      children: [undefined, undefined, undefined, undefined],
    };
  }
}

/** Writes one level's own spline at the places. It is far quicker than the sum, as it needs no other level's blocks. */
export function evaluateLevelAlone(
  model: Stored,
  blocks: BlockSource,
  places: Points,
  level: number,
  heights: Float64Array,
): void {
  const pool = sharedPool();
  const coding = codingOf(model);
  const blank = { address: EMPTY_PAGE.address, cellsPerUnit: cellsPerUnit(model, level) };
  const pageOf = (column: number, row: number): Page => {
    const record = blocks(level, column, row);
    if (!record) return blank;
    pool.reserve();
    return { address: pool.add(EMPTY_PAGE, 0, 0, record, coding), cellsPerUnit: blank.cellsPerUnit };
  };
  const trend = { x: 0, y: 0, z: 0, slopeX: 0, slopeY: 0 };
  pool.evaluate({ trend, squaresPerUnit: blank.cellsPerUnit / BLOCK_CELLS, pageOf }, places, heights);
}
