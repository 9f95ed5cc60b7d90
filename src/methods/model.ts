// What methods work from, and what they make.
import type { Bounds } from '../core/bounds.js';
import { mapOf, record, type Fields } from '../core/codec.js';
import type { Grid } from '../core/grid.js';
import type { PointExtent, Points } from '../core/points.js';
import type { LocalSpacing } from '../core/spacing.js';
import type { Plane } from '../numerics/linear/plane.js';

/** What is known of the points as a whole. None of it depends on their order. */
export interface PointStats extends PointExtent {
  sample: Points;
  localSpacings: LocalSpacing[];
  /** Those spacings in ascending order. */
  spacings: number[];
  /** The floor and the ceiling. A point at one says only that the field is at least that far. */
  limits?: [number, number];
  /** How far the surface is to have values. */
  reach: Bounds;
}

export type Space = 'c1' | 'c2-ss' | 'c2-rs';

/** What a method decides before any tile is fitted. It is kept in the manifest, so it must survive JSON. */
export interface Model extends Grid {
  method: string;
  /** Levels are fitted from this one down to 0. */
  topLevel: number;
  /** 0 if the method has none. */
  smoothing: number;
  /** A surface in a C² space has continuous curvature. */
  space?: Space;
  /** By name, for a method that stores more than one run of levels. */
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

/** The RMS error at points that were held out singly, and in patches as wide as the usual gap in the data. */
export interface CrossValidation {
  rms: number;
  patchRms: number | null;
  points: number;
}

/** Rows of x, y, z and the error, for those held out alone and those held out with their patch. */
export type HeldOut = [alone: Float64Array, inPatches: Float64Array];

/** How a model did on held-out points. */
export interface ScoredModel<M extends Model = Model> {
  /** The candidate, with whatever the trial settled. */
  model: M;
  /** Lower is better. */
  score: number;
  /** The standard error of the score, roughly. */
  scoreError: number;
  crossValidation: CrossValidation | null;
  /** Some of the test points. A trial's task keeps them in a file, and hands on its name. */
  heldOut?: HeldOut | string;
  /** There was nothing to choose, so the model has had no trial yet. */
  isUntried?: boolean;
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
  field: () => Field;
}

/** The names on disk of the fields that every model has. */
export const STORED_MODEL = {
  method: 'method',
  cell: 'cell',
  topLevel: 'topLevel',
  smoothing: 'smoothing',
  space: 'space',
  stacks: ['layers', mapOf(record<StoredStack>({ levels: 'levels', isScratch: 'isScratch' }))],
} satisfies Fields<Model>;

export const STORED_PLANE = record<Plane>({ x: 'x', y: 'y', z: 'z', slopeX: 'slopeX', slopeY: 'slopeY' });
