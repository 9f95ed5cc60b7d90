import { record } from '../../core/codec.js';
import { kernelNamed } from '../../numerics/rbf/kernels/catalogue.js';
import { chooseRadii } from '../mls/radii.js';
import { siteMethod } from '../sites/index.js';
import { STORED_SITES, TWIN_GAP, type SiteModel } from '../sites/model.js';
import { ANY_KERNEL, NEIGHBOURS, requireFewNeighbours } from '../sites/options.js';
import { fitDiscs, LagrangeTerm } from './discs.js';

/** Schaback's local Lagrange functions. */
export const lagrange = siteMethod({
  name: 'lagrange',
  options: { kernel: ANY_KERNEL, neighbours: NEIGHBOURS },
  checkOptions(options) {
    kernelNamed(options.kernel ?? 'thin-plate', 2);
    requireFewNeighbours(options);
  },
  stored: record<SiteModel>(STORED_SITES),
  settle: (base, { kernel = 'thin-plate', neighbours = 25 }): SiteModel => ({
    ...base,
    kernel: kernelNamed(kernel, 2).name,
    neighbours,
    twinGap: TWIN_GAP.local,
  }),
  *solve(scheduler) {
    yield* scheduler.overSites('radii');
    yield* scheduler.overSites('discs');
  },
  steps: { radii: chooseRadii, discs: fitDiscs },
  kept: () => ['radii', 'discs'],
  sweeps: () => 2,
  term: (stacks) => new LagrangeTerm(stacks),
});
