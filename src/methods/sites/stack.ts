import { LRUCache } from 'lru-cache';
import { BLOCK_CELLS, cellSize, cellsPerUnit } from '../../core/grid.js';
import { withCapacity } from '../../core/vectors.js';
import type { BlockSource } from '../model.js';
import { ABSENT, cellInBlock, CROWDED, decodeBlock, type CellBlock } from './cell-block.js';
import type { SiteModel } from './model.js';

/** A model and the stacks that it has so far. */
export interface Stacks {
  model: SiteModel;
  blocks: BlockSource;
}

const CACHED_BYTES = 12 * 2 ** 20;
const BLOCK_OVERHEAD = 2500;
/** Each level keeps a square of this many blocks a side at hand, without a search. */
const AT_HAND = 4;

class Level {
  readonly columns = new Float64Array(AT_HAND * AT_HAND).fill(NaN);
  readonly rows = new Float64Array(AT_HAND * AT_HAND);
  readonly blocks = new Array<CellBlock | null>(AT_HAND * AT_HAND).fill(null);

  constructor(
    readonly level: number,
    readonly side: number,
    readonly perUnit: number,
  ) {}
}

/** Reads one stack. Searches need rows that start with x and y, and give them in an order that is always the same. */
export class Stack {
  /** From the top down. */
  readonly levels: Level[];
  /** The rows of the last `gather`, each followed by the square of its distance and the side of its level's cells. */
  found = new Float64Array(0);
  readonly stride: number;
  /** The answer to `findRuns`: for each run of rows its block's numbers, and two offsets into them. */
  readonly runNumbers: Float64Array[] = [];
  runEnds = new Int32Array(256);
  readonly #byLevel: (Level | undefined)[] = [];
  readonly #topLevel: number;
  readonly #blocks: BlockSource;
  readonly #cache = new LRUCache<string, { block: CellBlock | null }>({ maxSize: CACHED_BYTES });
  #lastLeaf = 0;

  constructor(
    { model, blocks }: Stacks,
    private readonly name: string,
    readonly width: number,
  ) {
    this.#blocks = blocks;
    this.#topLevel = model.topLevel;
    this.stride = width + 2;
    this.levels = (model.stacks[name]?.levels ?? [])
      .toSorted((a, b) => b - a)
      .map((level) => new Level(level, cellSize(model, level), cellsPerUnit(model, level)));
    for (const each of this.levels) this.#byLevel[model.topLevel - each.level] = each;
  }

  block(level: number, column: number, row: number): CellBlock | null {
    const known = level <= this.#topLevel ? this.#byLevel[this.#topLevel - level] : undefined;
    return known ? this.#blockOn(known, column, row) : null;
  }

  blockOfCell(level: number, column: number, row: number): CellBlock | null {
    return this.block(level, Math.floor(column / BLOCK_CELLS), Math.floor(row / BLOCK_CELLS));
  }

  stateOf(level: number, column: number, row: number): number {
    return this.blockOfCell(level, column, row)?.states[cellInBlock(column, row)] ?? ABSENT;
  }

