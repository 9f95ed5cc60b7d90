import { BLOCK_CELLS, TileSet, type Tile } from '../../geometry/grid.js';
import { methodNamed } from '../../methods/index.js';
import type { Field, Model } from '../../methods/method.js';
import type { JobPlace } from '../../store/layout.js';
import { storedBlocks, writeTile } from '../../store/tiles.js';
import { packs, spillOf } from './context.js';

export interface FitTask {
  place: JobPlace;
  source: number | undefined;
  model: Model;
  tile: Tile;
  /** The size of the tiles on the level below. */
  finerCells: number;
}

let coarser: { id: string; field: Field } | undefined;

/** Fits one tile and writes it. Its `tiles` are those of the level below that lie under its blocks. */
export async function fit(task: FitTask): Promise<{ blocks: number; tiles: [number, number][] }> {
  const { place, source, model, tile, finerCells } = task;
  const method = methodNamed(model.method);
  if (coarser?.id !== place.id) coarser = { id: place.id, field: method.field(model, storedBlocks(packs, place)) };
  const blocks = await writeTile(
    place,
    tile,
    method.fitTile(model, tile, spillOf(place, source).points, coarser.field),
  );
  const below = new TileSet();
  const toTile = (block: number): number => Math.floor((block * BLOCK_CELLS) / finerCells);
  for (const [column, row] of tile.level > 0 ? blocks : []) {
    below.addRange([toTile(2 * column), toTile(2 * row), toTile(2 * column + 1), toTile(2 * row + 1)]);
  }
  return { blocks: blocks.length, tiles: below.toArray() };
}
