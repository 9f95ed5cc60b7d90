import type { Bounds } from '../../geometry/bounds.js';
import { cellsPerUnit, squaresTouching, TileSet, type Grid } from '../../geometry/grid.js';
import type { Points } from '../../geometry/points.js';
import type { JobPlace } from '../../store/layout.js';
import type { Run } from '../../store/run.js';
import { spillOf } from './context.js';

export interface LocateTask {
  place: JobPlace;
  source: number | undefined;
  runs: Run[];
  grid: Grid;
  level: number;
  cells: number;
}

/** Finds the tiles that may hold points of some runs. It reads only buckets that sprawl over many tiles. */
export function locate({ place, source, runs, grid, level, cells }: LocateTask): { tiles: [number, number][] } {
  const tiles = new TileSet();
  const scale = cellsPerUnit(grid, level) / cells;
  const sprawls = (bucket: Bounds): boolean => {
    const range = squaresTouching(grid, level, cells, bucket);
    if (range[2] - range[0] > 1 || range[3] - range[1] > 1) return true;
    tiles.addRange(range);
    return false;
  };
  const addEach = ({ values, stride }: Points): void => {
    for (let at = 0; at < values.length; at += stride) {
      tiles.add(Math.floor(values[at] * scale), Math.floor(values[at + 1] * scale));
    }
  };
  const spill = spillOf(place, source);
  for (const run of runs) spill.readRun(run, run.bounds, addEach, sprawls);
  return { tiles: tiles.toArray() };
}
