// A "good calculation radius" for each leaf. Blended, they are the δ(x) in section 10 of Schaback, "Remarks on Meshless
// Local Construction of Surfaces".
import { BLOCK_CELLS, cellSize, type Block } from '../../core/grid.js';
import { withCapacity } from '../../core/vectors.js';
import { usualNeighbours } from '../../numerics/mls/surface.js';
import { BLOCK_AREA, BlockBuilder, LEAF } from '../sites/cell-block.js';
import { NEIGHBOURS_IN_OVERVIEW, type SiteModel } from '../sites/model.js';
import { Stack, type Stacks } from '../sites/stack.js';
import { GAP, isFitted, sitesOf } from '../sites/thinning.js';
import { blocksOf, middleOf, type Work } from '../sites/work.js';
import { FIRM_RIDGE, LEAST_RIDGE, Neighbourhood } from './neighbourhood.js';

/** A row is a cell's middle, the logarithm of its radius, and its firmness plus 1, negated if the cell is crowded. */
const RADIUS_ROW = 4;
/** In cells: the support of a cell's weight in the blend, and a little over that weight's mean distance. */
const BLEND_CELLS = 3;
const SHARED_REACH = 1.45;
/** The leverage at a leaf's corners that is good enough, by degree. A radius that has grown settles for more. */
const GOOD_LEVERAGE = [Infinity, 4, 8, 16];
/** Beyond the first, the cell is firm: its fit gets a ridge. Beyond the second, a wider radius is no use either. */
const RIDGED_LEVERAGE = 3000;
const SINGULAR_LEVERAGE = 1e7;
/** A radius that had to grow does so by this much more, as the points that it waited for are still at its rim. */
const MARGIN = 1.5;
const MOST_DOUBLINGS = 7;
const BISECTIONS = 2;

export function* chooseRadii(work: Work): Iterable<Block> {
  const { model, tile, notes } = work;
  const sites = sitesOf(work);
  const side = cellSize(model, tile.level);
  const chooser = new RadiusChooser(model, new Neighbourhood(model, sites, 0), tile.level);
  const builder = new BlockBuilder(RADIUS_ROW);
  for (const [{ states, starts }, column, row] of blocksOf(sites, tile)) {
    chooser.grown.clear();
    for (let cell = 0; cell < BLOCK_AREA; cell++) {
      if (!isFitted(states[cell], tile.level)) continue;
      const family = 4 * (cell & ~(BLOCK_CELLS + 1)) + states[cell];
      const [east, north] = middleOf(cell, column, row);
      const [radius, firmness] = chooser.choose(east * side, north * side, states[cell] === LEAF, family);
      builder.add(cell, [
        east * side,
        north * side,
        Math.log(radius),
        states[cell] === LEAF ? firmness + 1 : -firmness - 1,
      ]);
    }
    notes.points += starts[BLOCK_AREA];
    const record = builder.finish();
    if (record) yield { column, row, record };
  }
}

/** A triweight average of the leaves' radii and ridges. Small leaves count for more, so a lake does not blur its shore. */
export class RadiusField {
  readonly #stack: Stack;

  constructor(stacks: Stacks) {
    this.#stack = new Stack(stacks, 'radii', RADIUS_ROW);
  }

  /** Writes the radius and the ridge, each with its derivatives. Crowded cells on `finest` count as leaves. */
  find(x: number, y: number, finest: number, radius: Float64Array, ridge: Float64Array): void {
    const stack = this.#stack;
    const { levels } = stack;
    let [total, totalX, totalY] = [0, 0, 0];
    for (let k = 0; k < 3; k++) radius[k] = ridge[k] = 0;
    for (let k = 0; k < levels.length && levels[k].level >= finest; k++) {
      const { level, side, perUnit } = levels[k];
      const shrink = (perUnit * perUnit) / (BLEND_CELLS * BLEND_CELLS);
      for (let run = 0, runs = stack.findRuns(levels[k], x, y, (BLEND_CELLS - 0.5) * side); run < runs; run++) {
        const numbers = stack.runNumbers[run];
        for (let at = stack.runEnds[2 * run], end = stack.runEnds[2 * run + 1]; at < end; at += RADIUS_ROW) {
          if (numbers[at + 3] < 0 && level !== finest) continue;
          const dx = x - numbers[at];
          const dy = y - numbers[at + 1];
          const rest = 1 - (dx * dx + dy * dy) * shrink;
          if (rest <= 0) continue;
          const weight = perUnit * rest * rest * rest;
          const slope = -6 * perUnit * rest * rest * shrink;
          const own = numbers[at + 2];
          const firmness = Math.abs(numbers[at + 3]) - 1;
          total += weight;
          totalX += slope * dx;
          totalY += slope * dy;
          radius[0] += weight * own;
          radius[1] += slope * dx * own;
          radius[2] += slope * dy * own;
          ridge[0] += weight * firmness;
          ridge[1] += slope * dx * firmness;
          ridge[2] += slope * dy * firmness;
        }
      }
    }
    divide(radius, total, totalX, totalY);
    divide(ridge, total, totalX, totalY);
    radius[0] = Math.exp(radius[0]);
    radius[1] *= radius[0];
    radius[2] *= radius[0];
    // A high power, so that the leaves beyond a survey's edge do not stiffen the ground within it.
    const rising = ridge[0] > 0 ? FIRM_RIDGE * ridge[0] ** 7 : 0;
    ridge[0] = LEAST_RIDGE + rising * ridge[0];
    ridge[1] *= 8 * rising;
    ridge[2] *= 8 * rising;
  }
}

