import { join, sep } from 'node:path';
import { BLOCK_CELLS, tileName, type Block, type Tile } from '../core/grid.js';
import type { BlockSource, Model } from '../methods/model.js';
import type { Pass, TileOutcome } from '../methods/passes.js';
import { LEVEL_INDEX, TILE, type TileMeta } from './formats/packs.js';
import { draftFolder, levelFolder, type JobFolders, type StackName } from './layout.js';
import { writePack, type Pack, type PackReader } from './pack.js';

/*
 * A level is a folder of tiles and an index that names them, so that a lost file is not mistaken for empty ground.
 * A tile is a pack with a part for each of the blocks that it has, row by row from the south.
 */
export const INDEX = 'index';

/** Writes the tile, unless it has no blocks. */
export async function writeTile(folders: JobFolders, tile: Tile, blocks: Block[], within: StackName): Promise<void> {
  if (blocks.length === 0) return;
  const side = tile.cells / BLOCK_CELLS;
  const parts = new Array<Uint8Array | undefined>(side * side).fill(undefined);
  const present = new Uint8Array(Math.ceil((side * side) / 8));
  for (const { column, row, record } of blocks) {
    const slot = (row - tile.row * side) * side + column - tile.column * side;
    parts[slot] = record;
    present[slot >> 3] |= 1 << (slot & 7);
  }
  const path = join(levelFolder(folders, tile.level, within), tileName(tile.column, tile.row));
  await writePack(
    path,
    draftFolder(folders.store),
    TILE.write({ present }),
    parts.filter((part) => part !== undefined),
  );
}

export function writeLevelIndex(folders: JobFolders, pass: Pass, outcomes: TileOutcome[]): Promise<void> {
  const tiles = outcomes.filter(({ blocks }) => blocks > 0).map(({ tile }) => tileName(...tile));
  const index = LEVEL_INDEX.write({ cells: pass.cells, tiles: tiles.sort() });
  return writePack(join(levelFolder(folders, pass.level, pass), INDEX), draftFolder(folders.store), index);
}

/** Reads the blocks of any level whose index has been written. */
export function storedBlocks(packs: PackReader, folders: JobFolders, { topLevel, stacks }: Model): BlockSource {
  const readers: Record<string, LevelReader[]> = {};
  const folderOf = (level: number, stack?: string): string =>
    levelFolder(folders, level, stack ? { stack, isScratch: stacks![stack].isScratch } : undefined);
  return (level, column, row, stack) =>
    ((readers[stack ?? ''] ??= [])[topLevel - level] ??= new LevelReader(packs, folderOf(level, stack))).block(
      column,
      row,
    );
}

/** The folders of all the levels of a finished surface. */
export function levelFolders(folders: JobFolders, { topLevel, stacks }: Model): string[] {
  if (!stacks) return Array.from({ length: topLevel + 1 }, (_, level) => levelFolder(folders, level));
  return Object.entries(stacks).flatMap(([stack, { levels, isScratch }]) =>
    levels.map((level) => levelFolder(folders, level, { stack, isScratch })),
  );
}

/** Blocks are read this many of a row at a time, as neighbours are wanted together and each read has a fixed cost. */
const BLOCKS_A_READ = 8;
const ROWS_KEPT = 4;

interface OpenTile {
  pack: Pack<TileMeta>;
  /** For each block's slot and one more, the number of the parts before it. */
  partsBefore: Uint32Array;
}

interface Stretch {
  tile: OpenTile | undefined;
  firstSlot: number;
  bytes: Uint8Array;
}

const openTiles = new WeakMap<Pack<TileMeta>, OpenTile>();

function openTile(pack: Pack<TileMeta>, slots: number): OpenTile {
  let tile = openTiles.get(pack);
  if (!tile) {
    const present = pack.meta?.present;
    const partsBefore = new Uint32Array(slots + 1);
    for (let slot = 0; slot < slots; slot++)
      partsBefore[slot + 1] = partsBefore[slot] + (present ? (present[slot >> 3] >> (slot & 7)) & 1 : 1);
    openTiles.set(pack, (tile = { pack, partsBefore }));
  }
  return tile;
}

class LevelReader {
  readonly #stretches = Array.from({ length: ROWS_KEPT }, (): Stretch => ({
    tile: undefined,
    firstSlot: 0,
    bytes: new Uint8Array(0),
  }));
  readonly #side: number;
  readonly #tiles: Set<string>;
  #last: { column: number; row: number; tile: OpenTile | undefined } | undefined;

  constructor(
    private readonly packs: PackReader,
    private readonly folder: string,
  ) {
    const { cells, tiles } = packs.open(join(folder, INDEX), LEVEL_INDEX).meta;
    this.#side = cells / BLOCK_CELLS;
    this.#tiles = new Set(tiles);
  }

  block(blockColumn: number, blockRow: number): Uint8Array | undefined {
    const side = this.#side;
    const column = Math.floor(blockColumn / side);
    const row = Math.floor(blockRow / side);
    if (this.#last?.column !== column || this.#last.row !== row)
      this.#last = { column, row, tile: this.#open(column, row) };
    const { tile } = this.#last;
    if (!tile) return undefined;
    const {
      partsBefore,
      pack: { offsets },
    } = tile;
    const slot = (blockRow - row * side) * side + blockColumn - column * side;
    const start = offsets[partsBefore[slot]];
    const end = offsets[partsBefore[slot + 1]];
    if (start === end) return undefined;
    const stretch = this.#stretches[blockRow & (ROWS_KEPT - 1)];
    const firstSlot = slot - (slot % Math.min(BLOCKS_A_READ, side));
    if (stretch.tile !== tile || stretch.firstSlot !== firstSlot) this.#read(stretch, tile, firstSlot);
    const skipped = offsets[partsBefore[firstSlot]];
    return stretch.bytes.subarray(start - skipped, end - skipped);
  }

  #open(column: number, row: number): OpenTile | undefined {
    const name = tileName(column, row);
    return this.#tiles.has(name)
      ? openTile(this.packs.open(this.folder + sep + name, TILE), this.#side ** 2)
      : undefined;
  }

  #read(stretch: Stretch, tile: OpenTile, firstSlot: number): void {
    const { pack, partsBefore } = tile;
    const first = partsBefore[firstSlot];
    const end = partsBefore[Math.min(firstSlot + Math.min(BLOCKS_A_READ, this.#side), this.#side ** 2)];
    const length = pack.offsets[end] - pack.offsets[first];
    if (stretch.bytes.length < length) stretch.bytes = new Uint8Array(length + (length >> 1));
    // If the read fails, the stretch holds nothing.
    stretch.tile = undefined;
    this.packs.read(pack, first, end - 1, stretch.bytes);
    stretch.tile = tile;
    stretch.firstSlot = firstSlot;
  }
}
