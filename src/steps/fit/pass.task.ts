import type { Tile } from '../../core/grid.js';
import { methodNamed } from '../../methods/index.js';
import {
  newNotes,
  outcomeOf,
  type LayeredMethod,
  type Model,
  type Pass,
  type TileOutcome,
} from '../../methods/method.js';
import type { JobFolders } from '../../store/layout.js';
import { storedBlocks, writeTile } from '../../store/tiles.js';
import { packs, spillOf } from '../task-files.js';

export interface PassTask {
  folders: JobFolders;
  model: Model;
  pass: Pass;
  tile: Tile;
}

/** Does one tile of a pass, and writes it to the pass's layer. */
export async function pass({ folders, model, pass, tile }: PassTask): Promise<TileOutcome> {
  const notes = newNotes();
  const blocks = storedBlocks(packs, folders, model);
  const { points } = spillOf(folders, undefined);
  const made = (methodNamed(model.method) as LayeredMethod).runPass({ model, pass, tile, points, blocks, notes });
  return outcomeOf(tile, (await writeTile(folders, tile, made, pass)).length, notes);
}
