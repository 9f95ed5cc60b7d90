import type { Bounds } from '../core/bounds.js';
import type { Codec } from '../core/codec.js';
import type { Block } from '../core/grid.js';
import type { Checked, Declarations } from '../core/options.js';
import type { Workspace } from '../wasm/workspace.js';
import type { Trial } from './cross-validation/folds.js';
import type { BlockSource, Extent, Field, Model, PointStats, ScoredModel } from './model.js';
import type { Layout, Schedule, TileWork } from './passes.js';

/** Cross-validates a candidate somewhere. Several may be asked for at once. */
export type Validate<M extends Model> = (candidate: M) => Promise<ScoredModel<M>>;

/** A way to fit a surface. No result may depend on the size of a tile, or on anything but a function's arguments. */
export interface Method<M extends Model = Model, Options = Declarations, Findings = object> {
  /** Those that have an effect. Any other method's are refused. */
  options: Options;
  /** Refuses what it can before any point is read. */
  checkOptions?(options: Checked<Options>): void;
  /** The settings, besides its defaults, that `compare` tries. */
  variants?: Checked<Options>[];
  /** Whether the means of bins may stand in for the points, where that saves reading. */
  readsBinMeans: boolean;
  /** Whether its field is then held to the heights of each void's rim, and near those of the points. */
  isHeldInVoids?: boolean;
  /** Chooses the model. */
  tune(stats: PointStats, options: Checked<Options>, validate: Validate<M>): Promise<ScoredModel<M>>;
  crossValidate(workspace: Workspace, candidate: M, trial: Trial): ScoredModel<M>;
  /** `bounds` are the points'. */
  extent(model: M, bounds: Bounds): Extent;
  /** The order of the work. Given the same outcomes, it asks for the same passes. */
  schedule(model: M, layout: Layout): Schedule<M>;
  fitTile(work: TileWork<M>): Iterable<Block>;
  field(model: M, blocks: BlockSource): Field;
  /** The model's names on disk. Those of a released format never change. */
  stored: Codec<M>;
  /** What was given or chosen, under the options' names, apart from the cell. */
  settings(model: M): Checked<Options>;
  /** Whether its cells are only an index, and so are left out of the summary. */
  hidesCells?(settings: Checked<Options>): boolean;
  /** More fields for `info`, and their rows in the summary. */
  findings?(model: M, tally: number[], points: number): Findings;
  describe?(findings: Findings): Record<string, string | undefined>;
}
