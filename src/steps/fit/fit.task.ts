import { BLOCK_CELLS, TileSet, type Tile } from '../../core/grid.js';
import { forEachAtOnce } from '../../engine/concurrency.js';
import { methodNamed } from '../../methods/index.js';
import {
  tilesUnder,
  type Block,
  type BlockSource,
  type Fitted,
  type Method,
  type Model,
} from '../../methods/method.js';
import type { JobFolders } from '../../store/layout.js';
import { tileName, writeLevelIndex, writeTile } from '../../store/tiles.js';
import { fittedOf, spillOf } from '../task-files.js';
import type { LevelPlan } from './plan.js';

const WRITES_AT_ONCE = 16;

interface Fitting {
  folders: JobFolders;
  model: Model;
  /** The size of the tiles on the level below. */
  finerCells: number;
}

export interface FitTask extends Fitting, Pick<LevelPlan, 'source' | 'windowCells'> {
  tile: Tile;
}

export interface CoarseTask extends Fitting {
  /** From the top level down, and that level's tiles. */
  stages: LevelPlan[];
  tiles: [column: number, row: number][];
}

export interface Fit {
  /** For each level that was fitted, from the coarsest. */
  blocks: number[];
  tally: number[];
}

/** `tiles` are those of the level below that lie under the blocks. */
type Outcome = Fit & { tiles: [number, number][] };

/** Fits one tile and writes it. */
export async function fit(task: FitTask): Promise<Outcome> {
  const { folders, model, tile, finerCells } = task;
  const tally: number[] = [];
  const blocks = fitWindows(task, fittedOf(folders, model), tally);
  await writeTile(folders, tile, blocks);
  return { blocks: [blocks.length], tally, tiles: tile.level > 0 ? tilesBelow(blocks, finerCells) : [] };
}

/** Fits the coarsest levels whole, each from the others' blocks in memory, and then writes them with their indexes. */
export async function fitCoarse({ folders, model, stages, tiles, finerCells }: CoarseTask): Promise<Outcome> {
  const records = new Map<string, Uint8Array>();
  const held: BlockSource = (level, column, row) => records.get(`${level} ${column} ${row}`);
  const above = { blocks: held, field: methodNamed(model.method).field(model, held) };
  const outcome: Outcome = { blocks: [], tally: [], tiles };
  const writes: (() => Promise<unknown>)[] = [];
  for (const [i, { level, source, tileCells: cells, windowCells }] of stages.entries()) {
    const made: Block[] = [];
    const names: string[] = [];
    for (const [column, row] of outcome.tiles) {
      const tile = { level, cells, column, row };
      const blocks = fitWindows({ folders, model, source, windowCells, tile }, above, outcome.tally);
      if (blocks.length > 0) names.push(tileName(column, row));
      writes.push(() => writeTile(folders, tile, blocks));
      made.push(...blocks);
    }
    for (const { column, row, record } of made) records.set(`${level} ${column} ${row}`, record);
    writes.push(() => writeLevelIndex(folders, level, { cells, tiles: names.sort() }));
    outcome.blocks.push(made.length);
    outcome.tiles = level > 0 ? tilesBelow(made, stages.at(i + 1)?.tileCells ?? finerCells) : [];
  }
  await forEachAtOnce(writes, WRITES_AT_ONCE, undefined, async (write) => void (await write()));
  return outcome;
}

function fitWindows(
  { folders, model, source, windowCells, tile }: Omit<FitTask, 'finerCells'>,
  above: Fitted,
  tally: number[],
): Block[] {
  const method = methodNamed(model.method) as Method;
  const { points } = spillOf(folders, source);
  const side = tile.cells / windowCells;
  const blocks: Block[] = [];
  for (let i = 0; i < side * side; i++) {
    const [column, row] = [side * tile.column + (i % side), side * tile.row + Math.floor(i / side)];
    const window = { level: tile.level, cells: windowCells, column, row, hasCoarseBins: source === tile.level + 1 };
    for (const block of method.fitTile(model, window, points, above, tally)) blocks.push(block);
  }
  return blocks;
}

function tilesBelow(blocks: Block[], finerCells: number): [number, number][] {
  const below = new TileSet();
  for (const { column, row } of blocks) below.addRange(tilesUnder(column, row, finerCells / BLOCK_CELLS));
  return below.toArray();
}
