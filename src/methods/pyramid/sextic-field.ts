// The pyramid with --space c2-rs. Each level's cubic pieces are the local polynomials of the averaged C² operator, as in
// section 6.5 of Davydov and Zeilfelder. The blocks are those of a C¹ pyramid, and any such numbers give a C² surface.
import { BLOCK_CELLS, cellsPerUnit } from '../../core/grid.js';
import { countOf, type Points } from '../../core/points.js';
import { BlockCache, CellCache } from '../../numerics/bernstein/cells.js';
import { NODE_NUMBERS } from '../../numerics/bernstein/nodes.js';
import { NUMBERS_A_CELL, Spline } from '../../numerics/bernstein/spline.js';
import { stencilOver } from '../../numerics/bernstein/stencil.js';
import { planeAt } from '../../numerics/linear/plane.js';
import { decodeBlock } from '../../wasm/pages/blocks.js';
import type { BlockSource, Field } from '../model.js';
import { codingOf, type PyramidModel } from './model.js';

/** A node bears on cells up to this far away. */
const REACH = 4;

/** Takes the nodes of the block's own cells, leaving those on its north and east edges. */
function takeOwnNodes(numbers: Float64Array, out: Float64Array): void {
  const rowLength = NODE_NUMBERS * BLOCK_CELLS;
  for (let row = 0, at = 0; row < BLOCK_CELLS; row++, at += rowLength + NODE_NUMBERS)
    out.set(numbers.subarray(at, at + rowLength), row * rowLength);
}

export class SexticPyramidField implements Field {
  readonly #levels: { nodes: BlockCache; spline: Spline; scale: number }[] = [];
  readonly #jet = new Float64Array(6);

  constructor(
    private readonly model: PyramidModel,
    private readonly blocks: BlockSource,
  ) {}

  evaluate(places: Points, level: number, heights: Float64Array, slopes?: Float64Array): void {
    for (let i = 0; i < countOf(places); i++) {
      const jet = this.#jetAt(places, i, level);
      heights[i] = jet[0];
      for (let k = 0; slopes && k < 2; k++) slopes[2 * i + k] = jet[1 + k];
    }
  }

  secondDerivatives(places: Points, level: number, out: Float64Array): void {
    for (let i = 0; i < countOf(places); i++) out.set(this.#jetAt(places, i, level).subarray(3), 3 * i);
  }

  #jetAt({ values, stride }: Points, i: number, finest: number): Float64Array {
    const { trend, topLevel, zUnit } = this.model;
    const [x, y] = [values[i * stride], values[i * stride + 1]];
    const sum = this.#jet.fill(0);
    sum[0] = planeAt(trend, x, y);
    sum[1] = trend.slopeX;
    sum[2] = trend.slopeY;
    for (let level = topLevel; level >= finest; level--) {
      const { nodes, spline, scale } = (this.#levels[level] ??= this.#open(level));
      let isReached = false;
      for (let corner = 0; corner < 4 && !isReached; corner++) {
        isReached = nodes.isStored(
          x * scale + (corner & 1 ? REACH : -REACH),
          y * scale + (corner & 2 ? REACH : -REACH),
        );
      }
      if (!isReached) continue;
      spline.evaluate(x * scale, y * scale);
      sum[0] += zUnit * spline.jet[0];
      for (let k = 1; k < 6; k++) sum[k] += zUnit * (k < 3 ? scale : scale * scale) * spline.jet[k];
    }
    return sum;
  }

  #open(level: number) {
    const coding = { ...codingOf(this.model), unit: 1 };
    const decodeNodes = (record: Uint8Array, out: Float64Array): void => takeOwnNodes(decodeBlock(record, coding), out);
    const nodes = new BlockCache(NODE_NUMBERS, (column, row) => this.blocks(level, column, row), decodeNodes, 4);
    const numbers = new CellCache(NUMBERS_A_CELL[6], stencilOver('nodes to c2-rs', nodes, NUMBERS_A_CELL[6]));
    return { nodes, spline: new Spline(6, numbers), scale: cellsPerUnit(this.model, level) };
  }
}
