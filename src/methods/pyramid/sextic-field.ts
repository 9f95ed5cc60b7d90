// The pyramid with --space c2-rs. Each level's cubic pieces are the local polynomials of the averaged C² operator, as in
// section 6.5 of Davydov and Zeilfelder. The blocks are those of a C¹ pyramid, and any such numbers give a C² surface.
import { BLOCK_CELLS, cellsPerUnit } from '../../geometry/grid.js';
import { countOf, type Points } from '../../geometry/points.js';
import { BlockCache, CellCache } from '../../spline/cells.js';
import { NODE_NUMBERS } from '../../spline/nodes.js';
import { NUMBERS_A_CELL, Spline } from '../../spline/spline.js';
import { stencilOver } from '../../spline/stencil.js';
import type { BlockSource, Field } from '../method.js';
import type { PyramidModel } from './model.js';

/** A node bears on cells up to this far away. */
const REACH = 4;
const HALF_STEPS = Float64Array.from({ length: 32 }, (_, exponent) => 2 ** (Math.max(exponent, 1) - 25));

/** Takes the nodes of the block's own cells, leaving those on its north and east edges. */
function decodeNodes(record: Uint8Array, out: Float64Array): void {
  const rowLength = NODE_NUMBERS * BLOCK_CELLS;
  for (let i = 0; i < out.length; i++) {
    const at = 2 * (i + NODE_NUMBERS * Math.floor(i / rowLength));
    const exponent = (record[at + 1] >> 2) & 31;
    const size = (record[at] + 256 * (record[at + 1] & 3) + (exponent > 0 ? 1024 : 0)) * HALF_STEPS[exponent];
    out[i] = record[at + 1] < 128 ? size : -size;
  }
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
    const { plane, topLevel, zUnit } = this.model;
    const [x, y] = [values[i * stride], values[i * stride + 1]];
    const sum = this.#jet.fill(0);
    sum[0] = plane.z + plane.slopeX * (x - plane.x) + plane.slopeY * (y - plane.y);
    sum[1] = plane.slopeX;
    sum[2] = plane.slopeY;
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
    const nodes = new BlockCache(NODE_NUMBERS, (column, row) => this.blocks(level, column, row), decodeNodes, 4);
    const numbers = new CellCache(NUMBERS_A_CELL[6], stencilOver('nodes to c2-rs', nodes, NUMBERS_A_CELL[6]));
    return { nodes, spline: new Spline(6, numbers), scale: cellsPerUnit(this.model, level) };
  }
}
