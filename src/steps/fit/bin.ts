// Spills the means of the points on the bins of some levels, so that the coarse levels need not read every point.
import { mkdirSync } from 'node:fs';
import { tileName, type Grid } from '../../core/grid.js';
import type { Run } from '../../store/formats/packs.js';
import { draftFolder, spillFolder } from '../../store/layout.js';
import { withSpill, writeCatalogue } from '../../store/spill.js';
import type { Job } from '../job.js';
import type { LevelPlan, Plan } from './plan.js';

const RUNS_TO_LOCATE_AT_ONCE = 16;

export async function binLevels(job: Job, { model: grid, binning, scales, count }: Plan): Promise<void> {
  if (binning.length === 0) return;
  const { folders, ledger } = job;
  const advance = job.progressOver('bin', count);
  for (const plan of binning) {
    const { level, source, cells, share } = plan;
    const name = `bin-${level}`;
    mkdirSync(spillFolder(folders, level), { recursive: true });
    await locateTiles(job, grid, plan, name);
    const runs: Run[] = [];
    const tiles = await ledger.countTiles(job.stage(name));
    await job.forEach(ledger.tiles(job.stage(name)), async ([column, row]) => {
      const run = () => job.executor.run('bin', { folders, source, grid, scales, tile: { level, cells, column, row } });
      runs.push(...(await job.once(name, tileName(column, row), run)).runs);
      advance(share / tiles);
    });
    runs.sort((a, b) => (a.name < b.name ? -1 : 1));
    await writeCatalogue(spillFolder(folders, level), draftFolder(folders.store), runs);
  }
}

/** Enters in the ledger's grid index, under `name`, the tiles that hold any of a level's source. */
export async function locateTiles(
  job: Job,
  grid: Grid,
  { level, source, cells }: Pick<LevelPlan, 'level' | 'source' | 'cells'>,
  name: string,
): Promise<void> {
  const { folders } = job;
  const runs = withSpill(spillFolder(folders, source), (spill) => spill.runs);
  const firsts = runs.map((_, i) => i).filter((i) => i % RUNS_TO_LOCATE_AT_ONCE === 0);
  await job.forEach(firsts, async (first) => {
    const task = { folders, source, runs: runs.slice(first, first + RUNS_TO_LOCATE_AT_ONCE), grid, level, cells };
    await job.once(`locate-${level}`, String(first), () => job.executor.run('locate', task), name);
  });
}
