import {
  BINS_PER_CELL_SIDE,
  BLOCK_CELLS,
  cellsPerUnit,
  tileBounds,
  type Block,
  type Grid,
  type Tile,
} from '../../core/grid.js';
import { ceilLog2 } from '../../core/numbers.js';
import {
  columnOf,
  COUNTED,
  countOf,
  pointsOf,
  WEIGHTED,
  type Columns,
  type Points,
  type PointSource,
} from '../../core/points.js';
import { AT, END_OF_AREAS } from '../arena.js';
import type { Workspace } from '../workspace.js';

/** Cells around a tile that its spline depends on: two for the quads along its edge, and one for their weights. */
export const FIT_HALO = 3;

/** How the bins keep their sums exact. */
export interface BinScales {
  /** Heights are summed as whole multiples of `step` from `centre`. */
  centre: number;
  step: number;
  /** The largest weight, or 0 if the points have none. */
  mostWeight: number;
}

/** The finest steps at which `count` heights cannot overflow a 64-bit sum, nor one of them 48 bits. */
export function binScales([low, high]: [number, number], count: number, mostWeight: number): BinScales {
  const bits = Math.min(47, 62 - ceilLog2(count));
  return { centre: (low + high) / 2, step: 2 ** (ceilLog2(Math.max(high - low, 1e-100)) - bits), mostWeight };
}

export const columnsOfMeans = ({ mostWeight }: BinScales): Columns => (mostWeight > 0 ? WEIGHTED : COUNTED);

interface Routines {
  placeWindow(west: number, south: number, cells: number, perX: number, perY: number, tablesAt: number): void;
  openBins(centre: number, step: number, mostWeight: number): number;
  addPoints(points: number, count: number, stride: number, hasCounts: boolean): void;
  collectRow(row: number): number;
  openAnisotropy(strength: number, hasLevelAbove: boolean): void;
  addLevelAbove(block: number, column: number, row: number): void;
  findEligible(): number;
  openNoise(stepExponent: number, tolerance: number): void;
  openCubics(zUnit: number, smoothing: number, minPoints: number, usualWeight: number, binsAMean: number): number;
  fitRow(row: number, count: number): void;
  pointsAround(places: number, end: number, stride: number, halo: number, counts: number): void;
  extendBlocks(): number;
}

export interface CubicSettings {
  /** The points are the means of the bins of the level above. */
  hasCoarseBins?: boolean;
  /** Residuals are fitted, and blocks written, as multiples of this. */
  zUnit: number;
  smoothing: number;
  /** From 0 to below 1: how far the fits stretch along the ridges and valleys of the level above. */
  anisotropy: number;
  /** A bin of this weight counts as one. */
  usualWeight: number;
  /** 2 x 2 cells are only fitted if the 4 x 4 cells around them hold this many points, and their parent was. */
  minPoints: number;
  /** Nor are they if their residuals are small against this, and against the local noise. */
  tolerance: number;
  /** The blocks' numbers are rounded to this, or to less where the local noise is low. */
  largestStep: number;
}

/** What a tile's fit needs of the levels above it. */
export interface Coarser {
  /** Writes their sum at each place. */
  evaluate(places: Points, heights: Float64Array): void;
  /** A block of the next level up. Absent at the top. */
  block?: (column: number, row: number) => Uint8Array | undefined;
}

const POINTS_AT_ONCE = 2048;
/** Nodes of the level above, past each side of the tile, that its anisotropy depends on. */
const ANISOTROPY_HALO = 2;

/** The most memory that a window on a tile of `cells` takes, however many points fall in it. */
export function windowBytes(cells: number, isWeighted: boolean): number {
  return 2 ** 20 + (isWeighted ? 1390 : 750) * (cells + 2 * FIT_HALO) ** 2;
}

/** Places at which to count the points that a fit compares with `minPoints`, up to 65,535. Those outside it are left alone. */
export interface CountRequest {
  places: Points;
  counts: Uint16Array;
}

/** A square of cells and its halo, in a workspace. Opening another window there ends this one. */
export class TileWindow {
  readonly #routines: Routines & { memory: WebAssembly.Memory };
  readonly #meansAt: number;
  readonly #columns: Columns;

