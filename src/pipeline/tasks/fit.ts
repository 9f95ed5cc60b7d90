import { BLOCK_CELLS, TileSet, type Tile } from '../../geometry/grid.js';
import { methodNamed } from '../../methods/index.js';
import { tilesUnder, type Method, type Model } from '../../methods/method.js';
import type { JobPlace } from '../../store/layout.js';
import { writeTile } from '../../store/tiles.js';
import { fittedOf, spillOf } from './context.js';

export interface FitTask {
  place: JobPlace;
  source: number | undefined;
  model: Model;
  tile: Tile;
  /** The size of the tiles on the level below. */
  finerCells: number;
}

export interface Fit {
  blocks: number;
  tally: number[];
}

/** Fits one tile and writes it. Its `tiles` are those of the level below that lie under its blocks. */
export async function fit(task: FitTask): Promise<Fit & { tiles: [number, number][] }> {
  const { place, source, model, tile, finerCells } = task;
  const tally: number[] = [];
  const fitted = (methodNamed(model.method) as Method).fitTile(
    model,
    tile,
    spillOf(place, source).points,
    fittedOf(place, model),
    tally,
  );
  const blocks = await writeTile(place, tile, fitted);
  const below = new TileSet();
  for (const [column, row] of tile.level > 0 ? blocks : [])
    below.addRange(tilesUnder(column, row, finerCells / BLOCK_CELLS));
  return { blocks: blocks.length, tally, tiles: below.toArray() };
}
