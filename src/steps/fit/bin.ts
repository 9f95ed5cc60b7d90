// Walks a plan's stages, tile by tile. Each stage waits for the one before, whose files it reads.
import { mkdirSync } from 'node:fs';
import type { Bounds } from '../../core/bounds.js';
import { TileSet, type Tile } from '../../core/grid.js';
import { forEachAtOnce } from '../../engine/concurrency.js';
import type { Run } from '../../store/formats/packs.js';
import { draftFolder, levelFolder, spillFolder } from '../../store/layout.js';
import { withSpill, writeCatalogue } from '../../store/spill.js';
import { tileName, writeLevelIndex } from '../../store/tiles.js';
import type { Job } from '../job.js';
import type { Fit } from './fit.task.js';
import type { LevelPlan, Plan } from './plan.js';

const RUNS_TO_LOCATE_AT_ONCE = 16;

/** Called with each share of a stage's work that is finished. */
type Advance = (work: number) => void;

export async function binLevels(job: Job, plan: Plan): Promise<void> {
  const { folders } = job;
  const advance = progressOver(job, plan, 'bin', plan.binning);
  for (const stage of plan.binning) {
    const { level, source } = stage;
    const name = `bin-${level}`;
    mkdirSync(spillFolder(folders, level), { recursive: true });
    await locateTiles(job, plan, stage, name);
    const runs: Run[] = [];
    await forEachTile(job, stage, name, advance, async (tile, task) => {
      const run = () => job.executor.run('bin', { folders, source, grid: plan.model, scales: plan.scales, tile });
      runs.push(...(await job.once(name, task, run)).runs);
    });
    runs.sort((a, b) => (a.name < b.name ? -1 : 1));
    await writeCatalogue(spillFolder(folders, level), draftFolder(folders.store), runs);
  }
}

/** Returns the number of blocks on each level, from the finest, and the sum of what the method counted. */
export async function fitLevels(job: Job, plan: Plan): Promise<{ blocks: number[]; tally: number[] }> {
  const { folders } = job;
  const { model, fitting, together } = plan;
  const advance = progressOver(job, plan, 'fit', fitting);
  const blocksByLevel = fitting.map(() => 0);
  const total: number[] = [];
  const count = ({ blocks, tally }: Fit, topLevel: number): void => {
    blocks.forEach((each, i) => (blocksByLevel[topLevel - i] += each));
    tally.forEach((each, i) => (total[i] = (total[i] ?? 0) + each));
  };
  const cellsOf = (i: number): number => fitting[Math.min(i, fitting.length - 1)].tileCells;
  for (const { level } of fitting) mkdirSync(levelFolder(folders, level), { recursive: true });

  const [tiles, below] = [topTiles(plan), `fit-${model.topLevel - together}`];
  if (together === 0) await job.ledger.commit('plan', 'top', {}, { stage: job.stage(below), tiles });
  else {
    const stages = fitting.slice(0, together);
    const run = () => job.executor.run('fitCoarse', { folders, model, stages, tiles, finerCells: cellsOf(together) });
    count(await job.once<Fit>('fit', 'coarse', run, below), model.topLevel);
    advance(stages.reduce((sum, { work }) => sum + work, 0));
  }
  for (let i = together; i < fitting.length; i++) {
    const stage = fitting[i];
    const { level, source, windowCells } = stage;
    const name = `fit-${level}`;
    const stored: string[] = [];
    await forEachTile(job, stage, name, advance, async (tile, task) => {
      const run = () =>
        job.executor.run('fit', { folders, source, model, tile, windowCells, finerCells: cellsOf(i + 1) });
      const fit = await job.once<Fit>(name, task, run, `fit-${level - 1}`);
      if (fit.blocks[0] > 0) stored.push(task);
      count(fit, level);
    });
    await writeLevelIndex(folders, level, { cells: stage.tileCells, tiles: stored.sort() });
  }
  return { blocks: blocksByLevel, tally: total };
}

function topTiles({ extent, fitting }: Plan): [number, number][] {
  const tiles = new TileSet();
  tiles.addRange(extent.cells.map((cell) => Math.floor(cell / fitting[0].tileCells)) as Bounds);
  return tiles.toArray();
}

/** Enters in the ledger's grid index the tiles of a stage that hold any of its source. */
async function locateTiles(job: Job, plan: Plan, { level, source, tileCells }: LevelPlan, name: string): Promise<void> {
  const { folders } = job;
  const runs = withSpill(spillFolder(folders, source), (spill) => spill.runs);
  const firsts = runs.map((_, i) => i).filter((i) => i % RUNS_TO_LOCATE_AT_ONCE === 0);
  await forEachAtOnce(firsts, job.executor.slots, job.signal, async (first) => {
    const some = runs.slice(first, first + RUNS_TO_LOCATE_AT_ONCE);
    const run = () =>
      job.executor.run('locate', { folders, source, runs: some, grid: plan.model, level, cells: tileCells });
    await job.once(`locate-${level}`, String(first), run, name);
  });
}

async function forEachTile(
  job: Job,
  { level, tileCells, work }: LevelPlan,
  name: string,
  advance: Advance,
  visit: (tile: Tile, task: string) => Promise<void>,
): Promise<void> {
  const count = await job.ledger.countTiles(job.stage(name));
  if (count === 0) advance(work);
  await forEachAtOnce(job.ledger.tiles(job.stage(name)), job.executor.slots, job.signal, async ([column, row]) => {
    await visit({ level, cells: tileCells, column, row }, tileName(column, row));
    advance(work / count);
  });
}

/** Reports a phase's work as a share of the points. */
function progressOver(job: Job, plan: Plan, phase: 'bin' | 'fit', stages: LevelPlan[]): Advance {
  const total = plan.count;
  const allWork = stages.reduce((sum, { work }) => sum + work, 0);
  let finished = 0;
  const advance: Advance = (work) => {
    finished += work;
    job.report({ phase, done: Math.min(Math.round((total * finished) / allWork), total), total, unit: 'points' });
  };
  if (stages.length > 0) advance(0);
  return advance;
}
