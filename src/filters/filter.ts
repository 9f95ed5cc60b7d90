import type { Declaration } from '../core/options.js';
import type { Points } from '../core/points.js';
import type { Field, Model, PointStats } from '../methods/model.js';
import type { Workspace } from '../wasm/workspace.js';

/** Some points to judge, with the halo around them. */
export interface FilterWork {
  /** The filter may put them in another order. Its verdicts then follow that. */
  points: Points;
  /** False in the halo, whose points are only neighbours. */
  isJudged(x: number, y: number): boolean;
  reference: Field;
  zRange: [number, number];
  workspace: Workspace;
}

/** For each point: 1 if it is rejected, and its height above the reference surface. */
export interface Verdicts {
  isRejected: Uint8Array;
  residuals: Float64Array;
}

/** A way to set points aside before the fit. Its verdicts may depend on nothing but its work. */
export interface Filter {
  /** The switch that turns it on. */
  option: Declaration<boolean>;
  /** What its rejected points are counted as, in `points.skipped`. */
  reason: string;
  /** The width of the halo, as a share of the side of the quadrant that is judged. */
  halo: number;
  /** A surface to fit to all the points first, for `judge` to measure from. */
  reference(stats: PointStats): Model;
  judge(work: FilterWork): Verdicts;
}
