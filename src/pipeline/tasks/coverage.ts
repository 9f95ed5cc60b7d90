import type { Bounds } from '../../geometry/bounds.js';
import type { Grid } from '../../geometry/grid.js';
import { levelForPixel } from '../../output/image.js';
import { searchRange, type Lead } from '../../quality/extremes.js';
import { footprintEdges, type Scan } from '../../quality/footprint.js';
import type { JobPlace } from '../../store/layout.js';
import type { StoredSurface } from '../../store/manifest.js';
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

/** How low and how high the surface goes. */
export function surfaceRange({ store, stored, leads }: { store: string; stored: StoredSurface; leads: Lead[] }) {
  const surface = new SurfaceReader(store, stored);
  const { bounds } = stored.coverage;
  const roughLevel = levelForPixel(stored.model, Math.min(bounds[2] - bounds[0], bounds[3] - bounds[1]) / 256);
  try {
    const heightsOn = (level: number) => (places: Parameters<typeof surface.evaluate>[0], heights: Float64Array) =>
      surface.evaluate(places, level, heights);
    return { range: searchRange(bounds, leads, heightsOn(0), heightsOn(roughLevel)) };
  } finally {
    surface.close();
  }
}
