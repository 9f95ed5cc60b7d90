import { refuse } from '../core/errors.js';
import { nearestRound } from '../core/numbers.js';
import type { PointStats } from './model.js';

/** A chosen cell is one of these times a power of ten. */
export const ROUND_CELLS = [1, 1.2, 1.5, 2, 2.5, 3, 4, 5, 6, 8];
/** Doubles must still tell the bins of a cell apart at the farthest coordinate. */
const MOST_CELLS_FROM_ORIGIN = 2 ** 42;

export function smallestCell({ bounds }: PointStats): number {
  return nearestRound(Math.max(...bounds.map(Math.abs), 1e-100) / MOST_CELLS_FROM_ORIGIN, [1]);
}

export function requireCellAbove(stats: PointStats, cell: number): void {
  const least = smallestCell(stats);
  if (cell >= least) return;
  refuse(`--cell ${cell} is too small for these coordinates. Use ${least} or more.`);
}
