import { tileName, type Grid, type Tile } from '../../core/grid.js';
import { pointsOf } from '../../core/points.js';
import type { Run } from '../../store/formats/packs.js';
import type { JobFolders } from '../../store/layout.js';
import { writeRun } from '../../store/run.js';
import { columnsOfMeans, TileWindow, type BinScales } from '../../wasm/window/window.js';
import { withWorkspace } from '../../wasm/workspace.js';
import { runTarget, spillOf } from '../task-files.js';

export interface BinTask {
  folders: JobFolders;
  source: number | undefined;
  grid: Grid;
  scales: BinScales;
  tile: Tile;
}

/** Spills the means of a tile's bins, which stand in for its points at this level and above. */
export function bin({ folders, source, grid, scales, tile }: BinTask): Promise<{ runs: Run[] }> {
  return withWorkspace(async (workspace) => {
    let filled = 0;
    new TileWindow(workspace, grid, tile, 0, scales).bin(spillOf(workspace, folders, source).points, ({ values }) => {
      workspace.doubles('points', filled + values.length).set(values, filled);
      filled += values.length;
    });
    if (filled === 0) return { runs: [] };
    const means = pointsOf(workspace.doubles('points', filled), columnsOfMeans(scales));
    return {
      runs: [await writeRun(workspace, runTarget(folders, tileName(tile.column, tile.row), tile.level), means)],
    };
  });
}
