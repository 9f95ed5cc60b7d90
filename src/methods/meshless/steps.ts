import type { Block, PassWork } from '../method.js';
import { sampleNodes } from './composite.js';
import { surfaceOf } from './field.js';
import { fitDiscs } from './lagrange.js';
import type { MeshlessModel } from './model.js';
import { fitNodal } from './moving.js';
import { fitPatches } from './patches.js';
import { chooseRadii } from './radii.js';
import { thinTile } from './sites.js';
import { findTargets, keepKernels, solveRound } from './sparse.js';
import type { Work } from './work.js';
import { fitBumps } from './twins.js';
import { solveWhole } from './whole.js';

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

export function runStep(work: PassWork<MeshlessModel>): Iterable<Block> {
  return STEPS[work.pass.step](work);
}
