import { fitDiscs } from '../lagrange/discs.js';
import type { Block, PassWork } from '../method.js';
import { fitNodal } from '../mls/moving.js';
import { chooseRadii } from '../mls/radii.js';
import { fitPatches } from '../rbf/patches.js';
import { sampleNodes } from './composite.js';
import { surfaceOf } from './field.js';
import type { SiteModel } from './model.js';
import { findTargets, keepKernels, solveRound } from './sparse.js';
import { thinTile } from './thinning.js';
import { fitBumps } from './twins.js';
import { solveWhole } from './whole.js';
import type { Work } from './work.js';

const STEPS: Record<string, (work: Work) => Iterable<Block>> = {
  sites: thinTile,
  radii: chooseRadii,
  nodal: fitNodal,
  discs: fitDiscs,
  patches: fitPatches,
  whole: solveWhole,
  targets: findTargets,
  round: solveRound,
  kernels: keepKernels,
  bumps: (work) => fitBumps(work, surfaceOf(work)),
  spline: (work) => sampleNodes(work, surfaceOf(work)),
};

export function runStep(work: PassWork<SiteModel>): Iterable<Block> {
  return STEPS[work.pass.step](work);
}
