// The surface of an unfinished job: its levels so far, or before those a sketch, which is a fit to its sample of points.
import { longerSide, pad } from '../core/bounds.js';
import { ceilLog2, quantile } from '../core/numbers.js';
import { boundsOf, countOf, filter, rangeOf, type Points } from '../core/points.js';
import { typicalSpacing } from '../core/spacing.js';
import { applyStretch } from '../core/stretch.js';
import { fitInMemory } from '../methods/driver.js';
import { methodNamed } from '../methods/index.js';
import type { Field, Model } from '../methods/model.js';
import { footprintEdges } from '../spatial/footprint/edges.js';
import { Region } from '../spatial/region.js';
import type { Coverage, FinishedJob, PendingJob } from '../store/job.js';
import { spacingOfSample, type Snapshot } from '../store/live.js';
import { sourceOver } from '../wasm/runs/buckets.js';
import { withWorkspace } from '../wasm/workspace.js';
import type { StandIns } from './store-reader.js';

export interface Preview {
  stage: number;
  /** Its own copy, as the job's scratch files may go at any moment. */
  sample: Points;
  /** The side of the finest cells that it has. */
  detail: number;
  /** The finest level on disk, or else the sketch's model. */
  level?: number;
  sketch?: Model;
  /** Until the job has found its footprint, it is the sample's, with this margin. */
  margin?: number;
}

const SKETCH = { method: 'pyramid', smoothing: 0.16, tileCells: 128 };

/** The job as it would be if it were finished as it stands. Its `display.steepness` is yet to be found. */
export async function previewOf(
  pending: PendingJob,
  snapshot: Snapshot,
): Promise<{ job: FinishedJob; preview: Preview }> {
  const { stage, survey, sample, spacings, levels } = snapshot;
  const bounds = boundsOf(sample);
  const spacing = typicalSpacing(spacings) || longerSide(bounds) || 1;
  const sparse = spacingOfSample(snapshot, spacing);
  const margin = 2 * spacing + (sparse - spacing) / 2;
  const zs = sample.values.filter((_, at) => at % sample.stride === 2);
  const provisional = {
    ...pending,
    survey,
    blocks: [0],
    display: { heights: Array.from({ length: 9 }, (_, eighth) => quantile(zs, eighth / 8)), steepness: 0 },
    quality: {
      crossValidation: null,
      residuals: { mean: 0, rms: 0, largest: { x: 0, y: 0, residual: 0 } },
      surfaceRange: survey.zRange,
    },
  };
  if (levels) {
    const { model, level, coverage, shaping, hasFootprint } = levels;
    const { maxGap } = coverage;
    // The distance to a point is not known until the point tree is written.
    const isGap = typeof maxGap === 'number';
    const preview = { stage, sample, level, detail: model.cell * 2 ** level };
    return {
      job: { ...provisional, model, shaping, coverage: isGap ? { ...coverage, maxGap: 'auto' } : coverage },
      preview: hasFootprint || maxGap === 'none' ? preview : { ...preview, margin },
    };
  }
  const coverage: Coverage = { bounds: pad(bounds, margin), maxGap: 'auto', isClipped: false, spacing };
  const topLevel = ceilLog2(Math.max(longerSide(bounds) / spacing, 1));
  const sketch = await sketchModel(snapshot, sparse);
  return {
    job: { ...provisional, coverage, model: { method: SKETCH.method, cell: spacing, topLevel, smoothing: 0 } },
    preview: { stage, sample, sketch, margin, detail: sketch.cell },
  };
}

async function sketchModel(snapshot: Snapshot, cell: number): Promise<Model> {
  const { sample } = snapshot;
  const bounds = boundsOf(sample);
  const stats = {
    count: countOf(sample),
    bounds,
    reach: bounds,
    zRange: rangeOf(sample, 2),
    mostWeight: sample.columns.includes('weight') ? rangeOf(sample, sample.columns.indexOf('weight'))[1] : 0,
    sample,
    localSpacings: [],
    spacings: snapshot.spacings.map((spacing) => spacingOfSample(snapshot, spacing)),
  };
  const untried = (model: Model) => Promise.resolve({ model, score: 0, scoreError: 1, crossValidation: null });
  return (await methodNamed(SKETCH.method).tune(stats, { cell, smoothing: SKETCH.smoothing }, untried)).model;
}

/** What this thread last made of a sample, which the next stage often needs too. */
let made: { key: string; sketch?: Field; outline?: Region } | undefined;

export function standInsFor({ id, survey, coverage, shaping }: FinishedJob, preview: Preview): StandIns {
  const { sample, sketch, level: finest = 0, margin, detail } = preview;
  const key = JSON.stringify([id, survey.points.used, shaping?.stretch]);
  const ours = made?.key === key ? made : (made = { key });
  const copy = (): Points => filter(sample, () => true);
  return {
    field(stored) {
      const field = sketch ? (ours.sketch ??= fitSketch(sketch, copy())) : stored();
      return {
        evaluate: (places, level, heights, slopes) =>
          field.evaluate(places, sketch ? 0 : Math.max(level, finest), heights, slopes),
      };
    },
    regions(stored) {
      const clip = coverage.isClipped ? [stored('clip')] : [];
      if (margin === undefined) return coverage.maxGap === 'none' ? clip : [stored('footprint'), ...clip];
      if (ours.outline) return [ours.outline, ...clip];
      const points = copy();
      applyStretch(shaping?.stretch, points);
      const scan = (visit: (batch: Points) => void): void => visit(points);
      const edges = footprintEdges({ cell: Math.min(detail, margin) }, boundsOf(points), -3, scan, scan);
      return [(ours.outline = new Region({ edges, radius: margin })), ...clip];
    },
  };
}

function fitSketch(model: Model, points: Points): Field {
  const method = methodNamed(model.method);
  const layout = { tileCells: SKETCH.tileCells, topCells: method.extent(model, boundsOf(points)).cells };
  return withWorkspace((workspace) =>
    fitInMemory(workspace, method, model, sourceOver(workspace, points).source, layout),
  );
}