  constructor(
    private readonly workspace: Workspace,
    private readonly grid: Grid,
    private readonly tile: Tile,
    private readonly halo: number,
    scales: BinScales,
  ) {
    const routines = (this.#routines = workspace.routines<Routines>());
    const scale = cellsPerUnit(grid, tile.level);
    const [west, south] = [tile.column * tile.cells - halo, tile.row * tile.cells - halo];
    routines.placeWindow(west, south, tile.cells + 2 * halo, scale, scale, END_OF_AREAS);
    this.#meansAt = routines.openBins(scales.centre, scales.step, scales.mostWeight);
    this.#columns = columnsOfMeans(scales);
  }

  /** Visits the means of the bins, a row of cells at a time. */
  bin(source: PointSource, visit: (means: Points) => void): void {
    this.#load(source);
    for (let row = 0; row < this.tile.cells; row++) visit(this.#meansOf(row));
  }

  /**
   * Fits each cell's cubic to what the coarser levels leave of the bins' means, and extends them to a spline. Returns the
   * blocks that any fit reaches. The window needs a halo of `FIT_HALO`.
   */
  fit(source: PointSource, settings: CubicSettings, coarser: Coarser, requests: CountRequest[] = []): Block[] {
    const routines = this.#routines;
    const { zUnit, smoothing, minPoints, usualWeight, hasCoarseBins } = settings;
    routines.openNoise(Math.max(Math.round(Math.log2(settings.largestStep / zUnit)), -64), settings.tolerance / zUnit);
    routines.openAnisotropy(settings.anisotropy, coarser.block !== undefined);
    if (coarser.block) this.#loadLevelAbove(coarser.block);
    if (routines.findEligible() === 0) return [];
    const heightsAt = routines.openCubics(zUnit, smoothing, minPoints, usualWeight, hasCoarseBins ? 4 : 1);
    this.#load(source);
    const rows = this.tile.cells + 2 * FIT_HALO;
    const heights = new Float64Array(routines.memory.buffer, heightsAt, BINS_PER_CELL_SIDE ** 2 * rows);
    for (let row = 0; row < rows; row++) {
      const means = this.#meansOf(row);
      if (means.values.length > 0) coarser.evaluate(means, heights);
      routines.fitRow(row, countOf(means));
    }
    const blocks = this.#blocksOf(routines.extendBlocks());
    for (const request of requests) this.#count(request);
    return blocks;
  }

  #blocksOf(table: number): Block[] {
    const { tile } = this;
    const side = tile.cells / BLOCK_CELLS;
    const { buffer } = this.#routines.memory;
    const starts = new Uint32Array(buffer, table, side * side + 1);
    const bytes = new Uint8Array(buffer.slice(starts[0], starts[side * side]));
    const blocks = [];
    for (let i = 0; i < side * side; i++) {
      if (starts[i] === starts[i + 1]) continue;
      const record = bytes.subarray(starts[i] - starts[0], starts[i + 1] - starts[0]);
      blocks.push({ column: tile.column * side + (i % side), row: tile.row * side + Math.floor(i / side), record });
    }
    return blocks;
  }

  #count({ places: { values, stride }, counts }: CountRequest): void {
    const held = new Uint16Array(this.#routines.memory.buffer, AT.small, counts.length);
    const start = this.workspace.addressOf(values, 'batch');
    held.set(counts);
    this.#routines.pointsAround(start, start + values.byteLength, stride, FIT_HALO, AT.small);
    counts.set(held);
  }

  #load(source: PointSource): void {
    source(tileBounds(this.grid, this.tile, this.halo), (batch) => {
      const { values, stride } = batch;
      const hasCounts = columnOf(batch, 'count') >= 0;
      for (let at = 0; at < values.length; at += stride * POINTS_AT_ONCE) {
        const part = values.subarray(at, at + stride * POINTS_AT_ONCE);
        this.#routines.addPoints(this.workspace.addressOf(part, 'batch'), part.length / stride, stride, hasCounts);
      }
    });
  }

  #loadLevelAbove(blockAbove: NonNullable<Coarser['block']>): void {
    const { cells, column, row } = this.tile;
    const inbox = this.workspace.bytes('small');
    const [west, south] = [column, row].map((tile) => (tile * cells) / 2 - ANISOTROPY_HALO);
    const reach = cells / 2 + 2 * ANISOTROPY_HALO;
    for (let j = Math.floor(south / BLOCK_CELLS); j * BLOCK_CELLS <= south + reach; j++) {
      for (let i = Math.floor(west / BLOCK_CELLS); i * BLOCK_CELLS <= west + reach; i++) {
        const block = blockAbove(i, j);
        if (!block) continue;
        inbox.set(block);
        this.#routines.addLevelAbove(AT.small, i * BLOCK_CELLS - west, j * BLOCK_CELLS - south);
      }
    }
  }

  #meansOf(row: number): Points {
    const length = this.#columns.length * this.#routines.collectRow(row);
    return pointsOf(new Float64Array(this.#routines.memory.buffer, this.#meansAt, length), this.#columns);
  }
}
