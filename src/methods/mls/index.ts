import { record } from '../../core/codec.js';
import * as option from '../../core/options.js';
import type { Checked } from '../../core/options.js';
import { usualNeighbours } from '../../numerics/mls/surface.js';
import { Monomials } from '../../numerics/monomials.js';
import { descend, remembering } from '../cross-validation/descent.js';
import type { Validate } from '../method.js';
import type { ScoredModel } from '../model.js';
import { degreeOption } from '../options.js';
import { siteMethod } from '../sites/index.js';
import { STORED_SITES, TWIN_GAP, type SiteModel } from '../sites/model.js';
import { NEIGHBOURS, refuseUnused, requireFewNeighbours } from '../sites/options.js';
import { MovingTerm } from './moving.js';
import { chooseRadii } from './radii.js';

/** The neighbours are the smoothing. These times the usual number are tried, from the second. */
const NEIGHBOUR_FACTORS = [0.5, 1, 2, 4];
const FEWEST_TO_TUNE = 100;

export const MOVING_OPTIONS = {
  degree: degreeOption('of the local polynomials (default: 2)'),
  radius: option.length('a fixed radius for the weights (default: follows the points)'),
  neighbours: NEIGHBOURS,
};

const OPTIONS = { ...MOVING_OPTIONS, interpolate: option.onOff('pass through the points') };

export function checkMoving(options: Checked<typeof MOVING_OPTIONS>): void {
  if (options.radius) refuseUnused(options, 'neighbours', 'with a fixed --radius');
  requireFewNeighbours(options);
}

export function movingModel(base: SiteModel, options: Checked<typeof MOVING_OPTIONS>, interpolate: boolean): SiteModel {
  const { degree = 2, radius, neighbours } = options;
  const size = radius ? { radius } : { neighbours: neighbours ?? usualNeighbours(new Monomials(2, degree)) };
  return { ...base, degree, ...size, interpolate, twinGap: interpolate && degree > 0 ? TWIN_GAP.local : 0 };
}

async function searchNeighbours(usual: SiteModel, validate: Validate<SiteModel>): Promise<ScoredModel<SiteModel>> {
  const scoredWith = remembering(validate);
  const withFactor = (i: number): SiteModel => ({ ...usual, neighbours: NEIGHBOUR_FACTORS[i] * usual.neighbours! });
  const scoreAt = async (i: number) => (await scoredWith({ ...withFactor(i), composite: undefined })).score;
  return scoredWith(withFactor(await descend(NEIGHBOUR_FACTORS.length, 1, scoreAt)));
}

/** Lancaster and Salkauskas's moving least squares. */
export const mls = siteMethod<SiteModel, typeof OPTIONS>({
  name: 'mls',
  options: OPTIONS,
  variants: [{ interpolate: true }],
  checkOptions: checkMoving,
  stored: record<SiteModel>(STORED_SITES),
  settle: (base, options) => movingModel(base, options, options.interpolate ?? false),
  search: (usual, { neighbours, radius, interpolate }, { count }, validate) =>
    neighbours || radius || interpolate || count < FEWEST_TO_TUNE ? undefined : searchNeighbours(usual, validate),
  solve: (scheduler) => scheduler.overSites('radii'),
  steps: { radii: chooseRadii },
  kept: () => ['radii', 'sites'],
  term: (stacks) => new MovingTerm(stacks),
});
