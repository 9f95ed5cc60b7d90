import type { Tile } from '../../core/grid.js';
import { forEachAtOnce } from '../../engine/concurrency.js';
import { drive, fitPassTile, MemoryFit } from '../../methods/driver.js';
import { methodNamed } from '../../methods/index.js';
import type { Model } from '../../methods/model.js';
import type { Layout, Pass, TileOutcome } from '../../methods/passes.js';
import type { JobFolders } from '../../store/layout.js';
import { writeLevelIndex, writeTile } from '../../store/tiles.js';
import { withWorkspace } from '../../wasm/workspace.js';
import { fittedOf, spillOf } from '../task-files.js';

const WRITES_AT_ONCE = 16;

interface FitTask {
  folders: JobFolders;
  model: Model;
}

/** Does one tile of a pass, and writes it. */
export async function fit({ folders, model, pass, tile }: FitTask & { pass: Pass; tile: Tile }): Promise<TileOutcome> {
  const { blocks, outcome } = withWorkspace((workspace) => {
    const { points } = spillOf(workspace, folders, pass.source);
    return fitPassTile(methodNamed(model.method), {
      model,
      pass,
      tile,
      points,
      workspace,
      ...fittedOf(folders, model),
    });
  });
  await writeTile(folders, tile, blocks, pass);
  return outcome;
}

/** Does all of the schedule's small sets of passes in memory, and writes them. Gives each set's outcomes in turn. */
export async function fitSmall({
  folders,
  model,
  layout,
}: FitTask & { layout: Layout }): Promise<{ sets: TileOutcome[][][] }> {
  const method = methodNamed(model.method);
  const sets: TileOutcome[][][] = [];
  const writes: (() => Promise<void>)[] = [];
  withWorkspace((workspace) => {
    const held = new MemoryFit(
      workspace,
      method,
      (source) => spillOf(workspace, folders, source).points,
      (pass, tile, blocks) => writes.push(() => writeTile(folders, tile, blocks, pass)),
    );
    drive(method.schedule(model, layout), (set) => {
      if (!set.isSmall) return [[]];
      const outcomes = held.run(set);
      sets.push(outcomes);
      writes.push(...set.passes.map((pass, k) => () => writeLevelIndex(folders, pass, outcomes[k])));
      return outcomes;
    });
  });
  await forEachAtOnce(writes, WRITES_AT_ONCE, undefined, (write) => write());
  return { sets };
}
