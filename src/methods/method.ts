import type { Bounds } from '../geometry/bounds.js';
import type { Grid, Tile } from '../geometry/grid.js';
import type { Points, PointSource } from '../geometry/points.js';

/** What is known of the points as a whole. None of it depends on their order. */
export interface Census {
  count: number;
  bounds: Bounds;
  zRange: [number, number];
  sample: Points;
  /** See `localSpacings`. */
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

/** A way to fit a surface. Every function is pure, and no result may depend on the size of a tile. */
export interface Method<M extends Model = Model> {
  plan(census: Census, options: MethodOptions): M;
  /**
   * Fits one tile, given the levels above it. At coarse levels `points` yields the means of bins in place of points.
   * The level below is only fitted under the blocks that this yields. A record need only last until the next tile.
   */
  fitTile(model: M, tile: Tile, points: PointSource, coarser: Field): Iterable<Block>;
  field(model: M, blocks: BlockSource): Field;
}