function divide(sum: Float64Array, total: number, totalX: number, totalY: number): void {
  sum[0] /= total;
  sum[1] = (sum[1] - sum[0] * totalX) / total;
  sum[2] = (sum[2] - sum[0] * totalY) / total;
}

class RadiusChooser {
  /** By family: the siblings in one block that have one state. */
  readonly grown = new Map<number, [radius: number, firmness: number]>();
  readonly #side: number;
  #squares = new Float64Array(0);

  constructor(
    private readonly model: SiteModel,
    private readonly around: Neighbourhood,
    private readonly level: number,
  ) {
    this.#side = cellSize(model, level);
    // Far below rounding, which then shows what the points leave open.
    around.fit.ridge[0] = 1e-20;
  }

  /** The radius starts from enough points, and grows until they pin the polynomial down all over the cell. */
  choose(x: number, y: number, isLeaf: boolean, family: number): [radius: number, firmness: number] {
    const { model } = this;
    const { monomials } = this.around.fit;
    const finest = isLeaf ? -Infinity : this.level;
    const asked = (model.degree !== undefined && model.neighbours) || usualNeighbours(monomials);
    const wanted = model.radius ? 1 : isLeaf ? asked : Math.min(asked, NEIGHBOURS_IN_OVERVIEW);
    const first = Math.max(this.#holding(x, y, finest, wanted), model.radius ?? 0);
    if (monomials.degree === 0) return [first, 0];
    const leverage = this.#leverage(x, y, finest, first);
    if (leverage <= GOOD_LEVERAGE[monomials.degree]) return [first, 0];
    // Growing is slow, and siblings would come to much the same.
    if (!this.grown.has(family)) this.grown.set(family, this.#grow(x, y, finest, first, leverage));
    const [radius, firmness] = this.grown.get(family)!;
    return [Math.max(radius, first), firmness];
  }

  #grow(x: number, y: number, finest: number, first: number, atFirst: number): [radius: number, firmness: number] {
    const { model } = this;
    const good = GOOD_LEVERAGE[this.around.fit.monomials.degree];
    let best = { radius: first, leverage: atFirst, cost: atFirst * first };
    const widest = Math.min(first * 2 ** MOST_DOUBLINGS, 4 * cellSize(model, model.topLevel));
    for (let radius = 2 * first; radius <= widest; radius *= 2) {
      const leverage = this.#leverage(x, y, finest, radius);
      if (leverage <= (good * radius) / first) {
        for (let k = 1; k <= BISECTIONS; k++) {
          const narrower = radius / 2 ** (2 ** -k);
          if (this.#leverage(x, y, finest, narrower) <= (good * narrower) / first) radius = narrower;
        }
        return [first + (radius - first) * MARGIN, 0];
      }
      if (leverage * radius < best.cost) best = { radius, leverage, cost: leverage * radius };
    }
    if (!(best.leverage < SINGULAR_LEVERAGE)) return [first, 1];
    return [best.radius, Math.max(1 - RIDGED_LEVERAGE / best.leverage, 0)];
  }

  /** The radius that holds `wanted` sites, and with which every place that the cell has a share in has one. */
  #holding(x: number, y: number, finest: number, wanted: number): number {
    const { sites, reach } = this.around;
    const { stride } = sites;
    const side = this.#side;
    const widest = 8 * cellSize(this.model, this.model.topLevel);
    for (let radius = 0.42 * side * Math.sqrt(wanted + 2); ; radius *= 1.5) {
      const end = stride * sites.gather(x, y, radius, finest, reach);
      const { found } = sites;
      const squares = (this.#squares = withCapacity(this.#squares, end / stride));
      let count = 0;
      let nearest = Infinity;
      for (let at = 0; at < end; at += stride) {
        if (found[at + GAP] < this.model.twinGap) continue;
        squares[count++] = found[at + stride - 2];
        if (found[at + stride - 1] >= side) nearest = Math.min(nearest, found[at + stride - 2]);
      }
      if ((count < wanted || nearest === Infinity) && radius < widest) continue;
      const holding = Math.sqrt(squares.subarray(0, count).sort()[Math.min(wanted, count) - 1]);
      return Math.max(count < wanted ? 2 * holding : holding, 1.3 * Math.sqrt(nearest) + SHARED_REACH * side);
    }
  }

  #leverage(x: number, y: number, finest: number, radius: number): number {
    const { fit } = this.around;
    fit.points.radius[0] = radius;
    this.around.weigh(x, y, finest);
    fit.factor();
    const half = this.#side / (2 * radius);
    return Math.max(
      fit.leverage(half, half),
      fit.leverage(half, -half),
      fit.leverage(-half, half),
      fit.leverage(-half, -half),
    );
  }
}
