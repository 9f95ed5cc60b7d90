import { refuse } from '../core/errors.js';
import { BLOCK_CELLS } from '../core/grid.js';
import { columnOf, countOf, pointsOf, REJECTED, type Points } from '../core/points.js';
import { boundsFromPlane, tidyFromPlane } from '../crs/frame.js';
import { filterIn } from '../filters/index.js';
import { degreesWarnings } from '../readers/check-crs.js';
import type { FinishedJob } from '../store/job.js';
import { rejectedFolder } from '../store/layout.js';
import { withSpill } from '../store/spill.js';
import { DifferenceSurface } from './difference.js';
import type { Preview } from './preview.js';
import type { Reprojected } from './reprojected-facts.js';
import { StoreReader, type StandIns } from './store-reader.js';
import type { Surface, SurfaceFacts } from './surface.js';

/** Plain data from which any thread can open a surface: a store's, maybe less a base, and then maybe in another CRS. */
export interface SurfaceSource {
  store: string;
  job: FinishedJob;
  /** The job is not finished, and what `job` says of its surface is provisional. */
  preview?: Preview;
  difference?: { base: SurfaceSource | number; facts: SurfaceFacts };
  reprojected?: Reprojected;
}

/** Tells its surface from every other. */
export function idOf({ job, preview, difference, reprojected }: SurfaceSource): string {
  return (reprojected ?? difference)?.facts.id ?? (preview ? `${job.id}-${preview.stage}` : job.id);
}

export function factsOf(source: SurfaceSource): SurfaceFacts {
  const { job, difference, reprojected } = source;
  const derived = reprojected ?? difference;
  if (derived) return derived.facts;
  const { survey, coverage, model, quality, display } = job;
  return {
    id: idOf(source),
    crs: survey.crs,
    seam: survey.frame?.west ?? null,
    points: survey.points.used,
    extent: survey.bounds,
    zRange: survey.zRange,
    spacing: coverage.spacing,
    nodeGrid: coverage.nodeGrid,
    coverage: boundsFromPlane(survey.frame, coverage.bounds),
    cell: model.cell,
    topLevel: model.topLevel,
    storedCells: BLOCK_CELLS ** 2 * Math.max(...job.blocks),
    hasContinuousCurvature: model.space?.startsWith('c2') ?? false,
    quality,
    display,
    slopeWarnings: degreesWarnings(survey),
  };
}

/** Loads what a surface of any kind needs. The function that it gives opens the surface, and never waits. */
export async function loadSource({ reprojected, difference, ...stored }: SurfaceSource): Promise<() => Surface> {
  if (reprojected) {
    const [{ ReprojectedSurface }, open] = await Promise.all([
      import('./reprojected.js'),
      loadSource({ ...stored, difference }),
    ]);
    return () => new ReprojectedSurface(open(), reprojected);
  }
  const standIns = stored.preview && (await import('./preview.js')).standInsFor(stored.job, stored.preview);
  if (!difference) return () => new StoredSurface(stored, standIns);
  const { base, facts } = difference;
  const openBase = typeof base === 'number' ? () => base : await loadSource(base);
  return () => new DifferenceSurface(new StoredSurface(stored, standIns), openBase(), facts);
}

class StoredSurface extends StoreReader implements Surface {
  readonly facts: SurfaceFacts;

  constructor(
    private readonly source: SurfaceSource,
    standIns?: StandIns,
  ) {
    super(source.store, source.job, standIns);
    this.facts = factsOf(source);
  }

  rejectedPoints(visit: (batch: Points) => void): void {
    const { store, job } = this.source;
    if (!filterIn(job.request.options))
      refuse(`${store} has no rejected points, as it was not fitted with --clean, --ground or --top.`);
    const inOwnCoordinates = (batch: Points): void => {
      const { values, stride } = batch;
      for (let at = 0; job.survey.frame && at < values.length; at += stride)
        values.set(tidyFromPlane(job.survey.frame, values[at], values[at + 1]), at);
      visit(columnOf(batch, 'residual') < 0 ? this.#withResiduals(batch) : batch);
    };
    withSpill(rejectedFolder({ store, id: job.id }), (spill) =>
      spill.runs.forEach((run) => spill.readRun(run, run.bounds, inOwnCoordinates)),
    );
  }

  /** Points that were not judged by a surface are stored without them, in half the space. */
  #withResiduals(points: Points): Points {
    const heights = new Float64Array(countOf(points));
    this.evaluateBeyond(points, 0, heights);
    const measured = pointsOf(new Float64Array(REJECTED.length * heights.length), REJECTED);
    heights.forEach((height, i) => {
      const point = points.values.subarray(i * points.stride, i * points.stride + 3);
      measured.values.set(point, i * measured.stride);
      measured.values[i * measured.stride + 3] = point[2] - height;
    });
    return measured;
  }
}
