// What a store's manifest says of a job. Its names on disk are in formats/.
import type { Limits } from '../constraints/limits.js';
import type { Bounds } from '../core/bounds.js';
import type { Stretch } from '../core/stretch.js';
import type { Crs } from '../crs/crs.js';
import type { Frame } from '../crs/frame.js';
import type { CrossValidation, Model } from '../methods/model.js';
import type { ColumnsUsed } from '../readers/reader.js';
import type { NodeGrid } from '../spatial/node-grid.js';

/** An input as it was when the job began. A stream has only its name. */
export interface InputStamp {
  /** A file's path from the store, so that the two can be moved together. */
  name: string;
  size?: number;
  modified?: number;
  /** A checksum of the file's first and last bytes. */
  ends?: number;
}

/** What was asked for. Only the same request may continue a job. */
export interface Request {
  inputs: InputStamp[];
  options: Record<string, unknown>;
}

/** What reading the inputs showed. */
export interface Survey {
  /** `read` is `used` plus all of `skipped`, which counts rows by reason. */
  points: { read: number; used: number; skipped: Record<string, number> };
  /** Which lidar classes were used, in words. Null with no lidar input. */
  classes: string | null;
  /** How many points each of the other classes had. Format 1 has neither this nor `columns`. */
  classesLeftOut?: Record<number, number>;
  /** One for each way in which the text and Parquet inputs were read. */
  columns?: ColumnsUsed[];
  bounds: Bounds;
  zRange: [number, number];
  crs: Crs | null;
  /** With a frame, everything else in the store is in its plane. */
  frame: Frame | null;
  /** A checksum of all that came from streams. */
  streamed: number;
  warnings: string[];
}

export interface PendingJob {
  id: string;
  /** Of its files. A store that is being fitted again can hold jobs of two versions. */
  formatVersion: number;
  request: Request;
  /** The largest tile, which must not change once tiles are recorded. */
  tileCells: number;
  survey?: Survey;
  model?: Model;
}

/** Where the surface has values. */
export interface Coverage {
  /** It has none outside this. */
  bounds: Bounds;
  /** `auto` keeps to the footprint. A number is the farthest that a value may be from a point. */
  maxGap: number | 'auto' | 'none';
  isClipped: boolean;
  /** The typical distance between points. */
  spacing: number;
  /** Present if the points are the nodes of a grid. */
  nodeGrid?: NodeGrid;
}

export interface LargestResidual {
  x: number;
  y: number;
  residual: number;
}

export interface Quality {
  /** Null if there are too few points. */
  crossValidation: CrossValidation | null;
  /** The RMS of the uncertainty over the whole surface. Absent if the store has none. */
  standardError?: number;
  /** Each point's z less the surface. */
  residuals: { mean: number; rms: number; largest: LargestResidual };
  /** The lowest and highest that a search found the surface to go. */
  surfaceRange: [number, number];
}

/** For choosing colours and shading. */
export interface DisplayStats {
  /** The heights that cut the points into eighths, from the lowest to the highest. */
  heights: number[];
  /** The size of gradient that a tenth of the points' ground exceeds. */
  steepness: number;
}

/** What lies between a store's fitted field and its surface. Format 3 brought it. */
export interface Shaping {
  /** The points, the regions and the field are in the stretched plane. `coverage.bounds` are not. */
  stretch?: Stretch;
  /** The field is of the logarithm of z. */
  isLog?: boolean;
  /** The range of the points as they were fitted, if the field is held near it. */
  heldNear?: [number, number];
  limits?: Limits;
  /** Which of the files of these names the store has. */
  files: ShapingFile[];
}

export type ShapingFile = 'voids' | 'envelope' | 'banks' | 'water';

/** The weights of the terms of a measurement's variance, and the distance from data at which they were tested. */
export interface Calibration {
  weights: number[];
  gap: number;
}

export interface Uncertainty extends Calibration {
  /** Pixels wider than this hold so many points that only some of them are worked out. */
  widestPixel: number;
}

/** What it takes to read a surface. */
export interface ReadableJob {
  id: string;
  formatVersion: number;
  model: Model;
  coverage: Coverage;
  survey: Pick<Survey, 'frame'>;
  shaping?: Shaping;
  uncertainty?: Uncertainty;
}

export interface FinishedJob extends Required<PendingJob> {
  coverage: Coverage;
  /** The number of stored blocks at each level, from the finest. */
  blocks: number[];
  /** What the method counted as it fitted. */
  tally?: number[];
  quality: Quality;
  display: DisplayStats;
  /** Absent before format 3, and where the points are too few. */
  uncertainty?: Uncertainty;
  shaping?: Shaping;
}
