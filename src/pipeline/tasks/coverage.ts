import type { Bounds } from '../../geometry/bounds.js';
import type { Grid } from '../../geometry/grid.js';
import { countOf, type Points } from '../../geometry/points.js';
import { quantile, significant } from '../../geometry/statistics.js';
import { levelForPixel } from '../../output/image.js';
import { searchRange, type Lead } from '../../quality/extremes.js';
import { footprintEdges, type Scan } from '../../quality/footprint.js';
import type { JobPlace } from '../../store/layout.js';
import type { Looks, StoredSurface } from '../../store/manifest.js';
import { writeRegion } from '../../store/regions.js';
import { SurfaceReader } from '../../store/surface.js';
import { spillOf } from './context.js';

export interface FootprintTask {
  place: JobPlace;
  grid: Grid;
  bounds: Bounds;
  /** The level whose bin means stand in for the points, and the level of the smallest squares to thin them to. */
  source: number | undefined;
  finestLevel: number;
  radius: number;
}

export async function footprint({ place, grid, bounds, source, finestLevel, radius }: FootprintTask): Promise<object> {
  const scanOf = (level: number | undefined): Scan => {
    const spill = spillOf(place, level);
    return (visit, wanted) => spill.runs.forEach((run) => spill.readRun(run, run.bounds, visit, wanted));
  };
  const edges = footprintEdges(grid, bounds, finestLevel, scanOf(source), scanOf(undefined));
  await writeRegion(place, 'footprint', { edges, radius });
  return {};
}

export interface OverviewTask {
  store: string;
  stored: StoredSurface;
  leads: Lead[];
  sample: Points;
}

/** How low and how high the surface goes, and what it is mostly like. */
export function overview({ store, stored, leads, sample }: OverviewTask): { range: [number, number]; looks: Looks } {
  const surface = new SurfaceReader(store, stored);
  const { bounds } = stored.coverage;
  const roughLevel = levelForPixel(stored.model, Math.min(bounds[2] - bounds[0], bounds[3] - bounds[1]) / 256);
  const heightsOn = (level: number) => (places: Points, heights: Float64Array) =>
    surface.evaluate(places, level, heights);
  try {
    const [heights, slopes] = [new Float64Array(countOf(sample)), new Float64Array(2 * countOf(sample))];
    surface.evaluateBeyond(sample, 0, heights, slopes);
    const zs = heights.map((_, i) => sample.values[i * sample.stride + 2]);
    const looks = {
      heights: Array.from({ length: 9 }, (_, eighth) => quantile(zs, eighth / 8)),
      steepness: significant(
        quantile(
          heights.map((_, i) => Math.hypot(slopes[2 * i], slopes[2 * i + 1])),
          0.9,
        ),
      ),
    };
    return { range: searchRange(bounds, leads, heightsOn(0), heightsOn(roughLevel)), looks };
  } finally {
    surface.close();
  }
}
