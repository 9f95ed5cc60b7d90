import { BLOCK_CELLS, cellsPerUnit } from '../../geometry/grid.js';
import type { Points } from '../../geometry/points.js';
import { Cell } from '../../spline/cell.js';
import { DX, DY, EAST, NORTH, VALUE } from '../../spline/nodes.js';
import type { BlockSource, Field } from '../method.js';
import type { PyramidModel } from './model.js';
import { PageTree } from './pages.js';

/** Evaluates a pyramid with one polynomial a place. */
export class PyramidField implements Field {
  readonly #model: PyramidModel;
  readonly #pages: PageTree;
  readonly #cell = new Cell();
  readonly #cellsPerUnit: Float64Array;

  constructor(model: PyramidModel, blocks: BlockSource) {
    this.#model = model;
    this.#pages = new PageTree(model, blocks);
    this.#cellsPerUnit = Float64Array.from({ length: model.topLevel + 1 }, (_, level) => cellsPerUnit(model, level));
  }

  evaluate(places: Points, level: number, heights: Float64Array, slopes?: Float64Array): void {
    const { values, stride } = places;
    const { x: planeX, y: planeY, z: planeZ, slopeX, slopeY } = this.#model.plane;
    for (let i = 0, at = 0; at < values.length; i++, at += stride) {
      heights[i] = planeZ + slopeX * (values[at] - planeX) + slopeY * (values[at + 1] - planeY);
      if (slopes) {
        slopes[2 * i] = slopeX;
        slopes[2 * i + 1] = slopeY;
      }
    }
    if (level <= this.#model.topLevel) this.#addSplines(places, level, heights, slopes);
  }

  #addSplines({ values, stride }: Points, level: number, heights: Float64Array, slopes?: Float64Array): void {
    const cell = this.#cell;
    const { result } = cell;
    const blocksPerUnit = this.#cellsPerUnit[level] / BLOCK_CELLS;
    for (let i = 0, at = 0; at < values.length;) {
      const column = Math.floor(values[at] * blocksPerUnit);
      const row = Math.floor(values[at + 1] * blocksPerUnit);
      const page = this.#pages.covering(level, column, row);
      const scale = this.#cellsPerUnit[page.level];
      const west = BLOCK_CELLS * page.column;
      const south = BLOCK_CELLS * page.row;
      let loaded = -1;
      do {
        const x = values[at] * scale;
        const y = values[at + 1] * scale;
        const cellX = Math.floor(x);
        const cellY = Math.floor(y);
        const node = EAST * ((cellX - west) | 0) + NORTH * ((cellY - south) | 0);
        if (node !== loaded) cell.load(page.nodes, (loaded = node));
        cell.evaluate(x - cellX - 0.5, y - cellY - 0.5);
        heights[i] += result[VALUE];
        if (slopes) {
          slopes[2 * i] += result[DX] * scale;
          slopes[2 * i + 1] += result[DY] * scale;
        }
        i++;
        at += stride;
      } while (
        at < values.length &&
        Math.floor(values[at] * blocksPerUnit) === column &&
        Math.floor(values[at + 1] * blocksPerUnit) === row
      );
    }
  }
}
