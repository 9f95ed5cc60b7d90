import type { Bounds } from '../core/bounds.js';
import { TileSet, type Grid, type Tile, type TileToFit } from '../core/grid.js';
import type { Points, PointSource } from '../core/points.js';
import type { LocalSpacing } from '../core/spacing.js';
import type { CrossValidation, Trial } from './cross-validation/folds.js';

/** What is known of the points as a whole. None of it depends on their order. */
export interface PointStats {
  count: number;
  bounds: Bounds;
  zRange: [number, number];
  /** 0 if the points have no weights. */
  mostWeight: number;
  sample: Points;
  localSpacings: LocalSpacing[];
  /** The probes' spacings in ascending order. */
  spacings: number[];
  /** How far the surface is to have values. */
  reach: Bounds;
}

export type Space = 'c1' | 'c2-ss' | 'c2-rs';

export interface MeshlessOptions {
  /** The radial basis function, as `family` or `family:parameter`. */
  kernel?: string;
  /** A fixed radius for the moving weights, or the scale of the kernel. */
  radius?: number;
  /** About how many points each local fit takes. */
  neighbours?: number;
  /** Make `mls` pass through the points. */
  interpolate?: boolean;
  /** How `multistep` picks its subsets, and sizes their kernels: by Q, by q, or by both. */
  thinning?: 'delaunay' | 'grid';
  scaleRule?: 'fill' | 'separation' | 'blend';
  /** Keep a meshless surface as a C¹ spline, which is small and quick, but no longer passes exactly through the points. */
  composite?: boolean;
}

/** Declared and described in api/method-options.ts. */
export interface MethodOptions extends MeshlessOptions {
  cell?: number;
  smoothing?: number;
  cells?: readonly [columns: number, rows: number];
  space?: Space;
  average?: boolean;
  degree?: number;
  kappa?: number;
  minPoints?: number;
  maxPoints?: number;
}

/** What a method decides before any tile is fitted. It is kept in the manifest, so it must survive JSON. */
export interface Model extends Grid {
  method: string;
  /** Levels are fitted from this one down to 0. */
  topLevel: number;
  /** 0 if the method has none. */
  smoothing: number;
  /** A surface in a C² space has continuous curvature. */
  space?: Space;
  /** A layered method has these in place of one run of levels. */
  stacks?: Record<string, StoredStack>;
}

export interface StoredStack {
  /** They may go below 0. */
  levels: number[];
  /** It is gone once the job is finished. */
  isScratch: boolean;
}

/** What a model covers. */
export interface Extent {
  /** The inclusive range of the top level's cells that are to be fitted. */
  cells: Bounds;
  /** The surface has no values outside this. */
  reach?: Bounds;
  /** The size of its blocks, if that is known beforehand. */
  bytes?: number;
}

/** What `info` tells of a finished surface, for the methods that have something to tell. */
export interface Findings {
  spline?: {
    /** The share of the local fits that have each degree, from 0. */
    degrees: number[];
    /** How many numbers determine a spline of this space on the cells that cover the points. */
    dimension: number;
    /** The numbers in the input, three a point, over the dimension. */
    compression: number;
  };
  /** How `rbf` found its coefficients: all at once, on blended patches, or as one sparse system across the tiles. */
  solver?: 'whole' | 'patches' | 'sparse';
  /** The nested subsets of `multistep`. Delaunay thinning also measures q, Q and ρ. */
  steps?: { points: number; radius: number; separation?: number; fill?: number; uniformity?: number }[];
}

/** How a model did on held-out points. */
export interface ScoredModel<M extends Model = Model> {
  /** The candidate, with whatever the trial settled. */
  model: M;
  /** Lower is better. */
  score: number;
  /** About how much the score owes to chance. */
  scoreError: number;
  crossValidation: CrossValidation | null;
  /** There was nothing to choose, so the model has had no trial yet. */
  isUntried?: boolean;
}

/** A method's record for `BLOCK_CELLS` x `BLOCK_CELLS` cells, numbered from the coordinate origin. */
export interface Block {
  column: number;
  row: number;
  record: Uint8Array;
}

/** The record of a block, or undefined where none was stored. It is only valid until the next call. */
export type BlockSource = (level: number, column: number, row: number, stack?: string) => Uint8Array | undefined;

