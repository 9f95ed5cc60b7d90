import { join } from 'node:path';
import { BLOCK_CELLS, type Tile } from '../geometry/grid.js';
import type { Block, BlockSource, Model } from '../methods/method.js';
import { draftFolder, levelFolder, type JobPlace, type LayerPlace } from './layout.js';
import { writePack, type Pack, type PackReader } from './pack.js';

/*
 * A level is a folder of tiles and an index that names them, so that a lost file is not mistaken for empty ground.
 * A tile is a pack with a part for each of its blocks, row by row from the south. An absent block's part is empty.
 */
export const INDEX = 'index';
const ABSENT = new Uint8Array(0);

export interface LevelIndex {
  cells: number;
  tiles: string[];
}

export function tileName(column: number, row: number): string {
  return `${column}_${row}`;
}

/** Writes the tile unless it has no blocks, and resolves to the blocks' columns and rows. */
export async function writeTile(
  place: JobPlace,
  tile: Tile,
  blocks: Iterable<Block>,
  within?: LayerPlace,
): Promise<[number, number][]> {
  const side = tile.cells / BLOCK_CELLS;
  const parts = new Array<Uint8Array>(side * side).fill(ABSENT);
  const written: [number, number][] = [];
  for (const { column, row, record } of blocks) {
    parts[(row - tile.row * side) * side + column - tile.column * side] = record;
    written.push([column, row]);
  }
  if (written.length > 0) {
    const path = join(levelFolder(place, tile.level, within), tileName(tile.column, tile.row));
    await writePack(path, draftFolder(place.store), null, parts);
  }
  return written;
}

export function writeLevelIndex(place: JobPlace, level: number, index: LevelIndex, within?: LayerPlace): Promise<void> {
  return writePack(join(levelFolder(place, level, within), INDEX), draftFolder(place.store), index);
}

/** Reads the blocks of any level whose index has been written. */
export function storedBlocks(packs: PackReader, place: JobPlace, { topLevel, layers }: Model): BlockSource {
  const readers: Record<string, LevelReader[]> = {};
  const folderOf = (level: number, layer?: string): string =>
    levelFolder(place, level, layer ? { layer, isScratch: layers![layer].isScratch } : undefined);
  return (level, column, row, layer) =>
    ((readers[layer ?? ''] ??= [])[topLevel - level] ??= new LevelReader(packs, folderOf(level, layer))).block(
      column,
      row,
    );
}

/** The folders of all the levels of a finished surface. */
export function levelFolders(place: JobPlace, { topLevel, layers }: Model): string[] {
  if (!layers) return Array.from({ length: topLevel + 1 }, (_, level) => levelFolder(place, level));
  return Object.entries(layers).flatMap(([layer, { levels, isScratch }]) =>
    levels.map((level) => levelFolder(place, level, { layer, isScratch })),
  );
}

/** Blocks are read this many of a row at a time, as neighbours are wanted together and each read has a fixed cost. */
const BLOCKS_A_READ = 8;
const ROWS_KEPT = 4;

interface Stretch {
  pack: Pack<null> | undefined;
  first: number;
  bytes: Uint8Array;
}

class LevelReader {
  readonly #stretches = Array.from({ length: ROWS_KEPT }, (): Stretch => ({
    pack: undefined,
    first: 0,
    bytes: ABSENT,
  }));
  readonly #side: number;
  readonly #tiles: Set<string>;
  #last: { column: number; row: number; pack: Pack<null> | undefined } | undefined;

  constructor(
    private readonly packs: PackReader,
    private readonly folder: string,
  ) {
    const { cells, tiles } = packs.open<LevelIndex>(join(folder, INDEX)).meta;
    this.#side = cells / BLOCK_CELLS;
    this.#tiles = new Set(tiles);
  }

  block(blockColumn: number, blockRow: number): Uint8Array | undefined {
    const side = this.#side;
    const column = Math.floor(blockColumn / side);
    const row = Math.floor(blockRow / side);
    if (this.#last?.column !== column || this.#last.row !== row) {
      const name = tileName(column, row);
      this.#last = { column, row, pack: this.#tiles.has(name) ? this.packs.open(join(this.folder, name)) : undefined };
    }
    const { pack } = this.#last;
    const part = (blockRow - row * side) * side + blockColumn - column * side;
    if (!pack || pack.offsets[part] === pack.offsets[part + 1]) return undefined;
    const stretch = this.#stretches[blockRow & (ROWS_KEPT - 1)];
    const count = Math.min(BLOCKS_A_READ, side);
    const first = part - (part % count);
    if (stretch.pack !== pack || stretch.first !== first) {
      const bytes = this.packs.read(pack, first, Math.min(first + count, side * side) - 1);
      if (stretch.bytes.length < bytes.length) stretch.bytes = new Uint8Array(bytes.length);
      stretch.bytes.set(bytes);
      stretch.pack = pack;
      stretch.first = first;
    }
    const start = pack.offsets[first];
    return stretch.bytes.subarray(pack.offsets[part] - start, pack.offsets[part + 1] - start);
  }
}
