import type { Bounds } from '../../core/bounds.js';
import type { Grid } from '../../core/grid.js';
import { quantile, significant } from '../../core/numbers.js';
import { countOf, type Points } from '../../core/points.js';
import { footprintEdges, type Scan } from '../../spatial/footprint/edges.js';
import type { DisplayStats, ReadableJob } from '../../store/job.js';
import type { JobFolders } from '../../store/layout.js';
import { writeRegion } from '../../store/regions.js';
import { levelForPixel } from '../../surface/levels.js';
import { StoreReader } from '../../surface/store-reader.js';
import { withWorkspace, type Workspace } from '../../wasm/workspace.js';
import { spillOf } from '../task-files.js';
import { searchRange, type Extremum } from './extremes.js';

export interface FootprintTask {
  folders: JobFolders;
  grid: Grid;
  bounds: Bounds;
  /** The level whose bin means stand in for the points, and the level of the smallest squares to thin them to. */
  source: number | undefined;
  finestLevel: number;
  radius: number;
  /** The edges of water, which is a part of the footprint even where it has no points around it. */
  water: Float64Array;
}

export async function footprint({
  folders,
  grid,
  bounds,
  source,
  finestLevel,
  radius,
  water,
}: FootprintTask): Promise<object> {
  const scanOf = (workspace: Workspace, level?: number): Scan => {
    const spill = spillOf(workspace, folders, level);
    return (visit, wanted) => spill.runs.forEach((run) => spill.readRun(run, run.bounds, visit, wanted));
  };
  const edges = withWorkspace((workspace) =>
    footprintEdges(grid, bounds, finestLevel, scanOf(workspace, source), scanOf(workspace)),
  );
  await writeRegion(folders, 'footprint', { edges: Float64Array.from([...edges, ...water]), radius });
  return {};
}

export interface OverviewTask {
  store: string;
  stored: ReadableJob;
  extrema: Extremum[];
  sample: Points;
}

/** How low and how high the surface goes, and what it is mostly like. */
export function overview({ store, stored, extrema, sample }: OverviewTask): {
  range: [number, number];
  display: DisplayStats;
} {
  const surface = new StoreReader(store, stored);
  const { bounds } = stored.coverage;
  const roughLevel = levelForPixel(stored.model, Math.min(bounds[2] - bounds[0], bounds[3] - bounds[1]) / 256);
  const heightsOn = (level: number) => (places: Points, heights: Float64Array) =>
    surface.evaluate(places, level, heights);
  try {
    const [heights, slopes] = [new Float64Array(countOf(sample)), new Float64Array(2 * countOf(sample))];
    surface.evaluateBeyond(sample, 0, heights, slopes);
    const zs = heights.map((_, i) => sample.values[i * sample.stride + 2]);
    const display = {
      heights: Array.from({ length: 9 }, (_, eighth) => quantile(zs, eighth / 8)),
      steepness: significant(
        quantile(
          heights.map((_, i) => Math.hypot(slopes[2 * i], slopes[2 * i + 1])),
          0.9,
        ),
      ),
    };
    return { range: searchRange(bounds, extrema, heightsOn(0), heightsOn(roughLevel)), display };
  } finally {
    surface.close();
  }
}
