import type { Bounds } from '../geometry/bounds.js';
import type { Grid, Tile } from '../geometry/grid.js';
import type { Points, PointSource } from '../geometry/points.js';
import type { Probe } from '../geometry/spacing.js';
import type { CrossValidation, Trial } from './trial/folds.js';

/** What is known of the points as a whole. None of it depends on their order. */
export interface Census {
  count: number;
  bounds: Bounds;
  zRange: [number, number];
  /** 0 if the points have no weights. */
  mostWeight: number;
  sample: Points;
  probes: Probe[];
  /** The probes' spacings in ascending order. */
  spacings: number[];
}

export interface MethodOptions {
  cell?: number;
  smoothing?: number;
}

/** What a method decides before any tile is fitted. It is kept in the manifest, so it must survive JSON. */
export interface Model extends Grid {
  method: string;
  /** Levels are fitted from this one down to 0. */
  topLevel: number;
  smoothing: number;
}

/** How a model did on held-out points. */
export interface Verdict<M extends Model = Model> {
  /** The candidate, with whatever the trial settled. */
  model: M;
  /** Lower is better. */
  score: number;
  /** About how much the score owes to chance. */
  doubt: number;
  crossValidation: CrossValidation | null;
}

/** A method's record for `BLOCK_CELLS` x `BLOCK_CELLS` cells, numbered from the coordinate origin. */
export interface Block {
  column: number;
  row: number;
  record: Uint8Array;
}

/** The record of a block, or undefined where none was stored. It is only valid until the next call. */
export type BlockSource = (level: number, column: number, row: number) => Uint8Array | undefined;

/** A fitted surface as a function. The result at a place never depends on which other places are asked for. */
export interface Field {
  /** Writes the height at each place, ignoring detail finer than `level`, and dz/dx and dz/dy in pairs to `slopes`. */
  evaluate(places: Points, level: number, heights: Float64Array, slopes?: Float64Array): void;
}

/** The levels fitted so far. */
export interface Fitted {
  blocks: BlockSource;
  field: Field;
}

/** A way to fit a surface. Every function is pure, and no result may depend on the size of a tile. */
export interface Method<M extends Model = Model> {
  /** Chooses the model. `ask` has `tryOut` run on a candidate somewhere, and several may be asked for at once. */
  tune(census: Census, options: MethodOptions, ask: (candidate: M) => Promise<Verdict<M>>): Promise<Verdict<M>>;
  tryOut(candidate: M, trial: Trial): Verdict<M>;
  /**
   * Fits one tile, given the levels above it. At coarse levels `points` yields the means of bins in place of points.
   * The level below is only fitted under the blocks that this yields. A record need only last until the next tile.
   */
  fitTile(model: M, tile: Tile, points: PointSource, above: Fitted): Iterable<Block>;
  field(model: M, blocks: BlockSource): Field;
}

/** The tiles on the level below that lie under a block: an inclusive range of columns and rows. */
export function tilesUnder(column: number, row: number, blocksATile: number): Bounds {
  return [2 * column, 2 * row, 2 * column + 1, 2 * row + 1].map((block) => Math.floor(block / blocksATile)) as Bounds;
}
