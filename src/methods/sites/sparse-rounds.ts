// The passes that solve the systems of sparse.ts, level by level.
import { refuse } from '../../core/errors.js';
import { cellSize, distinctTiles, type TileNumber } from '../../core/grid.js';
import { significant } from '../../core/numbers.js';
import type { TileOutcome } from '../passes.js';
import type { SiteModel } from './model.js';
import { storedIn, type Passes, type Scheduler } from './scheduler.js';
import {
  findTargets,
  keepKernels,
  soleLevel,
  solveRound,
  SQUARE_CELLS,
  supportCells,
  toleranceOf,
  WIDEST_HALO,
} from './sparse.js';

const HALO_IN_SUPPORTS = 4;
const MOST_ROUNDS = 40;

export const SPARSE_STEPS = { targets: findTargets, round: solveRound, kernels: keepKernels };

/** Returns the centres so far and the support, for each level that had new centres. */
export function* solveSparseLevels<M extends SiteModel>(
  scheduler: Scheduler<M>,
): Passes<M, { points: number; radius: number }[]> {
  const { model } = scheduler;
  const cells = Math.max(scheduler.layout.tileCells, SQUARE_CELLS);
  const inSolvedSize = (tile: TileNumber) =>
    tile.map((number) => Math.floor((number * scheduler.siteCells) / cells)) as TileNumber;
  const solved: { points: number; radius: number }[] = [];
  let waiting: TileNumber[] = [];
  for (let level = model.topLevel; level >= (soleLevel(model) ?? -Infinity); level--) {
    const tiles = distinctTiles([waiting, storedIn(scheduler.thinned.get(level) ?? []).map(inSolvedSize)]);
    if (tiles.length === 0) break;
    const [targets] = yield* scheduler.perform({ step: 'targets', level, cells, tiles });
    waiting = distinctTiles(targets.map(({ below }) => below));
    if (storedIn(targets).length === 0) {
      scheduler.forget((name) => name === 'targets');
      continue;
    }
    yield* solveInRounds(scheduler, level, cells, targets);
    const points = targets.reduce((sum, tile) => sum + tile.points, solved.at(-1)?.points ?? 0);
    solved.push({ points, radius: significant(supportCells(model) * cellSize(model, level)) });
  }
  return solved;
}

function* solveInRounds<M extends SiteModel>(
  scheduler: Scheduler<M>,
  level: number,
  cells: number,
  targets: TileOutcome[],
): Passes<M> {
  const { model } = scheduler;
  let halo = Math.ceil(HALO_IN_SUPPORTS * supportCells(model));
  let [outcomes, replaces] = [targets, 'targets'];
  for (let round = 1, residual = Infinity; residual > toleranceOf(model); round++) {
    if (round > MOST_ROUNDS) {
      refuse(
        `The system of the kernel "${model.kernel}" does not converge on these points. ` +
          'Use a rougher kernel, such as wendland, or another method.',
      );
    }
    const [stack, tiles] = [`round-${round}`, distinctTiles(outcomes.map(({ next }) => next))];
    [outcomes] = yield* scheduler.perform({ step: 'round', stack, level, cells, tiles, replaces, halo });
    const found = outcomes.reduce((most, { figures }) => Math.max(most, figures[0]), 0);
    if (found > residual / 8) halo = Math.min(Math.ceil(1.5 * halo), WIDEST_HALO);
    [replaces, residual] = [stack, found];
  }
  yield* scheduler.perform({ step: 'kernels', level, cells, tiles: storedIn(outcomes), replaces });
}
