import type { Bounds } from './bounds.js';

/** Cells along the side of a block, the unit of storage. Fixed, so that a store's content ignores the tile size. */
export const BLOCK_CELLS = 16;
export const BINS_PER_CELL_SIDE = 4;

/**
 * Square cells anchored at the coordinate origin. Level 0 is the finest, and each level above doubles the side.
 * Cell, block and tile numbers are whole doubles: they can pass 2³¹.
 */
export interface Grid {
  cell: number;
}

/** A square of `cells` x `cells` cells, a power of two. `column` and `row` count tiles east and north of the origin. */
export interface Tile {
  level: number;
  cells: number;
  column: number;
  row: number;
}

/** A method's record for `BLOCK_CELLS` x `BLOCK_CELLS` cells, numbered from the coordinate origin. */
export interface Block {
  column: number;
  row: number;
  record: Uint8Array;
}

export type TileNumber = [column: number, row: number];

export function tileName(column: number, row: number): string {
  return `${column}_${row}`;
}

export function cellSize(grid: Grid, level: number): number {
  return grid.cell * 2 ** level;
}

/** Multiply a coordinate by this to get cells. Levels differ by exact powers of two, so they agree on every edge. */
export function cellsPerUnit(grid: Grid, level: number): number {
  return (1 / grid.cell) * 2 ** -level;
}

/** The tile and `halo` cells around it, with a little to spare so that rounding leaves no point out. */
export function tileBounds(grid: Grid, { level, cells, column, row }: Tile, halo: number): Bounds {
  const size = cellSize(grid, level);
  const margin = halo + 1 / 16;
  return [
    (column * cells - margin) * size,
    (row * cells - margin) * size,
    ((column + 1) * cells + margin) * size,
    ((row + 1) * cells + margin) * size,
  ];
}

/** The inclusive range of columns and rows of the squares of `cells` cells that `bounds` touches. */
export function squaresTouching(grid: Grid, level: number, cells: number, bounds: Bounds): Bounds {
  const scale = cellsPerUnit(grid, level) / cells;
  return bounds.map((edge) => Math.floor(edge * scale)) as Bounds;
}

/** A set of tiles of one level and size. */
export class TileSet {
  readonly #tiles = new Map<string, TileNumber>();
  #last: TileNumber = [NaN, NaN];

  add(column: number, row: number): void {
    if (column === this.#last[0] && row === this.#last[1]) return;
    // Adding 0 turns -0 into 0.
    this.#tiles.set(`${column},${row}`, (this.#last = [column + 0, row + 0]));
  }

  addRange([west, south, east, north]: Bounds): void {
    for (let row = south; row <= north; row++) {
      for (let column = west; column <= east; column++) this.add(column, row);
    }
  }

  toArray(): TileNumber[] {
    return [...this.#tiles.values()];
  }
}

/** The tiles on the level below that lie under a block: an inclusive range of columns and rows. */
export function tilesUnder(column: number, row: number, blocksATile: number): Bounds {
  return [2 * column, 2 * row, 2 * column + 1, 2 * row + 1].map((block) => Math.floor(block / blocksATile)) as Bounds;
}

/** The squares of `cells` cells in a tile, by their columns and rows from the coordinate origin. */
export function* squaresIn(tile: Tile, cells = BLOCK_CELLS): Iterable<TileNumber> {
  const side = tile.cells / cells;
  for (let row = 0; row < side; row++) {
    for (let column = 0; column < side; column++) yield [tile.column * side + column, tile.row * side + row];
  }
}

export function distinctTiles(lists: TileNumber[][]): TileNumber[] {
  const set = new TileSet();
  for (const tiles of lists) for (const tile of tiles) set.add(...tile);
  return set.toArray();
}

/** The tiles of `cells` cells that cover an inclusive range of cells. */
export function tilesOver(range: Bounds, cells: number): TileNumber[] {
  const set = new TileSet();
  set.addRange(range.map((cell) => Math.floor(cell / cells)) as Bounds);
  return set.toArray();
}
