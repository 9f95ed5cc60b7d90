import { BINS_PER_CELL_SIDE, type Grid, type Tile } from '../../geometry/grid.js';
import { sharedWindow, type HeightSteps } from '../../kernels/window.js';
import type { JobPlace } from '../../store/layout.js';
import { writeRun, type Run } from '../../store/spill.js';
import { tileName } from '../../store/tiles.js';
import { pointBuffer, spillOf, spillTarget } from './context.js';

export interface BinTask {
  place: JobPlace;
  source: number | undefined;
  grid: Grid;
  heights: HeightSteps;
  tile: Tile;
}

/** Spills the means of a tile's bins, which stand in for its points at this level and above. */
export async function bin({ place, source, grid, heights, tile }: BinTask): Promise<{ runs: Run[] }> {
  const values = pointBuffer(4 * (BINS_PER_CELL_SIDE * tile.cells) ** 2);
  let filled = 0;
  sharedWindow().bin(grid, tile, heights, spillOf(place, source).points, (row) => {
    values.set(row.values, filled);
    filled += row.values.length;
  });
  if (filled === 0) return { runs: [] };
  const means = { values: values.subarray(0, filled), stride: 4 };
  return { runs: [await writeRun(...spillTarget(place, tile.level), tileName(tile.column, tile.row), means)] };
}
