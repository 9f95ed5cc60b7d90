import type { Grid, Tile } from '../../geometry/grid.js';
import { countOf } from '../../geometry/points.js';
import { sharedWindow, type HeightSteps } from '../../kernels/window.js';
import type { JobPlace } from '../../store/layout.js';
import { writeRun, type Run } from '../../store/spill.js';
import { tileName } from '../../store/tiles.js';
import { spillOf, spillTarget } from './context.js';

export interface BinTask {
  place: JobPlace;
  source: number | undefined;
  grid: Grid;
  heights: HeightSteps;
  tile: Tile;
}

/** Spills the means of a tile's bins, which stand in for its points at this level and above. */
export async function bin({ place, source, grid, heights, tile }: BinTask): Promise<{ runs: Run[] }> {
  const means = sharedWindow().bin(grid, tile, 0, heights, spillOf(place, source).points);
  if (countOf(means) === 0) return { runs: [] };
  return { runs: [await writeRun(...spillTarget(place, tile.level), tileName(tile.column, tile.row), means)] };
}
