import { intersection, longerSide, pad } from '../../core/bounds.js';
import { nearestRound } from '../../core/numbers.js';
import { typicalSpacing } from '../../core/spacing.js';
import { termsOf } from '../../numerics/bernstein/polynomial.js';
import { requireCellAbove, ROUND_CELLS, smallestCell } from '../cell.js';
import { descend, remembering } from '../cross-validation/descent.js';
import type { Validate } from '../method.js';
import type { PointStats, ScoredModel } from '../model.js';
import { cellsCovering, degreeOf, latticeOver, squareLattice, type Lattice, type SplineModel } from './model.js';
import type { SplineOptions } from './options.js';

/** Points a cell, for each number a cell that the space has. The search starts from two. */
const CROWDING = [0.25, 0.5, 1, 2, 4, 8, 16, 32];
const USUAL_CROWDING = 3;
/** From what noisy data needs to what exact data can bear. */
const KAPPAS = [1, 2, 5, 16, 100, 1e4, 1e7];
const USUAL_KAPPA = 2;
const MOST_POINTS = 300;
const FEWEST_TO_TUNE = 30;

/** Round cells from fine to coarse. The spline covers the whole box, so none gives it more cells than there are points. */
function cellsToTry(stats: PointStats, numbersACell: number): number[] {
  const { bounds, count, spacings } = stats;
  const side = longerSide(bounds) || 1;
  const area = (bounds[2] - bounds[0]) * (bounds[3] - bounds[1]);
  const mostCells = Math.max(count, 50_000 / numbersACell);
  const least = Math.max(Math.sqrt(area / mostCells), side / mostCells, smallestCell(stats));
  const spacing = Math.max(typicalSpacing(spacings) || side, least / Math.sqrt(numbersACell * CROWDING[1]));
  return CROWDING.map((each) => nearestRound(Math.max(spacing * Math.sqrt(numbersACell * each), least), ROUND_CELLS));
}

function splineModel(stats: PointStats, options: SplineOptions, lattice: Lattice, kappa: number): SplineModel {
  const { bounds, reach } = stats;
  const { space = 'c1', average = false } = options;
  const degree = options.degree ?? (space === 'c2-rs' ? 5 : degreeOf(space));
  const minPoints = options.minPoints ?? Math.min(Math.ceil(1.5 * termsOf(degree)), options.maxPoints ?? Infinity);
  requireCellAbove(stats, Math.min(lattice.width, lattice.height));
  return {
    method: 'spline',
    cell: Math.max(lattice.width, lattice.height),
    topLevel: 0,
    smoothing: 0,
    space,
    lattice,
    domain: cellsCovering(lattice, intersection(reach, pad(bounds, longerSide(bounds) || lattice.width))),
    average,
    degree,
    kappa,
    minPoints,
    maxPoints: options.maxPoints ?? Math.max(MOST_POINTS, 2 * minPoints),
    bounds,
  };
}

/** Searches for whichever of the cell and κ the user has left open, one and then the other. */
export async function tune(
  stats: PointStats,
  options: SplineOptions,
  validate: Validate<SplineModel>,
): Promise<ScoredModel<SplineModel>> {
  const lattices = options.cells
    ? [latticeOver(stats.bounds, options.cells)]
    : (options.cell ? [options.cell] : cellsToTry(stats, degreeOf(options.space ?? 'c1') === 3 ? 5 : 14)).map(
        squareLattice,
      );
  const kappas = options.kappa === undefined ? KAPPAS : [options.kappa];
  const scoredWith = remembering(validate);
  const scoredAt = (lattice: number, kappa: number) =>
    scoredWith(splineModel(stats, options, lattices[lattice], kappas[kappa]));
  let lattice = Math.min(USUAL_CROWDING, lattices.length - 1);
  let kappa = Math.min(USUAL_KAPPA, kappas.length - 1);
  if (stats.count < FEWEST_TO_TUNE) return scoredAt(0, Math.min(USUAL_KAPPA + 2, kappas.length - 1));
  for (let round = 0; round < 2; round++) {
    lattice = await descend(lattices.length, lattice, async (i) => (await scoredAt(i, kappa)).score);
    kappa = await descend(kappas.length, kappa, async (i) => (await scoredAt(lattice, i)).score);
  }
  return scoredAt(lattice, kappa);
}
