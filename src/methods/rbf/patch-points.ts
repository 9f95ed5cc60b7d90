import { cellSize } from '../../core/grid.js';
import { withCapacity } from '../../core/vectors.js';
import { NEIGHBOURS_IN_OVERVIEW, type SiteModel } from '../sites/model.js';
import type { Stack } from '../sites/stack.js';
import { FULL_GAP, GAP, WEIGHT } from '../sites/thinning.js';

/** In cells: a patch has every site this near to one of its cells. It has a share only in places much nearer. */
const MARGIN = 0.7;
export const SECTORS = 8;
const IN_EACH_SECTOR = 2;
const ORDER_BITS = 2 ** 20;

/**
 * Picks the sites of a patch, which serves some of 2 x 2 cells: those it must pass through, then the nearest, and then,
 * until it has some on every side, rings of ever coarser subsets. Those hold it steady beside a track or a void.
 */
export class PatchPoints {
  count = 0;
  /** Three for each site, as in a cloud. */
  at = new Float64Array(0);
  heights = new Float64Array(0);
  weights = new Float64Array(0);
  readonly #sectors = new Int32Array(SECTORS);
  #order = new Float64Array(0);

  /** The search goes up at most `climbs` levels. */
  constructor(
    private readonly model: SiteModel,
    private readonly sites: Stack,
    private readonly climbs: number,
  ) {}

  /** (`east`, `north`) is the corner that the cells share, and `quarters` has a bit for each that is served. */
  pick(level: number, east: number, north: number, quarters: number, finest: number): void {
    const { model, sites } = this;
    const { stride } = sites;
    const sectors = this.#sectors.fill(0);
    const side = cellSize(model, level);
    const x = east * side;
    const y = north * side;
    let wanted = finest < level ? model.neighbours! : NEIGHBOURS_IN_OVERVIEW;
    let open = SECTORS;
    let isInVoid = true;
    this.count = 0;
    let radius = side * Math.max(3.2, 0.55 * Math.sqrt(wanted));
    for (let climb = 0, inner = 0; climb <= this.climbs; climb++, inner = radius * radius, radius *= 2) {
      const subset = Math.min(level + climb, model.topLevel);
      const cell = cellSize(model, subset);
      const count = sites.gather(x, y, radius, climb > 0 ? subset : finest);
      const { found } = sites;
      // The distance above the number, which lets the native sort do the work.
      const order = (this.#order = withCapacity(this.#order, count)).subarray(0, count);
      let sidesWithSites = 0;
      for (let i = 0; i < count; i++) {
        sidesWithSites |= 1 << sectorOf(found[i * stride] - x, found[i * stride + 1] - y);
        order[i] = Math.floor((found[(i + 1) * stride - 2] / (radius * radius)) * ORDER_BITS) * ORDER_BITS + i;
      }
      order.sort();
      // Along a track, more of the nearest would tell nothing new.
      if (climb === 0 && sidesWithSites < 2 ** SECTORS - 1) wanted /= 2;
      for (let i = 0; i < count; i++) {
        const at = stride * (order[i] - Math.floor(order[i] / ORDER_BITS) * ORDER_BITS);
        if (found[at + stride - 2] < inner || found[at + GAP] < model.twinGap) continue;
        const u = (found[at] - x) / side;
        const v = (found[at + 1] - y) / side;
        const isInSubset = found[at + stride - 1] * found[at + GAP] >= FULL_GAP * cell;
        if (this.count >= wanted && !(isInSubset && (climb > 0 || open > 0)) && !isBeside(quarters, u, v)) continue;
        if (++sectors[sectorOf(u, v)] === IN_EACH_SECTOR) open--;
        if (Math.abs(u) < 1 && Math.abs(v) < 1) isInVoid = false;
        this.#take(found, at);
      }
      if (open === 0 && this.count >= wanted && (climb > 0 || !isInVoid)) break;
    }
  }

  #take(found: Float64Array, at: number): void {
    const i = this.count++;
    if (i === this.heights.length) {
      this.heights = withCapacity(this.heights, i + 64);
      this.weights = withCapacity(this.weights, this.heights.length);
      this.at = withCapacity(this.at, 3 * this.heights.length);
    }
    this.at[3 * i] = found[at];
    this.at[3 * i + 1] = found[at + 1];
    this.heights[i] = found[at + 2];
    this.weights[i] = found[at + WEIGHT];
  }
}

export const sectorOf = (u: number, v: number): number =>
  (u < 0 ? 4 : 0) + (v < 0 ? 2 : 0) + +(Math.abs(u) < Math.abs(v));

function isBeside(quarters: number, u: number, v: number): boolean {
  for (let quarter = 0; quarter < 4; quarter++) {
    const distance = Math.max(Math.abs(u + 0.5 - (quarter & 1)), Math.abs(v + 0.5 - (quarter >> 1)));
    if ((quarters >> quarter) & 1 && distance < 0.5 + MARGIN) return true;
  }
  return false;
}