/** A fitted surface as a function. The result at a place never depends on which other places are asked for. */
export interface Field {
  /** Writes the height at each place, ignoring detail finer than `level`, and dz/dx and dz/dy in pairs to `slopes`. */
  evaluate(places: Points, level: number, heights: Float64Array, slopes?: Float64Array): void;
  /** Writes d²z/dx², d²z/dxdy and d²z/dy² in threes. Without it, readers take differences of the slopes. */
  secondDerivatives?(places: Points, level: number, out: Float64Array): void;
}

/** The levels fitted so far. */
export interface Fitted {
  blocks: BlockSource;
  field: Field;
}

/** A way to fit a surface. Every function is pure, and no result may depend on the size of a tile. */
interface AnyMethod<M extends Model> {
  /** The options that have an effect. Any other is refused. */
  options: readonly (keyof MethodOptions)[];
  /** Refuses what it can before any point is read. */
  checkOptions?(options: MethodOptions): void;
  /** Whether the means of bins may stand in for the points, where that saves reading. */
  readsBinMeans: boolean;
  /** Chooses the model. `validate` has `crossValidate` run on a candidate somewhere, and several may be asked for at once. */
  tune(
    stats: PointStats,
    options: MethodOptions,
    validate: (candidate: M) => Promise<ScoredModel<M>>,
  ): Promise<ScoredModel<M>>;
  crossValidate(candidate: M, trial: Trial): ScoredModel<M>;
  /** `bounds` are the points'. */
  extent(model: M, bounds: Bounds): Extent;
  field(model: M, blocks: BlockSource): Field;
  /** What was given or chosen, under the options' names, apart from the cell. */
  settings(model: M): MethodOptions;
  findings?(model: M, tally: number[], points: number): Findings;
}

/** A method that fits each level once, from the top down. */
export interface Method<M extends Model = Model> extends AnyMethod<M> {
  /**
   * Fits one tile, given the levels above it. The level below is only fitted under the blocks that this yields. Unless the
   * method `readsBinMeans`, a record need only last until the next tile. What it adds to `tally` is summed over all tiles for `findings`.
   */
  fitTile(model: M, tile: TileToFit, points: PointSource, above: Fitted, tally: number[]): Iterable<Block>;
}

/** A method that goes over the ground in passes, each of which writes one level of a layer for later ones to read. */
export interface LayeredMethod<M extends Model = Model> extends AnyMethod<M> {
  /** `tileCells` is the size of tile to aim for. Given the same outcomes, it asks for the same passes. */
  passes(model: M, tileCells: number): Passes<M>;
  /** How many times the passes count each point in their notes. */
  sweeps(model: M): number;
  runPass(work: PassWork<M>): Iterable<Block>;
}

/** Yields passes that can run side by side, takes the outcomes of their tiles, and returns the finished model. */
export type Passes<M extends Model> = Generator<{ model: M; passes: PlannedPass[] }, M, TileOutcome[][]>;

export interface Pass {
  step: string;
  stack: string;
  isScratch: boolean;
  level: number;
  /** The size of its tiles. */
  cells: number;
  /** A scratch layer that it reads, and that nothing needs afterwards. */
  replaces?: string;
  halo?: number;
}

export interface PlannedPass extends Pass {
  tiles: [column: number, row: number][];
}

/** One tile of one pass. `blocks` has the layers that the model lists. */
export interface PassWork<M extends Model> {
  model: M;
  pass: Pass;
  tile: Tile;
  points: PointSource;
  blocks: BlockSource;
  notes: TileNotes;
}

/** What a tile tells the method for planning. */
export interface TileNotes<Tiles = TileSet> {
  /** How many points it dealt with. */
  points: number;
  figures: number[];
  /** Tiles for the next pass, and for a later one on the level below. */
  next: Tiles;
  below: Tiles;
}

export interface TileOutcome extends TileNotes<[number, number][]> {
  tile: [column: number, row: number];
  blocks: number;
}

export function newNotes(): TileNotes {
  return { points: 0, figures: [], next: new TileSet(), below: new TileSet() };
}

export function outcomeOf({ column, row }: Tile, blocks: number, notes: TileNotes): TileOutcome {
  return { ...notes, tile: [column, row], blocks, next: notes.next.toArray(), below: notes.below.toArray() };
}

/** The tiles on the level below that lie under a block: an inclusive range of columns and rows. */
export function tilesUnder(column: number, row: number, blocksATile: number): Bounds {
  return [2 * column, 2 * row, 2 * column + 1, 2 * row + 1].map((block) => Math.floor(block / blocksATile)) as Bounds;
}
