import { distinctTiles, tilesOver, type TileNumber } from '../../core/grid.js';
import type { Layout, PassSet, PlannedPass, Schedule, TileOutcome } from '../passes.js';
import type { SiteModel } from './model.js';
import { HAS_TWINS } from './thinning.js';

export type Passes<M extends SiteModel, Result = void> = Generator<PassSet<M>, Result, TileOutcome[][]>;

/** Thinning holds eight places for each cell of a tile. */
const LARGEST_SITE_TILE = 128;

export const storedIn = (outcomes: TileOutcome[]): TileNumber[] =>
  outcomes.filter(({ blocks }) => blocks > 0).map(({ tile }) => tile);

/** Plans a meshless method's passes, and keeps its model up to date with the stacks that they write. */
export class Scheduler<M extends SiteModel> {
  readonly siteCells: number;
  /** What thinning found, by level from the top down. */
  thinned = new Map<number, TileOutcome[]>();

  /** `kept` are the stacks that the finished surface reads. The passes count each point `sweeps` times. */
  constructor(
    public model: M,
    readonly layout: Layout,
    private readonly kept: string[],
    private readonly sweeps: number,
  ) {
    this.siteCells = Math.min(layout.tileCells, LARGEST_SITE_TILE);
  }

  *run(solve: (scheduler: this) => Passes<M>): Schedule<M> {
    this.thinned = yield* this.#descend('sites', this.model.bottomLevel);
    yield* solve(this);
    yield* this.overSites('bumps', ({ figures }) => figures[HAS_TWINS] > 0);
    if (this.model.composite) yield* this.#descend('spline', 0);
    this.forget((name) => !this.kept.includes(name));
    return { model: this.model };
  }

  /** Runs passes side by side. Each writes the stack of its step's name, unless it names another. */
  *perform(...planned: (PlannedPass & { step: string })[]): Passes<M, TileOutcome[][]> {
    const passes = planned.map(({ step, stack = step, ...rest }) => ({
      step,
      stack,
      isScratch: !this.kept.includes(stack),
      ...rest,
    }));
    const outcomes = yield {
      model: this.model,
      passes,
      shareOf: ({ points }) => points / this.sweeps / this.layout.points!,
    };
    const stacks = { ...this.model.stacks };
    for (const { stack, level, isScratch, replaces } of passes) {
      stacks[stack] = { levels: [...(stacks[stack]?.levels ?? []), level], isScratch };
      if (replaces) delete stacks[replaces];
    }
    this.model = { ...this.model, stacks };
    return outcomes;
  }

  /** A pass on each level that has sites. */
  *overSites(step: string, wants: (outcome: TileOutcome) => boolean = () => true): Passes<M> {
    const passes = [...this.thinned]
      .map(([level, outcomes]) => ({ step, level, cells: this.siteCells, tiles: storedIn(outcomes.filter(wants)) }))
      .filter(({ tiles }) => tiles.length > 0);
    yield* this.perform(...passes);
  }

  /** One task for all the sites. Returns its figures. */
  *solveWhole(): Passes<M, number[]> {
    const [[{ figures }]] = yield* this.perform({
      step: 'whole',
      level: this.model.topLevel,
      cells: this.siteCells,
      tiles: [[0, 0]],
    });
    return figures;
  }

  forget(isGone: (stack: string) => boolean): void {
    const stacks = Object.entries(this.model.stacks).filter(([name]) => !isGone(name));
    this.model = { ...this.model, stacks: Object.fromEntries(stacks) };
  }

  /** A level at a time, each on the tiles that the last one names. */
  *#descend(step: string, bottom: number): Passes<M, Map<number, TileOutcome[]>> {
    const cells = this.siteCells;
    const [west, south, east, north] = this.layout.topCells;
    // A spline's block shares its last nodes with the next.
    let tiles = tilesOver([west - 1, south - 1, east, north], cells);
    const levels = new Map<number, TileOutcome[]>();
    for (let level = this.model.topLevel; level >= bottom && tiles.length > 0; level--) {
      const [outcomes] = yield* this.perform({ step, level, cells, tiles });
      levels.set(level, outcomes);
      tiles = distinctTiles(outcomes.map(({ next }) => next));
    }
    return levels;
  }
}
