// Drives the method's schedule on disk. Each set of passes waits for the one before, whose files it reads.
import { mkdirSync, rmSync } from 'node:fs';
import { tileName } from '../../core/grid.js';
import { sumOver } from '../../core/numbers.js';
import { drive } from '../../methods/driver.js';
import { methodNamed } from '../../methods/index.js';
import type { Model } from '../../methods/model.js';
import type { Layout, PassSet, TileOutcome } from '../../methods/passes.js';
import type { FinishedJob } from '../../store/job.js';
import { levelFolder } from '../../store/layout.js';
import { writeLevelIndex } from '../../store/tiles.js';
import type { Job } from '../job.js';
import type { Plan } from './plan.js';

/** `onLevel` is told of each level once it and all above it can be read, if the method fits coarse to fine. */
export async function fitSurface(
  job: Job,
  { model, layout, count }: Plan,
  onLevel?: (level: number) => void,
): Promise<Pick<FinishedJob, 'model' | 'blocks' | 'tally'>> {
  const advance = job.progressOver('fit', count);
  const mostBlocks = new Array<number>(model.topLevel + 1).fill(0);
  let small: TileOutcome[][][] | undefined;
  const method = methodNamed(model.method);
  const finished = await drive(method.schedule(model, layout), async (set) => {
    if (set.isSmall) small ??= await fitSmallLevels(job, model, layout);
    const outcomes = set.isSmall ? small!.shift()! : await runPasses(job, set, advance);
    if (set.isSmall) advance(sumOver(outcomes.flat(), (outcome) => set.shareOf(outcome)));
    set.passes.forEach(({ level }, k) => {
      const down = model.topLevel - level;
      mostBlocks[down] = Math.max(
        mostBlocks[down] ?? 0,
        sumOver(outcomes[k], ({ blocks }) => blocks),
      );
    });
    if (method.readsBinMeans) onLevel?.(set.passes[0].level);
    return outcomes;
  });
  advance(1);
  return { ...finished, blocks: mostBlocks.reverse() };
}

async function fitSmallLevels(job: Job, model: Model, layout: Layout): Promise<TileOutcome[][][]> {
  const { folders } = job;
  layout.levels!.forEach(
    ({ isSmall }, level) => isSmall && mkdirSync(levelFolder(folders, level), { recursive: true }),
  );
  return (await job.once('fit', 'small', () => job.executor.run('fitSmall', { folders, model, layout }))).sets;
}

async function runPasses(job: Job, set: PassSet, advance: (share: number) => void): Promise<TileOutcome[][]> {
  const { folders } = job;
  const { model, passes } = set;
  const outcomes = passes.map((): TileOutcome[] => []);
  const tasks = passes.flatMap(({ tiles, ...pass }, k) => tiles.map((at, i) => ({ pass, at, k, i })));
  for (const pass of passes) mkdirSync(levelFolder(folders, pass.level, pass), { recursive: true });
  await job.forEach(tasks, async ({ pass, at: [column, row], k, i }) => {
    const { stack = 'level', level, cells } = pass;
    const run = () => job.executor.run('fit', { folders, model, pass, tile: { level, cells, column, row } });
    outcomes[k][i] = await job.once<TileOutcome>(`${stack}-${level}`, tileName(column, row), run);
    advance(set.shareOf(outcomes[k][i]));
  });
  await job.forEach(passes.entries(), async ([k, pass]) => {
    await writeLevelIndex(folders, pass, outcomes[k]);
    // Every task that reads it is in the ledger.
    if (pass.replaces)
      rmSync(levelFolder(folders, pass.level, { stack: pass.replaces, isScratch: true }), {
        recursive: true,
        force: true,
      });
  });
  return outcomes;
}
