import { cellsPerUnit } from '../../core/grid.js';
import { cellInBlock, CROWDED, LEAF, type CellBlock } from '../sites/cell-block.js';
import type { SiteModel } from '../sites/model.js';
import type { Stack } from '../sites/stack.js';

/** Neighbouring leaves differ by at most one level, and four of each level can meet. */
const MOST = 12;

/** A C² partition of unity over the leaves, for a stack that has one row for each. A leaf reaches half a cell beyond itself. */
export class Cover {
  readonly blocks = new Array<CellBlock>(MOST);
  /** Where each leaf's row starts in its block's numbers. */
  readonly rows = new Int32Array(MOST);
  /** Three for each leaf: its share, and the two derivatives. The shares add up to 1. */
  readonly shares = new Float64Array(3 * MOST);
  /** Indexed by the levels below the top. */
  readonly #perUnit: Float64Array;

  constructor(
    private readonly model: SiteModel,
    private readonly stack: Stack,
  ) {
    const { topLevel, bottomLevel } = model;
    this.#perUnit = new Float64Array(topLevel - bottomLevel + 2).map((_, down) => cellsPerUnit(model, topLevel - down));
  }

  /** Finds the leaves that have a share in a place, and returns how many. */
  find(x: number, y: number, finest: number): number {
    const { stack, shares } = this;
    const { topLevel } = this.model;
    const own = stack.leafLevel(x, y, finest);
    let count = 0;
    for (let level = Math.min(own + 1, topLevel); level >= Math.max(own - 1, finest); level--) {
      const perUnit = this.#perUnit[topLevel - level];
      // The corner of cells that is nearest, and how far through the blend across it the place is.
      const column = Math.round(x * perUnit);
      const row = Math.round(y * perUnit);
      const u = 0.5 + (x * perUnit - column);
      const v = 0.5 + (y * perUnit - row);
      for (let quarter = 0; quarter < 4; quarter++) {
        const across = quarter & 1 ? u : 1 - u;
        const up = quarter & 2 ? v : 1 - v;
        if (across === 0 || up === 0) continue;
        const east = column - 1 + (quarter & 1);
        const north = row - 1 + (quarter >> 1);
        const block = stack.blockOfCell(level, east, north);
        if (block === null) continue;
        const cell = cellInBlock(east, north);
        if (block.states[cell] !== LEAF && !(level === finest && block.states[cell] === CROWDED)) continue;
        shares[3 * count] = rise(across) * rise(up);
        shares[3 * count + 1] = (quarter & 1 ? perUnit : -perUnit) * steepness(across) * rise(up);
        shares[3 * count + 2] = (quarter & 2 ? perUnit : -perUnit) * rise(across) * steepness(up);
        this.blocks[count] = block;
        this.rows[count++] = stack.width * block.starts[cell];
      }
    }
    this.#normalise(3 * count);
    return count;
  }

  #normalise(end: number): void {
    const { shares } = this;
    let total = 0;
    let eastward = 0;
    let northward = 0;
    for (let i = 0; i < end; i += 3) {
      total += shares[i];
      eastward += shares[i + 1];
      northward += shares[i + 2];
    }
    for (let i = 0; i < end; i += 3) {
      shares[i] /= total;
      shares[i + 1] = (shares[i + 1] - shares[i] * eastward) / total;
      shares[i + 2] = (shares[i + 2] - shares[i] * northward) / total;
    }
  }
}

/** The quintic smoothstep, and its derivative. */
const rise = (t: number): number => t * t * t * (10 + t * (6 * t - 15));
const steepness = (t: number): number => 30 * t * t * (1 - t) * (1 - t);
