import {
  BINS_PER_CELL_SIDE,
  BLOCK_CELLS,
  cellsPerUnit,
  tileBounds,
  type Grid,
  type Tile,
  type TileToFit,
} from '../../core/grid.js';
import type { Points, PointSource } from '../../core/points.js';
import { ceilLog2 } from '../../core/round.js';
import { addressOf, AT, bytesIn, END_OF_AREAS, roomKernels } from '../workspace.js';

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

interface Routines {
  placeWindow(west: number, south: number, cells: number, perX: number, perY: number, tablesAt: number): void;
  openBins(centre: number, step: number, mostWeight: number): number;
  addPoints(points: number, count: number, stride: number): void;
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
  scales: BinScales;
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
/** Nodes of the level above, past each side of the tile, that its grain depends on. */
const ANISOTROPY_HALO = 2;

/** The most memory that a window on a tile of `cells` takes, however many points fall in it. */
export function windowBytes(cells: number, isWeighted: boolean): number {
  return 2 ** 20 + (isWeighted ? 1390 : 750) * (cells + 2 * FIT_HALO) ** 2;
}

/** A tile and its halo in the WebAssembly kernels. It reuses its memory from tile to tile. */
class TileWindow {
  readonly #routines = roomKernels<Routines>();
  #means = { at: 0, stride: 4 };
  /** Whether the last fit had any quad to consider. */
  #isLive = false;

  /** Visits the means of the tile's bins, a row of cells at a time. */
  bin(grid: Grid, tile: Tile, scales: BinScales, source: PointSource, visit: (means: Points) => void): void {
    this.#open(grid, tile, 0, scales);
    source(tileBounds(grid, tile, 0), (batch) => this.#add(batch));
    for (let row = 0; row < tile.cells; row++) visit(this.#collect(row));
  }

  /**
   * Fits each cell's cubic to what the coarser levels leave of the bins' means, and extends them to a spline. Returns the
   * blocks that any fit reaches, numbered from the coordinate origin.
   */
  fit(grid: Grid, tile: TileToFit, source: PointSource, settings: CubicSettings, coarser: Coarser) {
    const routines = this.#routines;
    const { zUnit } = settings;
    this.#open(grid, tile, FIT_HALO, settings.scales);
    routines.openNoise(Math.max(Math.round(Math.log2(settings.largestStep / zUnit)), -64), settings.tolerance / zUnit);
    routines.openAnisotropy(settings.anisotropy, coarser.block !== undefined);
    if (coarser.block) this.#loadLevelAbove(tile, coarser.block);
    if (!(this.#isLive = routines.findEligible() > 0)) return [];
    const heightsAt = routines.openCubics(
      zUnit,
      settings.smoothing,
      settings.minPoints,
      settings.usualWeight,
      tile.hasCoarseBins ? 4 : 1,
    );
    source(tileBounds(grid, tile, FIT_HALO), (batch) => this.#add(batch));
    this.#fitRows(tile.cells + 2 * FIT_HALO, heightsAt, coarser);
    return this.#blocksOf(tile, routines.extendBlocks());
  }

  #fitRows(rows: number, heightsAt: number, coarser: Coarser): void {
    const routines = this.#routines;
    const { at, stride } = this.#means;
    const { buffer } = routines.memory;
    const heights = new Float64Array(buffer, heightsAt, BINS_PER_CELL_SIDE ** 2 * rows);
    for (let row = 0; row < rows; row++) {
      const count = routines.collectRow(row);
      if (count > 0) coarser.evaluate({ values: new Float64Array(buffer, at, stride * count), stride }, heights);
      routines.fitRow(row, count);
    }
  }

  #blocksOf(tile: Tile, table: number): { column: number; row: number; record: Uint8Array }[] {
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

  /** Writes what the last fit compared with `minPoints`, up to 65,535, for those of the places that are in its tile. */
  pointsAround({ values, stride }: Points, counts: Uint16Array): void {
    for (let first = 0; this.#isLive && first < counts.length; first += POINTS_AT_ONCE) {
      const part = values.subarray(stride * first, stride * (first + POINTS_AT_ONCE));
      const held = new Uint16Array(this.#routines.memory.buffer, AT.heights, part.length / stride);
      const start = addressOf(part, 'inbox');
      held.set(counts.subarray(first, first + held.length));
      this.#routines.pointsAround(start, start + part.byteLength, stride, FIT_HALO, AT.heights);
      counts.set(held, first);
    }
  }

  #open(grid: Grid, tile: Tile, halo: number, scales: BinScales): void {
    const routines = this.#routines;
    const scale = cellsPerUnit(grid, tile.level);
    const [west, south] = [tile.column * tile.cells - halo, tile.row * tile.cells - halo];
    routines.placeWindow(west, south, tile.cells + 2 * halo, scale, scale, END_OF_AREAS);
    const at = routines.openBins(scales.centre, scales.step, scales.mostWeight);
    this.#means = { at, stride: scales.mostWeight > 0 ? 5 : 4 };
  }

  #add({ values, stride }: Points): void {
    for (let at = 0; at < values.length; at += stride * POINTS_AT_ONCE) {
      const part = values.subarray(at, at + stride * POINTS_AT_ONCE);
      this.#routines.addPoints(addressOf(part, 'inbox'), part.length / stride, stride);
    }
  }

  #loadLevelAbove({ cells, column, row }: Tile, blockAbove: NonNullable<Coarser['block']>): void {
    const inbox = bytesIn('record');
    const [west, south] = [column, row].map((tile) => (tile * cells) / 2 - ANISOTROPY_HALO);
    const reach = cells / 2 + 2 * ANISOTROPY_HALO;
    for (let j = Math.floor(south / BLOCK_CELLS); j * BLOCK_CELLS <= south + reach; j++) {
      for (let i = Math.floor(west / BLOCK_CELLS); i * BLOCK_CELLS <= west + reach; i++) {
        const block = blockAbove(i, j);
        if (!block) continue;
        inbox.set(block);
        this.#routines.addLevelAbove(AT.record, i * BLOCK_CELLS - west, j * BLOCK_CELLS - south);
      }
    }
  }

  #collect(row: number): Points {
    const { at, stride } = this.#means;
    const count = this.#routines.collectRow(row);
    return { values: new Float64Array(this.#routines.memory.buffer, at, stride * count), stride };
  }
}

let shared: TileWindow | undefined;

/** This thread's window. Its users never wait between calls, so one is enough. */
export function sharedWindow(): TileWindow {
  return (shared ??= new TileWindow());
}
