import type { Grid, Tile } from '../../core/grid.js';
import type { Run } from '../../store/formats/packs.js';
import type { JobFolders } from '../../store/layout.js';
import { writeRun } from '../../store/run.js';
import { tileName } from '../../store/tiles.js';
import { sharedWindow, type BinScales } from '../../wasm/window/window.js';
import { pointBuffer, spillOf, spillTarget } from '../task-files.js';

export interface BinTask {
  folders: JobFolders;
  source: number | undefined;
  grid: Grid;
  scales: BinScales;
  tile: Tile;
}

/** Spills the means of a tile's bins, which stand in for its points at this level and above. */
export async function bin({ folders, source, grid, scales, tile }: BinTask): Promise<{ runs: Run[] }> {
  const stride = scales.mostWeight > 0 ? 5 : 4;
  let filled = 0;
  sharedWindow().bin(grid, tile, scales, spillOf(folders, source).points, (row) => {
    pointBuffer(filled + row.values.length).set(row.values, filled);
    filled += row.values.length;
  });
  if (filled === 0) return { runs: [] };
  const means = { values: pointBuffer(filled), stride };
  return { runs: [await writeRun(...spillTarget(folders, tile.level), tileName(tile.column, tile.row), means)] };
}
