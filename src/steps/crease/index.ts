// The step after the fit, for a job with breaklines or water: it finds the water's levels, and the banks of every line.
import { WIDEST_SPACINGS } from '../../constraints/lines/banks.js';
import { SEGMENT, segmentIndex, segmentsOf, simplified, type Line } from '../../constraints/lines/segments.js';
import type { WaterBody } from '../../constraints/water.js';
import { pad, type Bounds } from '../../core/bounds.js';
import { refuse } from '../../core/errors.js';
import { significant } from '../../core/numbers.js';
import { INDEXED, pointsOf } from '../../core/points.js';
import { typicalSpacing } from '../../core/spacing.js';
import { grouped } from '../../core/words.js';
import type { Model } from '../../methods/model.js';
import type { ShapingFile } from '../../store/job.js';
import { writeDoubles, writeWater } from '../../store/shaping.js';
import { sortIntoBuckets } from '../../wasm/runs/buckets.js';
import { withWorkspace } from '../../wasm/workspace.js';
import type { Job } from '../job.js';
import type { Prepared } from '../prepare/index.js';
import { segmentStep, transformed, type PlaneShapes } from '../prepare/shapes.js';

/** How far a line may be moved to spare vertices, as shares of the spacing and of the relief. */
const TOLERANCE = { across: 2 ** -10, inHeight: 2 ** -16 };
const SEGMENTS_A_TASK = 2048;
const MOST_SEGMENTS = 550_000;

/** Returns the files that it wrote. */
export async function crease(
  { job, stats, transform }: Prepared,
  model: Model,
  shapes: PlaneShapes,
): Promise<ShapingFile[]> {
  const { folders } = job;
  const { bounds, zRange } = stats;
  const spacing = typicalSpacing(stats.spacings) || model.cell;
  const water = await withLevels(
    job,
    bounds,
    shapes.water.map((body) => body.map((ring) => transformed(transform, ring))),
  );
  const lines = [...shapes.breaklines.map((line) => transformed(transform, line)), ...water.flat()].map((line) =>
    simplified(line, spacing * TOLERANCE.across, (zRange[1] - zRange[0]) * TOLERANCE.inHeight),
  );
  const within = pad(stats.reach, WIDEST_SPACINGS * spacing);
  const step = segmentStep(lines, spacing, within);
  const segments = segmentsOf(lines, step, within);
  if (segments.length > SEGMENT * MOST_SEGMENTS)
    refuse(
      `--breaklines and --water make ${grouped(segments.length / SEGMENT)} segments, and the most is ${grouped(MOST_SEGMENTS)}. Simplify the lines.`,
    );
  const files: ShapingFile[] = [];
  if (water.length > 0) {
    const inOwnUnits = (ring: Line): Line =>
      ring.map(([x, y, z]) => [x, y, transform.isLog ? significant(Math.exp(z), 13) : z]);
    await writeWater(
      folders,
      water.map((body) => body.map(inOwnUnits)),
    );
    files.push('water');
  }
  if (segments.length === 0) return files;

  const index = segmentIndex(segments, SEGMENT);
  const taken = (numbers: number[]): Float64Array =>
    Float64Array.from(numbers.flatMap((i) => [...segments.subarray(SEGMENT * i, SEGMENT * (i + 1))]));
  const starts = pointsOf(
    new Float64Array(segments.length / 2).map((_, at) => (at % 3 < 2 ? segments[2 * at - (at % 3)] : (at - 2) / 3)),
    INDEXED,
  );
  const groups = withWorkspace((workspace) => sortIntoBuckets(workspace, starts, SEGMENTS_A_TASK));
  const boxes: Bounds[] = [];
  await job.forEach(groups.entries(), async ([number, { start, end, bounds: box }]) => {
    const run = () => {
      const own = taken(Array.from({ length: end - start }, (_, i) => starts.values[3 * (start + i) + 2]));
      const near = taken(index.search(...pad(box, step + WIDEST_SPACINGS * spacing)).sort((a, b) => a - b));
      return job.executor.run('banks', { folders, bounds, model, spacing, number, own, near });
    };
    boxes[number] = (await job.once('banks', String(number), run)).reach;
  });
  await writeDoubles(folders, 'banks', [], boxes);
  return [...files, 'banks'];
}

/** Gives each body that lacks heights the level of its shore. */
async function withLevels(job: Job, bounds: Bounds, water: WaterBody[]): Promise<WaterBody[]> {
  const bodies = water.filter((body) => body.flat().some(([, , z]) => Number.isNaN(z)));
  if (bodies.length === 0) return water;
  const { levels } = await job.once('shores', 'whole', () =>
    job.executor.run('shoreLevels', { folders: job.folders, bounds, bodies }),
  );
  const levelOf = new Map(bodies.map((body, i) => [body, levels[i]]));
  return water.map((body) => body.map((ring) => ring.map(([x, y, z]) => [x, y, levelOf.get(body) ?? z])));
}
