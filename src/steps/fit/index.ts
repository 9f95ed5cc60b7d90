// Runs the passes of a layered method. Each batch waits for the one before, whose files it reads.
import { mkdirSync, rmSync } from 'node:fs';
import { forEachAtOnce } from '../../engine/concurrency.js';
import type { LayeredMethod, Model, TileOutcome } from '../../methods/method.js';
import { levelFolder } from '../../store/layout.js';
import { tileName, writeLevelIndex } from '../../store/tiles.js';
import type { Job } from '../job.js';
import type { Plan } from './plan.js';

/** Returns the model with its layers, and the most blocks that any layer has on each level, from the finest. */
export async function runPasses(
  job: Job,
  method: LayeredMethod,
  plan: Plan,
  tileCells: number,
): Promise<{ model: Model; blocks: number[] }> {
  const { folders } = job;
  const total = plan.count;
  const report = (done: number): void =>
    job.report({ phase: 'fit', done: Math.min(Math.round(done), total), total, unit: 'points' });
  const course = method.passes(plan.model, tileCells);
  const mostBlocks: number[] = [];
  let outcomes: TileOutcome[][] = [];
  let swept = 0;
  report(0);
  for (;;) {
    const next = course.next(outcomes);
    if (next.done) {
      report(total);
      return { model: next.value, blocks: Array.from(mostBlocks, (count) => count ?? 0).reverse() };
    }
    const { model, passes } = next.value;
    const results = (outcomes = passes.map((): TileOutcome[] => []));
    const tasks = passes.flatMap(({ tiles, ...pass }, k) => tiles.map((at, i) => ({ pass, at, k, i })));
    for (const pass of passes) mkdirSync(levelFolder(folders, pass.level, pass), { recursive: true });
    await forEachAtOnce(tasks, job.executor.slots, job.signal, async ({ pass, at: [column, row], k, i }) => {
      const { stack, level, cells } = pass;
      const run = () => job.executor.run('pass', { folders, model, pass, tile: { level, cells, column, row } });
      results[k][i] = await job.once<TileOutcome>(`${stack}-${level}`, tileName(column, row), run);
      report((swept += results[k][i].points) / method.sweeps(model));
    });
    await forEachAtOnce(passes.entries(), job.executor.slots, job.signal, async ([k, pass]) => {
      const { level, cells, replaces } = pass;
      const tiles = results[k].filter(({ blocks }) => blocks > 0).map(({ tile }) => tileName(...tile));
      await writeLevelIndex(folders, level, { cells, tiles: tiles.sort() }, pass);
      const blocks = results[k].reduce((sum, outcome) => sum + outcome.blocks, 0);
      mostBlocks[model.topLevel - level] = Math.max(mostBlocks[model.topLevel - level] ?? 0, blocks);
      // Every task that reads it is in the ledger.
      if (replaces)
        rmSync(levelFolder(folders, level, { stack: replaces, isScratch: true }), { recursive: true, force: true });
    });
  }
}
