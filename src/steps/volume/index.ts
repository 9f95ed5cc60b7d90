// Cut and fill: the integral of a difference, a square at a time.
import { intersection, intersects, longerSide, quarterOf, type Bounds } from '../../core/bounds.js';
import { ceilLog2, significant } from '../../core/numbers.js';
import { boundsOf, pointsOf, XY, type Place } from '../../core/points.js';
import { measuresOf } from '../../crs/measures.js';
import { mapInOrder } from '../../engine/concurrency.js';
import { edgesDeciding } from '../../spatial/polygon-rule.js';
import { edgesOfPolygons, signedArea } from '../../spatial/region.js';
import { factsOf, type SurfaceSource } from '../../surface/source.js';
import type { SurfaceFacts } from '../../surface/surface.js';
import type { StepExecutor } from '../tasks.js';
import { rimOf } from './rim.js';
import { noSums, type Sums, type VolumePart } from './volume.task.js';

export interface Volume {
  /** The volume by which the surface lies below its base, and above it. Neither is negative. */
  cut: number;
  fill: number;
  /** `fill` less `cut`. */
  net: number;
  /** The area in plan that was measured, where both have values. */
  area: number;
  /** The rest of the polygon, or with no polygon the rest of the surface. */
  uncovered: number;
}

/** What to measure: a difference, or with `isOverRim` a store's own surface. With no polygon it is all of that. */
export interface VolumeRequest {
  source: SurfaceSource;
  polygon?: Place[][];
  isOverRim?: boolean;
}

/** Any polygon has at least the square of this many samples. One over its rim has no more than four times that. */
const FEWEST_STEPS = 256;
const STEPS_A_TASK = 512;
/** A few patches far apart must not ask for a fine lattice over all that lies between. */
const SAMPLES_A_STORED_CELL = 16;
const ALWAYS_ALLOWED = 2 ** 24;
/** An edge with more than this share of it off the surface draws a warning. */
const MOST_RIM_MISSING = 0.02;

export async function volumeOf(
  { source, polygon, isOverRim }: VolumeRequest,
  executor: Pick<StepExecutor, 'run' | 'slots'>,
  signal?: AbortSignal,
): Promise<Volume & { warnings: string[] }> {
  const facts = factsOf(source);
  const { extent, coverage } = factsOf({ store: source.store, job: source.job });
  // As in an exported grid, the margin around the points is left out.
  const [west, south, east, north] = intersection(extent, coverage);
  const rings = polygon ?? [
    [
      [west, south],
      [east, south],
      [east, north],
      [west, north],
    ],
  ];
  const heightsAt = async (part: Place[]) => (await executor.run('probes', { source, part })).map(({ z }) => z);
  const rim = isOverRim ? await rimOf(facts, rings, heightsAt) : undefined;
  const sums = noSums();
  const parts = partsOf(facts, rings, coverage, !!rim);
  const add = (part: VolumePart) => executor.run('integrate', { source, part: { ...part, rim } });
  for await (const more of mapInOrder(parts, 2 * executor.slots, signal, add))
    for (const name of Object.keys(sums) as (keyof Sums)[]) sums[name] += more[name];

  const { rise } = measuresOf(facts.crs);
  const [cut, fill] = (rise > 0 ? [sums.below, sums.above] : [sums.above, sums.below]).map(
    (sum) => sum * Math.abs(rise),
  );
  const uncovered = polygon ? sums.whole - sums.covered : sums.baseless;
  const isAstray = rim && rim.missing > MOST_RIM_MISSING && rim.rings.length > 0;
  return {
    ...rounded({ cut, fill, net: fill - cut, area: sums.covered, uncovered }),
    warnings: isAstray
      ? [`${Math.round(100 * rim.missing)}% of its edge is off the surface, where its rim is bridged from the rest.`]
      : [],
  };
}

export function rounded(volume: Volume): Volume {
  const { cut, fill, net, area, uncovered } = volume;
  return {
    cut: significant(cut, 7),
    fill: significant(fill, 7),
    net: significant(net, 7),
    area: significant(area, 7),
    uncovered: uncovered > 1e-9 * area ? significant(uncovered, 7) : 0,
  };
}

function* partsOf(facts: SurfaceFacts, rings: Place[][], coverage: Bounds, isOverRim: boolean): Iterable<VolumePart> {
  const edges = edgesOfPolygons([rings]);
  const box = boundsOf(pointsOf(edges, XY));
  const side = longerSide(box);
  const area = Math.min(Math.abs(signedArea(rings[0])), (coverage[2] - coverage[0]) * (coverage[3] - coverage[1]));
  if (!(area > 0)) return;
  const mostSamples = isOverRim
    ? 4 * FEWEST_STEPS ** 2
    : Math.max(ALWAYS_ALLOWED, SAMPLES_A_STORED_CELL * facts.storedCells);
  const detail = Math.max(facts.cell, facts.spacing / 2, Math.sqrt(area / mostSamples));
  // A sliver is long for its area.
  const step = Math.max(Math.min(detail, Math.sqrt(area) / FEWEST_STEPS), side * 2 ** -24);
  const span = step * 2 ** ceilLog2(side / step);
  function* within(square: Bounds, among: Float64Array): Iterable<VolumePart> {
    const near = edgesDeciding(among, square);
    if (near.length === 0) return;
    const length = square[2] - square[0];
    // Off the surface there is only an area to find, which the rule gives exactly at any step.
    if (!intersects(square, coverage)) yield { box: square, step: length / 16, edges: near };
    else if (length < 1.5 * STEPS_A_TASK * step) yield { box: square, step, edges: near };
    else for (let i = 0; i < 4; i++) yield* within(quarterOf(square, i & 1, i >> 1), near);
  }
  yield* within([box[0], box[1], box[0] + span, box[1] + span], edges);
}
