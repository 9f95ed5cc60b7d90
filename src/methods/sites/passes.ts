// The order of the work for each method. A driver runs the passes that this yields, on threads or in memory.
import type { Bounds } from '../../core/bounds.js';
import { TilefitError } from '../../core/errors.js';
import { cellSize, TileSet } from '../../core/grid.js';
import { significant } from '../../core/statistics.js';
import type { Findings, Passes, PlannedPass, TileOutcome } from '../method.js';
import { BLOCK_AREA } from './cell-block.js';
import { topCells, type SiteModel } from './model.js';
import { rbfLevel, SQUARE_CELLS, supportCells, toleranceOf, WIDEST_HALO } from './sparse.js';
import { DENSEST_BLOCK, HAS_TWINS } from './thinning.js';
import { STEP_FIGURES } from './whole.js';

type Tiles = [column: number, row: number][];
type Some<Result = void> = Generator<{ model: SiteModel; passes: PlannedPass[] }, Result, TileOutcome[][]>;

/** Thinning holds eight places for each cell of a tile. */
const LARGEST_SITE_TILE = 128;
/** With more in a support, one sparse system costs more than patches do. */
const MOST_IN_SUPPORT = 200;
const HALO_IN_SUPPORTS = 4;
const MOST_ROUNDS = 40;

/** The layers that a finished surface reads. */
function keptStacks({ composite, solver, method, degree }: SiteModel): string[] {
  if (composite) return ['spline'];
  if (solver) return ['whole', 'patches', 'kernels', 'bumps'];
  return ['radii', 'bumps', method === 'lagrange' ? 'discs' : method === 'shepard' && degree! > 0 ? 'nodal' : 'sites'];
}

/** How many times the passes go through all the points, for progress. */
export function sweepsOf({ method, degree, composite }: SiteModel): number {
  return 2 + +(method === 'lagrange' || (method === 'shepard' && degree! > 0)) + +!!composite;
}

export function* passesOf(model: SiteModel, tileCells: number): Passes<SiteModel> {
  return yield* new Course(model, tileCells).run();
}

function distinct(lists: Tiles[]): Tiles {
  const set = new TileSet();
  for (const tiles of lists) for (const tile of tiles) set.add(...tile);
  return set.toArray();
}

const storedIn = (outcomes: TileOutcome[]): Tiles =>
  outcomes.filter(({ blocks }) => blocks > 0).map(({ tile }) => tile);

class Course {
  #model: SiteModel;
  readonly #siteCells: number;
  readonly #solveCells: number;
  /** What thinning found, by level from the top down. */
  readonly #thinned = new Map<number, TileOutcome[]>();

  constructor(model: SiteModel, tileCells: number) {
    this.#model = model;
    this.#siteCells = Math.min(tileCells, LARGEST_SITE_TILE);
    this.#solveCells = Math.max(tileCells, SQUARE_CELLS);
  }

