// A "good calculation radius" for each leaf. Blended, they are the δ(x) in section 10 of Schaback, "Remarks on Meshless
// Local Construction of Surfaces".
import { cellSize } from '../../geometry/grid.js';
import { withRoom } from '../../linalg/vectors.js';
import { usualNeighbours } from '../../meshless/core/moving-surface.js';
import type { Block } from '../method.js';
import { BLOCK_AREA, BlockBuilder, LEAF } from './cell-block.js';
import type { MeshlessModel } from './model.js';
import { FIRM_RIDGE, LEAST_RIDGE, Neighbourhood } from './neighbourhood.js';
import { GAP, isFitted, sitesOf } from './sites.js';
import { blocksOf, middleOf, type Work } from './work.js';

/** A row is the radius and the ridge. */
export const RADIUS_ROW = 2;
export const RADIUS_OVERLAP = 0.5;
/** In cells: just over the distance from a leaf's middle to the farthest place that it has a share in. */
const SHARED_REACH = 1.45;
/** The leverage at a leaf's corners that is good enough, and that is too much to use, by degree. */
const SOUND = [Infinity, 4, 8, 16];
const HOPELESS = 3000;
const MOST_DOUBLINGS = 7;
const BISECTIONS = 2;
/** A coarse level of detail has about one site a cell. */
const NEIGHBOURS_IN_OVERVIEW = 24;

export function* chooseRadii(work: Work): Iterable<Block> {
  const { model, tile, notes } = work;
  const sites = sitesOf(work);
  const chooser = new RadiusChooser(model, new Neighbourhood(model, sites, 0), tile.level);
  const builder = new BlockBuilder(RADIUS_ROW);
  for (const [{ states, starts }, column, row] of blocksOf(sites, tile)) {
    builder.states.set(states);
    for (let cell = 0; cell < BLOCK_AREA; cell++) {
      if (isFitted(states[cell], tile.level))
        builder.add(cell, chooser.choose(middleOf(cell, column, row), states[cell] === LEAF));
    }
    notes.points += starts[BLOCK_AREA];
    yield { column, row, record: builder.finish()! };
  }
}

class RadiusChooser {
  readonly #side: number;
  #squares = new Float64Array(0);

  constructor(
    private readonly model: MeshlessModel,
    private readonly around: Neighbourhood,
    private readonly level: number,
  ) {
    this.#side = cellSize(model, level);
    around.fit.ridge[0] = LEAST_RIDGE;
  }

  /** The radius starts from enough points, and grows until they pin the polynomial down all over the cell. */
  choose([east, north]: number[], isLeaf: boolean): [radius: number, ridge: number] {
    const { model } = this;
    const { monomials } = this.around.fit;
    const [x, y] = [east * this.#side, north * this.#side];
    const finest = isLeaf ? -Infinity : this.level;
    const asked = (model.method !== 'lagrange' && model.neighbours) || usualNeighbours(monomials);
    const wanted = model.radius ? 1 : isLeaf ? asked : Math.min(asked, NEIGHBOURS_IN_OVERVIEW);
    const first = Math.max(this.#holding(x, y, finest, wanted), model.radius ?? 0);
    const sound = SOUND[monomials.degree];
    if (sound === Infinity) return [first, LEAST_RIDGE];
    let best = { radius: first, leverage: Infinity, cost: Infinity };
    const widest = Math.min(first * 2 ** MOST_DOUBLINGS, 4 * cellSize(model, model.topLevel));
    for (let radius = first; radius === first || radius <= widest; radius *= 2) {
      const leverage = this.#leverage(x, y, finest, radius);
      if (leverage <= sound) {
        for (let k = 1; k <= BISECTIONS && radius > first; k++) {
          const narrower = radius / 2 ** (2 ** -k);
          if (this.#leverage(x, y, finest, narrower) <= sound) radius = narrower;
        }
        return [radius, LEAST_RIDGE];
      }
      if (leverage * radius < best.cost) best = { radius, leverage, cost: leverage * radius };
    }
    return best.leverage < HOPELESS ? [best.radius, LEAST_RIDGE] : [first, FIRM_RIDGE];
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
      const squares = (this.#squares = withRoom(this.#squares, end / stride));
      let count = 0;
      let nearest = Infinity;
      for (let at = 0; at < end; at += stride) {
        if (found[at + GAP] < this.model.twinGap) continue;
        squares[count++] = found[at + stride - 2];
        if (found[at + stride - 1] >= side) nearest = Math.min(nearest, found[at + stride - 2]);
      }
      if ((count < wanted || nearest === Infinity) && radius < widest) continue;
      const holding = Math.sqrt(squares.subarray(0, count).sort()[Math.min(wanted, count) - 1]);
      return Math.max(count < wanted ? 2 * holding : holding, Math.sqrt(nearest) + SHARED_REACH * side);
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
