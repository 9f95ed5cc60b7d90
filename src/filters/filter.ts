import type { Bounds } from '../core/bounds.js';
import type { Points, PointSource } from '../core/points.js';
import type { Field, Model, PointStats } from '../methods/model.js';
import type { Workspace } from '../wasm/workspace.js';

/** A way to set points aside before the fit. Its verdicts may depend on nothing but its work. */
export type Filter = ResidualFilter | GridFilter;

/** It measures points from a surface that is fitted to them all, a quadrant at a time. */
export interface ResidualFilter {
  /** What its rejected points are counted as, in `points.skipped`. */
  reason: string;
  /** The width of the halo, as a share of the side of the quadrant that is judged. */
  halo: number;
  reference(stats: PointStats): Model;
  judge(work: ResidualWork): Verdicts;
}

/** Some points to judge, with the halo around them. */
export interface ResidualWork {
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

/** It reduces a tile and its halo to a grid, so it holds no points, however dense they are. Its lengths are metres. */
export interface GridFilter {
  /** What its rejected points are counted as, and whether the store keeps them. */
  reasons: { name: string; isStored: boolean }[];
  /** The surface is to pass through the points that it keeps, and stay between those of neighbouring cells. */
  keepsToBins?: boolean;
  /** `spacing` gives the distance apart that a share of the points are closer than. */
  layOut(spacing: (share: number) => number, settings: FilterSettings): GridLayout;
  /**
   * What it gives holds until the workspace's `copy` area is next used. A filter that `keepsToBins` also gives each cell's
   * height, in millimetres up from the middle, or NaN.
   */
  judge(work: GridWork): { judge: Judge; envelope?: (column: number, row: number) => number };
}

export interface FilterSettings {
  largestBuilding?: number;
  lowestObject?: number;
}

export interface GridLayout {
  /** The side of a cell. */
  cell: number;
  /** The usual distance between points. */
  spacing: number;
  /** In cells. */
  halo: number;
  /** How many of a cell's lowest points the grid is to tell apart. */
  depth: number;
}

/** Metres to a unit of the plane that the points are in, and up to a unit of z. */
export interface Metres {
  across: number;
  up: number;
}

export interface GridWork {
  source: PointSource;
  layout: GridLayout;
  metres: Metres;
  /** The tile's cells, and those of its halo that may have points, as inclusive ranges from the coordinate origin. */
  tile: Bounds;
  window: Bounds;
  /** A height in the midst of the points. */
  middle: number;
  settings: FilterSettings;
  workspace: Workspace;
}

/** 0 to keep a point of the tile, or the place of its reason among the filter's, from 1. */
export type Judge = (x: number, y: number, z: number) => number;
