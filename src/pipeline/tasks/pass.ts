import type { Tile } from '../../geometry/grid.js';
import { methodNamed } from '../../methods/index.js';
import {
  newNotes,
  outcomeOf,
  type LayeredMethod,
  type Model,
  type Pass,
  type TileOutcome,
} from '../../methods/method.js';
import type { JobPlace } from '../../store/layout.js';
import { storedBlocks, writeTile } from '../../store/tiles.js';
import { packs, spillOf } from './context.js';

export interface PassTask {
  place: JobPlace;
  model: Model;
  pass: Pass;
  tile: Tile;
}

/** Does one tile of a pass, and writes it to the pass's layer. */
export async function pass({ place, model, pass, tile }: PassTask): Promise<TileOutcome> {
  const notes = newNotes();
  const blocks = storedBlocks(packs, place, model);
  const { points } = spillOf(place, undefined);
  const made = (methodNamed(model.method) as LayeredMethod).runPass({ model, pass, tile, points, blocks, notes });
  return outcomeOf(tile, (await writeTile(place, tile, made, pass)).length, notes);
}
