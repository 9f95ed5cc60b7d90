import { MovingFit } from '../../numerics/mls/fit.js';
import { MovingWeights } from '../../numerics/mls/weights.js';
import { Monomials } from '../../numerics/monomials.js';
import type { SiteModel } from '../sites/model.js';
import type { Stack } from '../sites/stack.js';
import { GAP, WEIGHT } from '../sites/thinning.js';

/** Just above rounding, as in the library. */
export const LEAST_RIDGE = 1e-12;
/** For ground whose points leave the polynomial open at any radius, such as one straight track. */
export const FIRM_RIDGE = 2e-3;

/** For a model with no `degree`, the moving fit is only a trend under other terms, and has the usual neighbours. */
const TREND_DEGREE = 2;

/**
 * Weighs the sites around a place. A site reaches only so many cells of its own level (Lancaster and Salkauskas, 7.1),
 * so a radius that spans a lake takes in an even subset of the shore, and not every point on it.
 */
export class Neighbourhood {
  readonly fit: MovingFit;
  readonly reach: number;

  /** The rows of `sites` start as sites do. */
  constructor(
    private readonly model: SiteModel,
    readonly sites: Stack,
    power: number,
  ) {
    this.fit = new MovingFit(new Monomials(2, model.degree ?? TREND_DEGREE), new MovingWeights(power));
    this.reach = model.radius ? 24 : Math.max(8, 1.3 * Math.sqrt(model.neighbours ?? 0));
  }

  /** At the radius that the weights have been given. Each point's id is where its row starts in `sites.found`. */
  weigh(x: number, y: number, finest: number): MovingWeights {
    const { sites, reach } = this;
    const { points } = this.fit;
    const { twinGap } = this.model;
    const { stride } = sites;
    const end = stride * sites.gather(x, y, points.radius[0], finest, reach);
    const { found } = sites;
    points.clear();
    for (let at = 0; at < end; at += stride) {
      if (found[at + GAP] < twinGap) continue;
      points.add(
        at,
        found[at] - x,
        found[at + 1] - y,
        0,
        found[at + 2],
        found[at + WEIGHT],
        reach * found[at + stride - 1],
      );
    }
    return points;
  }
}
