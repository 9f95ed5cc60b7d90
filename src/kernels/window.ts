import { BLOCK_CELLS, cellsPerUnit, tileBounds, type Grid, type Tile } from '../geometry/grid.js';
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
  placeBins(bins: number, masks: number, binsBefore: number, pointsBefore: number): void;
  placeCubics(corners: number, fitted: number): void;
  openWindow(
    west: number,
    south: number,
    cells: number,
    perX: number,
    perY: number,
    centre: number,
    step: number,
  ): void;
  addPoints(points: number, count: number, stride: number): void;
  collectBins(): number;
  narrowBins(count: number, zUnit: number): void;
  fitCubics(ridge: number, minPoints: number): void;
  extendBlock(column: number, row: number, out: number): number;
}

const PAGE_BYTES = 65536;
const INBOX_NUMBERS = 12 * 1024;
const INBOX = PAGE_BYTES;
const OUTBOX = INBOX + 8 * INBOX_NUMBERS;
const TABLES = OUTBOX + 4096;
/** Bytes a cell in each table: bins, masks, binsBefore, pointsBefore, corners, fitted. */
const TABLE_BYTES = [512, 2, 4, 4, 64, 1];

/** The most memory that a window on a tile of `cells` takes, however many points fall in it. */
export function windowBytes(cells: number): number {
  return (cells + 2 * FIT_HALO) ** 2 * TABLE_BYTES.reduce((a, b) => a + b);
}

/** A tile and its halo in the WebAssembly kernels. It reuses its memory from tile to tile. */
export class TileWindow {
  readonly #kernels: Kernels;
  #bins = 0;

  constructor() {
    const binary = Uint8Array.from(atob(WASM_BASE64), (character) => character.charCodeAt(0));
    this.#kernels = new WebAssembly.Instance(new WebAssembly.Module(binary)).exports as unknown as Kernels;
  }

  /** Streams the points of the tile and its halo into bins. The means are a view that lasts until the next call. */
  bin(grid: Grid, tile: Tile, halo: number, heights: HeightSteps, source: PointSource): Points {
    const kernels = this.#kernels;
    const side = tile.cells + 2 * halo;
    const scale = cellsPerUnit(grid, tile.level);
    this.#makeRoom(side);
    const [west, south] = [tile.column * tile.cells - halo, tile.row * tile.cells - halo];
    kernels.openWindow(west, south, side, scale, scale, heights.centre, heights.step);
    const inbox = new Float64Array(kernels.memory.buffer, INBOX, INBOX_NUMBERS);
    source(tileBounds(grid, tile, halo), ({ values, stride }) => {
      for (let at = 0; at < values.length; at += INBOX_NUMBERS) {
        const part = values.subarray(at, at + INBOX_NUMBERS);
        inbox.set(part);
        kernels.addPoints(INBOX, countOf({ values: part, stride }), stride);
      }
    });
    this.#bins = kernels.collectBins();
    return { values: new Float64Array(kernels.memory.buffer, TABLES, 4 * this.#bins), stride: 4 };
  }

  /** Fits each cell's cubic to the means as they now stand, which spoils them. The halo must be `FIT_HALO`. */
  fit(zUnit: number, ridge: number, minPoints: number): void {
    this.#kernels.narrowBins(this.#bins, zUnit);
    this.#kernels.fitCubics(ridge, minPoints);
  }

  /** The fitted spline's nodes in a block of the tile, as binary16 multiples of `zUnit`, unless no fit reaches it. */
  block(column: number, row: number): Uint8Array | undefined {
    if (!this.#kernels.extendBlock(column, row, OUTBOX)) return undefined;
    return new Uint8Array(this.#kernels.memory.buffer, OUTBOX, 2 * BLOCK_LENGTH);
  }

  #makeRoom(side: number): void {
    const { memory } = this.#kernels;
    let end = TABLES;
    const [bins, masks, binsBefore, pointsBefore, corners, fitted] = TABLE_BYTES.map((bytes) => {
      const start = end;
      end += Math.ceil((bytes * (side * side + BLOCK_CELLS)) / 64) * 64;
      return start;
    });
    if (end > memory.buffer.byteLength) memory.grow(Math.ceil((end - memory.buffer.byteLength) / PAGE_BYTES));
    this.#kernels.placeBins(bins, masks, binsBefore, pointsBefore);
    this.#kernels.placeCubics(corners, fitted);
  }
}

let shared: TileWindow | undefined;

/** This thread's window. Its users never wait between calls, so one is enough. */
export function sharedWindow(): TileWindow {
  return (shared ??= new TileWindow());
}
