import type { Grid, Tile } from '../../geometry/grid.js';
import { sharedWindow, type BinScales } from '../../kernels/window.js';
import type { JobPlace } from '../../store/layout.js';
import { writeRun, type Run } from '../../store/run.js';
import { tileName } from '../../store/tiles.js';
import { pointBuffer, spillOf, spillTarget } from './context.js';

export interface BinTask {
  place: JobPlace;
  source: number | undefined;
  grid: Grid;
  scales: BinScales;
  tile: Tile;
}

/** Spills the means of a tile's bins, which stand in for its points at this level and above. */
export async function bin({ place, source, grid, scales, tile }: BinTask): Promise<{ runs: Run[] }> {
  const stride = scales.mostWeight > 0 ? 5 : 4;
  let filled = 0;
  sharedWindow().bin(grid, tile, scales, spillOf(place, source).points, (row) => {
    pointBuffer(filled + row.values.length).set(row.values, filled);
    filled += row.values.length;
  });
  if (filled === 0) return { runs: [] };
  const means = { values: pointBuffer(filled), stride };
  return { runs: [await writeRun(...spillTarget(place, tile.level), tileName(tile.column, tile.row), means)] };
}
