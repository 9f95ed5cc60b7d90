// How a method asks for its work. A pass goes over some tiles of one level, and writes their blocks for later ones to read.
import type { Bounds } from '../core/bounds.js';
import { distinctTiles, tilesOver, type Tile, type TileNumber, type TileSet } from '../core/grid.js';
import type { PointSource } from '../core/points.js';
import type { Workspace } from '../wasm/workspace.js';
import type { Fitted, Model } from './model.js';

export interface Pass {
  level: number;
  /** The size of its tiles. */
  cells: number;
  /** A tile is fitted in windows of this many cells, which is what its memory follows. */
  windowCells?: number;
  /** The level whose bin means it reads, which is at most one above its own. Absent: the points themselves. */
  source?: number;
  /** With it, an outcome lists as `below` the tiles of this size that lie under its blocks. */
  finerCells?: number;
  /** For a method with several kinds of pass: which this is, the stack that it writes, and whether that is kept. */
  step?: string;
  stack?: string;
  isScratch?: boolean;
  /** A scratch stack that it reads, and that nothing needs afterwards. */
  replaces?: string;
  halo?: number;
}

export interface PlannedPass extends Pass {
  tiles: TileNumber[];
}

/** Passes that can run side by side. */
export interface PassSet<M extends Model = Model> {
  model: M;
  passes: PlannedPass[];
  /** They take less to fit than to hand out. Such sets come first. */
  isSmall?: boolean;
  /** The share of the whole fit that one of their tiles was, for progress. */
  shareOf(outcome: TileOutcome): number;
}

/** Yields sets of passes, takes the outcomes of their tiles, and returns the finished model with whatever it counted. */
export type Schedule<M extends Model> = Generator<PassSet<M>, { model: M; tally?: number[] }, TileOutcome[][]>;

/** One tile, or window, of one pass. `blocks` and `field` have what earlier passes wrote. */
export interface TileWork<M extends Model> extends Fitted {
  model: M;
  pass: Pass;
  tile: Tile;
  points: PointSource;
  workspace: Workspace;
  notes: TileNotes;
}

/** What a tile tells the schedule. */
interface TileNotes<Tiles = TileSet> {
  /** How many points it dealt with. */
  points: number;
  figures: number[];
  /** Tiles for the next pass, and for a later one on the level below. */
  next: Tiles;
  below: Tiles;
}

export interface TileOutcome extends TileNotes<TileNumber[]> {
  tile: TileNumber;
  blocks: number;
}

/** How a job has chosen to cut up the work. */
export interface Layout {
  /** How many points there are, for progress. */
  points?: number;
  /** The largest tile that it can afford. */
  tileCells: number;
  /** From the finest. `share` is the level's part of the work. Without them, every level has the largest tiles. */
  levels?: (Pick<Pass, 'cells' | 'windowCells' | 'source'> & { share: number; isSmall: boolean })[];
  /** The inclusive range of the top level's cells that are to be fitted. */
  topCells: Bounds;
}

/** One pass a level from the top down, each under the blocks of the last. The tally is the sum of the tiles' figures. */
export function* coarseToFine<M extends Model>(model: M, { tileCells, levels, topCells }: Layout): Schedule<M> {
  const planOf = (level: number) => levels?.[level] ?? { cells: tileCells, share: 0, isSmall: false };
  const tally: number[] = [];
  let tiles = tilesOver(topCells, planOf(model.topLevel).cells);
  for (let level = model.topLevel; level >= 0; level--) {
    const { share, isSmall, ...sizes } = planOf(level);
    const pass = { level, ...sizes, finerCells: level > 0 ? planOf(level - 1).cells : undefined, tiles };
    const [outcomes] = yield { model, passes: [pass], isSmall, shareOf: () => share / pass.tiles.length };
    for (const { figures } of outcomes) figures.forEach((each, i) => (tally[i] = (tally[i] ?? 0) + each));
    tiles = distinctTiles(outcomes.map(({ below }) => below));
  }
  return { model, tally };
}
