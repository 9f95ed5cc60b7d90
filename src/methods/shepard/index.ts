import { record } from '../../core/codec.js';
import { checkMoving, MOVING_OPTIONS, movingModel } from '../mls/index.js';
import { MovingTerm } from '../mls/moving.js';
import { chooseRadii } from '../mls/radii.js';
import { siteMethod } from '../sites/index.js';
import { STORED_SITES, type SiteModel } from '../sites/model.js';
import { fitNodal, ProjectorTerm } from './projector.js';

/** Shepard's method on local polynomials: Lancaster and Salkauskas's projector. Of degree 0 it is the interpolating moving fit. */
export const shepard = siteMethod({
  name: 'shepard',
  options: MOVING_OPTIONS,
  checkOptions: checkMoving,
  stored: record<SiteModel>(STORED_SITES),
  settle: (base, options) => movingModel(base, options, true),
  *solve(scheduler) {
    yield* scheduler.overSites('radii');
    if (scheduler.model.degree) yield* scheduler.overSites('nodal');
  },
  steps: { radii: chooseRadii, nodal: fitNodal },
  kept: ({ degree }) => ['radii', degree ? 'nodal' : 'sites'],
  sweeps: ({ degree }) => (degree ? 2 : 1),
  term: (stacks) => (stacks.model.degree ? new ProjectorTerm(stacks) : new MovingTerm(stacks)),
});
