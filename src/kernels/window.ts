import { cellsPerUnit, tileBounds, type Grid, type Tile } from '../geometry/grid.js';
import { countOf, type Points, type PointSource } from '../geometry/points.js';
import { ceilLog2 } from '../geometry/round.js';
import { BLOCK_LENGTH } from '../spline/nodes.js';
import { WASM_BASE64 } from './generated/wasm.js';

/** Cells around a tile that its spline depends on: two for the quads along its edge, and one for their weights. */
export const FIT_HALO = 3;

/** Heights are summed as whole multiples of `step` from `centre`. */
export interface HeightSteps {
  centre: number;
  step: number;
}

/** The finest steps at which `count` heights cannot overflow a 64-bit sum. */
export function heightSteps([low, high]: [number, number], count: number): HeightSteps {
  const bits = Math.min(50, 62 - ceilLog2(count));
  return { centre: (low + high) / 2, step: 2 ** (ceilLog2(Math.max(high - low, 1e-100)) - bits) };
}

/** What assembly/index.ts exports. */
interface Kernels {
  memory: WebAssembly.Memory;
  placeWindow(west: number, south: number, cells: number, perX: number, perY: number, tablesAt: number): void;
  openBins(centre: number, step: number): number;
  addPoints(points: number, count: number, stride: number): void;
  collectRow(row: number): number;
  openCubics(zUnit: number, smoothing: number, minPoints: number): void;
  fitRow(row: number, count: number): void;
  openBlocks(): void;
  extendBlock(column: number, row: number): number;
}

export interface CubicSettings {
  /** Residuals are fitted, and blocks written, as multiples of this. */
  zUnit: number;
  smoothing: number;
  /** 2 x 2 cells are only fitted if the 4 x 4 cells around them hold this many points. */
  minPoints: number;
}

const INBOX_NUMBERS = 12 * 1024;
/** Past the kernels' own data. */
const INBOX = 2 ** 16;
const TABLES = INBOX + 8 * INBOX_NUMBERS;

/** The most memory that a window on a tile of `cells` takes, however many points fall in it. */
export function windowBytes(cells: number): number {
  return 2 ** 20 + 740 * (cells + 2 * FIT_HALO) ** 2;
}

/** A tile and its halo in the WebAssembly kernels. It reuses its memory from tile to tile. */
export class TileWindow {
  readonly #kernels: Kernels;

  constructor() {
    const binary = Uint8Array.from(atob(WASM_BASE64), (character) => character.charCodeAt(0));
    this.#kernels = new WebAssembly.Instance(new WebAssembly.Module(binary)).exports as unknown as Kernels;
  }

  /** Visits the means of the tile's bins, a row of cells at a time. */
  bin(grid: Grid, tile: Tile, heights: HeightSteps, source: PointSource, visit: (means: Points) => void): void {
    const meansAt = this.#load(grid, tile, 0, heights, source);
    for (let row = 0; row < tile.cells; row++) visit(this.#collect(meansAt, row));
  }

  /** Fits each cell's cubic to the means of the bins, once `toResiduals` has changed their z in place. */
  fit(
    grid: Grid,
    tile: Tile,
    heights: HeightSteps,
    source: PointSource,
    { zUnit, smoothing, minPoints }: CubicSettings,
    toResiduals: (means: Points) => void,
  ): void {
    const meansAt = this.#load(grid, tile, FIT_HALO, heights, source);
    this.#kernels.openCubics(zUnit, smoothing, minPoints);
    this.#kernels.openBlocks();
    for (let row = 0; row < tile.cells + 2 * FIT_HALO; row++) {
      const means = this.#collect(meansAt, row);
      toResiduals(means);
      this.#kernels.fitRow(row, countOf(means));
    }
  }

  /** The fitted spline's nodes in a block of the tile, as binary16 multiples of `zUnit`, unless no fit reaches it. */
  block(column: number, row: number): Uint8Array | undefined {
    const at = this.#kernels.extendBlock(column, row);
    return at === 0 ? undefined : new Uint8Array(this.#kernels.memory.buffer, at, 2 * BLOCK_LENGTH);
  }

  #load(grid: Grid, tile: Tile, halo: number, heights: HeightSteps, source: PointSource): number {
    const kernels = this.#kernels;
    const scale = cellsPerUnit(grid, tile.level);
    const [west, south] = [tile.column * tile.cells - halo, tile.row * tile.cells - halo];
    kernels.placeWindow(west, south, tile.cells + 2 * halo, scale, scale, TABLES);
    const meansAt = kernels.openBins(heights.centre, heights.step);
    const inbox = new Float64Array(kernels.memory.buffer, INBOX, INBOX_NUMBERS);
    source(tileBounds(grid, tile, halo), ({ values, stride }) => {
      for (let at = 0; at < values.length; at += INBOX_NUMBERS) {
        const part = values.subarray(at, at + INBOX_NUMBERS);
        inbox.set(part);
        kernels.addPoints(INBOX, part.length / stride, stride);
      }
    });
    return meansAt;
  }

  #collect(meansAt: number, row: number): Points {
    const count = this.#kernels.collectRow(row);
    return { values: new Float64Array(this.#kernels.memory.buffer, meansAt, 4 * count), stride: 4 };
  }
}

let shared: TileWindow | undefined;

/** This thread's window. Its users never wait between calls, so one is enough. */
export function sharedWindow(): TileWindow {
  return (shared ??= new TileWindow());
}