  *run(): Some<SiteModel> {
    yield* this.#thin();
    if (this.#model.method === 'rbf' && this.#model.solver === 'sparse') this.#checkDensity();
    const { solver, method, degree, composite } = this.#model;
    if (solver === 'whole') yield* this.#solveWhole();
    else if (solver === 'sparse') yield* this.#solveSparse();
    else if (solver === 'patches') yield* this.#overSites('patches');
    else {
      yield* this.#overSites('radii');
      if (method === 'lagrange') yield* this.#overSites('discs');
      if (method === 'shepard' && degree! > 0) yield* this.#overSites('nodal');
    }
    yield* this.#overSites('bumps', ({ figures }) => figures[HAS_TWINS] > 0);
    if (composite) yield* this.#descend('spline', 0);
    const stacks = Object.entries(this.#model.stacks).filter(([, { isScratch }]) => !isScratch);
    return { ...this.#model, stacks: Object.fromEntries(stacks) };
  }

  /** Runs passes side by side, and enters their levels in the model. */
  *#perform(...planned: (Omit<PlannedPass, 'isScratch' | 'stack'> & { stack?: string })[]): Some<TileOutcome[][]> {
    const kept = keptStacks(this.#model);
    const passes = planned.map(({ step, stack = step, ...rest }) => ({
      step,
      stack,
      isScratch: !kept.includes(stack),
      ...rest,
    }));
    const outcomes = yield { model: this.#model, passes };
    const stacks = { ...this.#model.stacks };
    for (const { stack, level, isScratch, replaces } of passes) {
      stacks[stack] = { levels: [...(stacks[stack]?.levels ?? []), level], isScratch };
      if (replaces) delete stacks[replaces];
    }
    this.#model = { ...this.#model, stacks };
    return outcomes;
  }

  *#thin(): Some {
    for (const [level, outcomes] of yield* this.#descend('sites', this.#model.bottomLevel))
      this.#thinned.set(level, outcomes);
  }

  /** A level at a time, each on the tiles that the last one names. */
  *#descend(step: string, bottom: number): Some<[number, TileOutcome[]][]> {
    const cells = this.#siteCells;
    const top = new TileSet();
    // A spline's block shares its last nodes with the next.
    top.addRange(topCells(this.#model).map((cell, side) => Math.floor((cell - +(side < 2)) / cells)) as Bounds);
    const levels: [number, TileOutcome[]][] = [];
    for (let level = this.#model.topLevel, tiles = top.toArray(); level >= bottom && tiles.length > 0; level--) {
      const [outcomes] = yield* this.#perform({ step, level, cells, tiles });
      levels.push([level, outcomes]);
      tiles = distinct(outcomes.map(({ next }) => next));
    }
    return levels;
  }

  *#overSites(step: string, wants: (outcome: TileOutcome) => boolean = () => true): Some {
    const passes = [...this.#thinned]
      .map(([level, outcomes]) => ({ step, level, cells: this.#siteCells, tiles: storedIn(outcomes.filter(wants)) }))
      .filter(({ tiles }) => tiles.length > 0);
    yield* this.#perform(...passes);
  }

  *#solveWhole(): Some {
    const { topLevel: level, method } = this.#model;
    const [[{ figures }]] = yield* this.#perform({ step: 'whole', level, cells: this.#siteCells, tiles: [[0, 0]] });
    if (method !== 'multistep') return;
    const steps = Array.from({ length: figures.length / STEP_FIGURES.length }, (_, k) =>
      Object.fromEntries(STEP_FIGURES.map((name, i) => [name, significant(figures[k * STEP_FIGURES.length + i])])),
    );
    this.#model = { ...this.#model, steps: steps as Findings['steps'] };
  }

  /** One support cannot suit both a dense cluster and the ground around it. Patches can. */
  #checkDensity(): void {
    const model = this.#model;
    const inSupport = [...this.#thinned].flatMap(([level, outcomes]) =>
      outcomes.map(
        ({ figures }) =>
          (figures[DENSEST_BLOCK] / BLOCK_AREA) * Math.PI * (model.radius! / cellSize(model, level)) ** 2,
      ),
    );
    if (rbfLevel(model) <= model.topLevel && inSupport.every((count) => count <= MOST_IN_SUPPORT)) return;
    this.#model = { ...model, solver: 'patches', radius: model.isRadiusGiven ? model.radius : undefined };
  }

  /** The tiles, in the size that is solved, that have sites on a level. */
  #overSitesOn(level: number): Tiles {
    const scale = this.#siteCells / this.#solveCells;
    return storedIn(this.#thinned.get(level) ?? []).map(([column, row]) => [
      Math.floor(column * scale),
      Math.floor(row * scale),
    ]);
  }

  *#solveSparse(): Some {
    const model = this.#model;
    const cells = this.#solveCells;
    const isOneStep = model.method === 'rbf';
    const last = isOneStep ? rbfLevel(model) : -Infinity;
    const steps: NonNullable<Findings['steps']> = [];
    let waiting: Tiles = [];
    for (let level = model.topLevel; level >= last; level--) {
      const tiles = distinct([waiting, this.#overSitesOn(level)]);
      if (tiles.length === 0) break;
      const [targets] = yield* this.#perform({ step: 'targets', level, cells, tiles });
      waiting = distinct(targets.map(({ below }) => below));
      if (storedIn(targets).length === 0) {
        this.#forget('targets');
        continue;
      }
      yield* this.#solveInRounds(level, targets);
      const points = targets.reduce((sum, tile) => sum + tile.points, steps.at(-1)?.points ?? 0);
      steps.push({ points, radius: significant(supportCells(model) * cellSize(model, level)) });
    }
    if (!isOneStep) this.#model = { ...this.#model, steps };
  }

  #forget(name: string): void {
    const stacks = Object.entries(this.#model.stacks).filter(([stack]) => stack !== name);
    this.#model = { ...this.#model, stacks: Object.fromEntries(stacks) };
  }

  *#solveInRounds(level: number, targets: TileOutcome[]): Some {
    const cells = this.#solveCells;
    let halo = Math.ceil(HALO_IN_SUPPORTS * supportCells(this.#model));
    let [outcomes, replaces] = [targets, 'targets'];
    for (let round = 1, residual = Infinity; residual > toleranceOf(this.#model); round++) {
      if (round > MOST_ROUNDS) {
        throw new TilefitError(
          'usage',
          `The system of the kernel "${this.#model.kernel}" does not converge on these points. ` +
            'Use a rougher kernel, such as wendland, or another method.',
        );
      }
      const [stack, tiles] = [`round-${round}`, distinct(outcomes.map(({ next }) => next))];
      [outcomes] = yield* this.#perform({ step: 'round', stack, level, cells, tiles, replaces, halo });
      const found = outcomes.reduce((most, { figures }) => Math.max(most, figures[0]), 0);
      if (found > residual / 8) halo = Math.min(Math.ceil(1.5 * halo), WIDEST_HALO);
      [replaces, residual] = [stack, found];
    }
    yield* this.#perform({ step: 'kernels', level, cells, tiles: storedIn(outcomes), replaces });
  }
}
