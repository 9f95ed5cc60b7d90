// Runs a method's schedule. A job has the passes done on disk, by its workers, and a trial in memory.
import { BLOCK_CELLS, squaresIn, TileSet, tilesUnder, type Block, type Tile } from '../core/grid.js';
import type { PointSource } from '../core/points.js';
import type { Workspace } from '../wasm/workspace.js';
import type { Method } from './method.js';
import type { BlockSource, Field, Fitted, Model } from './model.js';
import type { Layout, Pass, PassSet, Schedule, TileOutcome, TileWork } from './passes.js';

type Outcomes = TileOutcome[][];
type Finished<M> = { model: M; tally?: number[] };
type Fitter<M extends Model> = Pick<Method<M>, 'fitTile' | 'field'>;

/** Hands each set of passes to `run`, and its outcomes back. It waits only if `run` does. */
export function drive<M extends Model>(schedule: Schedule<M>, run: (set: PassSet<M>) => Outcomes): Finished<M>;
export function drive<M extends Model>(
  schedule: Schedule<M>,
  run: (set: PassSet<M>) => Promise<Outcomes>,
): Promise<Finished<M>>;
export function drive<M extends Model>(schedule: Schedule<M>, run: (set: PassSet<M>) => Outcomes | Promise<Outcomes>) {
  const step = (outcomes: Outcomes): Finished<M> | Promise<Finished<M>> => {
    const next = schedule.next(outcomes);
    if (next.done) return next.value;
    const ran = run(next.value);
    return ran instanceof Promise ? ran.then(step) : step(ran);
  };
  return step([]);
}

/** The field is opened when it is first wanted, as a method may have none until its last pass. */
export function fittedFrom<M extends Model>(method: Fitter<M>, model: M, blocks: BlockSource): Fitted {
  let field: Field | undefined;
  return { blocks, field: () => (field ??= method.field(model, blocks)) };
}

/** Fits one tile of a pass, window by window. */
export function fitPassTile<M extends Model>(
  method: Fitter<M>,
  work: Omit<TileWork<M>, 'notes'>,
): { blocks: Block[]; outcome: TileOutcome } {
  const {
    tile,
    pass: { windowCells: cells = tile.cells, finerCells },
  } = work;
  const notes = { points: 0, figures: [], next: new TileSet(), below: new TileSet() };
  const blocks: Block[] = [];
  for (const [column, row] of squaresIn(tile, cells)) {
    for (const block of method.fitTile({ ...work, tile: { level: tile.level, cells, column, row }, notes })) {
      blocks.push(block);
      if (finerCells) notes.below.addRange(tilesUnder(block.column, block.row, finerCells / BLOCK_CELLS));
    }
  }
  const [next, below] = [notes.next.toArray(), notes.below.toArray()];
  return { blocks, outcome: { ...notes, next, below, tile: [tile.column, tile.row], blocks: blocks.length } };
}

/** Does passes in memory, and keeps their blocks. */
export class MemoryFit<M extends Model> {
  /** By stack, level, row and column. */
  readonly #records = new Map<string | undefined, Map<number, Map<number, Map<number, Uint8Array>>>>();
  #last: { model: M; fitted: Fitted } | undefined;

  /** `pointsOf` gives a pass's source. `onTile` is shown each tile's blocks. */
  constructor(
    private readonly workspace: Workspace,
    private readonly method: Fitter<M>,
    private readonly pointsOf: (source?: number) => PointSource,
    private readonly onTile?: (pass: Pass, tile: Tile, blocks: Block[]) => void,
  ) {}

  readonly blocks: BlockSource = (level, column, row, stack) =>
    this.#records.get(stack)?.get(level)?.get(row)?.get(column);

  fitted(model: M): Fitted {
    if (this.#last?.model !== model) this.#last = { model, fitted: fittedFrom(this.method, model, this.blocks) };
    return this.#last.fitted;
  }

  /** A pass that is run again replaces its blocks. */
  readonly run = ({ model, passes }: PassSet<M>): Outcomes =>
    passes.map(({ tiles, ...pass }) => {
      const { stack, level, cells } = pass;
      const levels = entryOf(this.#records, stack);
      // A field remembers the blocks that it has read.
      if (levels.delete(level)) this.#last = undefined;
      const work = {
        model,
        pass,
        points: this.pointsOf(pass.source),
        workspace: this.workspace,
        ...this.fitted(model),
      };
      const outcomes = tiles.map(([column, row]) => {
        const tile = { level, cells, column, row };
        const { blocks, outcome } = fitPassTile(this.method, { ...work, tile });
        for (const block of blocks) entryOf(entryOf(levels, level), block.row).set(block.column, block.record);
        this.onTile?.(pass, tile, blocks);
        return outcome;
      });
      if (pass.replaces) this.#records.delete(pass.replaces);
      return outcomes;
    });
}

function entryOf<Key, Inner, Value>(maps: Map<Key, Map<Inner, Value>>, key: Key): Map<Inner, Value> {
  return maps.get(key) ?? maps.set(key, new Map()).get(key)!;
}

/** A whole fit with no store. */
export function fitInMemory<M extends Model>(
  workspace: Workspace,
  method: Fitter<M> & Pick<Method<M>, 'schedule'>,
  candidate: M,
  points: PointSource,
  layout: Layout,
): Field {
  const fit = new MemoryFit(workspace, method, () => points);
  return fit.fitted(drive(method.schedule(candidate, layout), fit.run).model).field();
}