  /** The level of the leaf at a place, in a stack that has the cells' states. Crowded cells on `finest` count as leaves. */
  leafLevel(x: number, y: number, finest: number): number {
    const { levels } = this;
    // The last answer is only a place to start.
    let k = this.#lastLeaf;
    while (k > 0 && (levels[k].level < finest || this.#stateAt(levels[k], x, y) === ABSENT)) k--;
    while (levels[k].level > finest && this.#stateAt(levels[k], x, y) === CROWDED) k++;
    return levels[(this.#lastLeaf = k)].level;
  }

  /** Finds the rows of the cells that come within `reach` of a place along both axes. Returns the number of runs. */
  findRuns(on: Level, x: number, y: number, reach: number): number {
    const { width, runNumbers } = this;
    const { perUnit } = on;
    const west = Math.floor((x - reach) * perUnit);
    const east = Math.floor((x + reach) * perUnit);
    const south = Math.floor((y - reach) * perUnit);
    const north = Math.floor((y + reach) * perUnit);
    let runs = 0;
    for (let row = Math.floor(south / BLOCK_CELLS); row * BLOCK_CELLS <= north; row++) {
      const lowest = Math.max(south - row * BLOCK_CELLS, 0) | 0;
      const highest = Math.min(north - row * BLOCK_CELLS, BLOCK_CELLS - 1) | 0;
      for (let column = Math.floor(west / BLOCK_CELLS); column * BLOCK_CELLS <= east; column++) {
        const block = this.#blockOn(on, column, row);
        if (block === null) continue;
        const { starts, numbers } = block;
        const first = Math.max(west - column * BLOCK_CELLS, 0) | 0;
        const after = Math.min(east + 1 - column * BLOCK_CELLS, BLOCK_CELLS) | 0;
        if (this.runEnds.length < 2 * (runs + BLOCK_CELLS)) this.runEnds = withCapacity(this.runEnds, 4 * runs);
        for (let line = lowest * BLOCK_CELLS; line <= highest * BLOCK_CELLS; line += BLOCK_CELLS) {
          if (starts[line + first] === starts[line + after]) continue;
          this.runEnds[2 * runs] = width * starts[line + first];
          this.runEnds[2 * runs + 1] = width * starts[line + after];
          runNumbers[runs++] = numbers;
        }
      }
    }
    return runs;
  }

  /**
   * Finds the rows on levels from `finest` up that are nearer than `radius`, and than `cells` of their own level.
   * Returns how many, and gives up soon after `most`.
   */
  gather(x: number, y: number, radius: number, finest: number, cells = Infinity, most = Infinity): number {
    const { width, stride, levels } = this;
    let { found } = this;
    let to = 0;
    for (let k = 0; k < levels.length && levels[k].level >= finest; k++) {
      const { side } = levels[k];
      const reach = Math.min(radius, cells * side);
      const limit = reach * reach;
      for (let run = 0, runs = this.findRuns(levels[k], x, y, reach); run < runs && to <= most * stride; run++) {
        const numbers = this.runNumbers[run];
        const end = this.runEnds[2 * run + 1];
        for (let at = this.runEnds[2 * run]; at < end; at += width) {
          const dx = numbers[at] - x;
          const dy = numbers[at + 1] - y;
          const squared = dx * dx + dy * dy;
          if (squared >= limit) continue;
          if (to + stride > found.length) found = this.found = withCapacity(found, to + 64 * stride);
          for (let i = 0; i < width; i++) found[to++] = numbers[at + i];
          found[to++] = squared;
          found[to++] = side;
        }
      }
    }
    return to / stride;
  }

  /** Calls `visit` with each row on levels from `finest` up that lies in a square of the cells of `level`. */
  forEachInWindow(
    { column, row, cells, perUnit }: CellWindow,
    finest: number,
    visit: (numbers: Float64Array, at: number, level: number, column: number, row: number) => void,
  ): void {
    const [x, y] = [column, row].map((first) => (first + cells / 2) / perUnit);
    for (const on of this.levels.filter(({ level }) => level >= finest)) {
      const runs = this.findRuns(on, x, y, (cells / 2 + 1 / 16) / perUnit);
      for (let run = 0; run < runs; run++) {
        const numbers = this.runNumbers[run];
        for (let at = this.runEnds[2 * run]; at < this.runEnds[2 * run + 1]; at += this.width) {
          const east = Math.floor(numbers[at] * perUnit) - column;
          const north = Math.floor(numbers[at + 1] * perUnit) - row;
          if (east >= 0 && east < cells && north >= 0 && north < cells) visit(numbers, at, on.level, east, north);
        }
      }
    }
  }

  #stateAt({ level, perUnit }: Level, x: number, y: number): number {
    return this.stateOf(level, Math.floor(x * perUnit), Math.floor(y * perUnit));
  }

  #blockOn(on: Level, column: number, row: number): CellBlock | null {
    const slot = (row & (AT_HAND - 1)) * AT_HAND + (column & (AT_HAND - 1));
    if (on.columns[slot] !== column || on.rows[slot] !== row) {
      on.blocks[slot] = this.#load(on.level, column, row);
      on.columns[slot] = column;
      on.rows[slot] = row;
    }
    return on.blocks[slot];
  }

  #load(level: number, column: number, row: number): CellBlock | null {
    const key = `${level},${column},${row}`;
    const cached = this.#cache.get(key);
    if (cached) return cached.block;
    const record = this.#blocks(level, column, row, this.name);
    const block = record ? decodeBlock(record) : null;
    this.#cache.set(key, { block }, { size: BLOCK_OVERHEAD + (record?.length ?? 0) });
    return block;
  }
}

/** `cells` x `cells` cells of one level, from the one in the south-west. */
export interface CellWindow {
  column: number;
  row: number;
  cells: number;
  perUnit: number;
}

/** The square numbered (`column`, `row`) among those of `cells` cells, with `halo` more all round. */
export function windowAt(
  model: SiteModel,
  level: number,
  [column, row]: number[],
  cells: number,
  halo = 0,
): CellWindow {
  return {
    column: column * cells - halo,
    row: row * cells - halo,
    cells: cells + 2 * halo,
    perUnit: cellsPerUnit(model, level),
  };
}
