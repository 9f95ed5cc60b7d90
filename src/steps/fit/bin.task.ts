import type { Bounds } from '../../core/bounds.js';
import { cellsPerUnit, squaresTouching, tileName, TileSet, type Grid, type Tile } from '../../core/grid.js';
import { pointsOf, type Points } from '../../core/points.js';
import type { Run } from '../../store/formats/packs.js';
import type { JobFolders } from '../../store/layout.js';
import { writeRun } from '../../store/run.js';
import { columnsOfMeans, TileWindow, type BinScales } from '../../wasm/window/window.js';
import { withWorkspace } from '../../wasm/workspace.js';
import { runTarget, spillOf } from '../task-files.js';

export interface LocateTask {
  folders: JobFolders;
  source: number | undefined;
  runs: Run[];
  grid: Grid;
  level: number;
  cells: number;
}

/** Finds the tiles that may hold points of some runs. It reads only buckets that sprawl over many tiles. */
export function locate({ folders, source, runs, grid, level, cells }: LocateTask): { tiles: [number, number][] } {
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
  withWorkspace((workspace) => {
    const spill = spillOf(workspace, folders, source);
    for (const run of runs) spill.readRun(run, run.bounds, addEach, sprawls);
  });
  return { tiles: tiles.toArray() };
}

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
