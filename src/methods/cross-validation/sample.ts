// Picks the points that settings are tried out on: all of a small survey, or square windows of a large one.
import { contains, intersects, longerSide, pad, type Bounds } from '../../core/bounds.js';
import { hashOfPlace } from '../../core/hash.js';
import { quantile } from '../../core/numbers.js';
import { countOf, PointList, type Points, type PointSource } from '../../core/points.js';
import { typicalSpacing, type LocalSpacing } from '../../core/spacing.js';
import { distancesAmong } from '../../spatial/disc.js';
import type { PointStats } from '../model.js';

export interface TrialWindow {
  bounds: Bounds;
  /** False if it was picked for being unusually dense, and so does not speak for the survey. */
  isTypical: boolean;
}

export interface TrialSample {
  points: Points;
  /** Absent if these are all the points. */
  windows?: TrialWindow[];
  /** The side of the squares to hold out, so that their points are as far from data as the surface gets. */
  patchSide: number;
}

const WHOLE_SURVEY_POINTS = 200_000;
const WINDOWED_POINTS = 130_000;
const WINDOW_POINTS = 4000;
const DENSE_WINDOWS = 4;
/** A window is made at least this many of the user's cells wide, if the sample can afford a few such. */
const WINDOW_CELLS = 12;
const PATCH_PER_GAP = 3.5;
const GAP_SAMPLES = 200;
const GAP_NEIGHBOURS = 128;

export function drawTrialSample(stats: PointStats, source: PointSource, cell: number | undefined): TrialSample {
  const list = new PointList(stats.sample.columns);
  let windows: TrialWindow[] | undefined;
  if (stats.count <= WHOLE_SURVEY_POINTS) {
    source(stats.bounds, (batch) => addOutside(batch, [], list));
  } else windows = drawWindows(stats, source, cell, list);
  const { points } = list;
  const centres = windows?.map(({ bounds }) => ({ x: (bounds[0] + bounds[2]) / 2, y: (bounds[1] + bounds[3]) / 2 }));
  return {
    points,
    windows,
    patchSide: PATCH_PER_GAP * usualGap(points, centres ?? stats.localSpacings.slice(0, GAP_SAMPLES)),
  };
}

function drawWindows(stats: PointStats, source: PointSource, cell: number | undefined, list: PointList): TrialWindow[] {
  const spacing = typicalSpacing(stats.spacings);
  const forCell = (((cell ?? 0) * WINDOW_CELLS) / spacing) ** 2 || 0;
  const size = Math.min(Math.max(WINDOW_POINTS, forCell), WINDOWED_POINTS / 4);
  const typical = stats.localSpacings.slice(0, Math.floor(WINDOWED_POINTS / size));
  const dense = stats.localSpacings
    .filter((local) => local.spacing < spacing / 3)
    .sort((a, b) => a.spacing - b.spacing);
  const windows: TrialWindow[] = [];
  for (const local of [...typical, ...(cell === undefined ? dense.slice(0, DENSE_WINDOWS) : [])]) {
    if (windows.some(({ bounds }) => contains(bounds, local.x, local.y))) continue;
    const { bounds, points } = windowAround(local, size, stats, source);
    addOutside(
      points,
      windows.map((earlier) => earlier.bounds).filter((earlier) => intersects(earlier, bounds)),
      list,
    );
    windows.push({ bounds, isTypical: typical.includes(local) });
  }
  return windows;
}

function addOutside({ values, stride }: Points, boxes: Bounds[], list: PointList): void {
  for (let at = 0; at < values.length; at += stride) {
    let box = 0;
    while (box < boxes.length && !contains(boxes[box], values[at], values[at + 1])) box++;
    if (box === boxes.length) list.add(values, at);
  }
}

function addWithin({ values, stride }: Points, x: number, y: number, reach: number, list: PointList): void {
  for (let at = 0; at < values.length; at += stride) {
    if (Math.abs(values[at] - x) < reach && Math.abs(values[at + 1] - y) < reach) list.add(values, at);
  }
}

/** Half the side of the square about (x, y) that reaches each point. */
function reachesOf({ values, stride }: Points, x: number, y: number): Float64Array {
  const reaches = new Float64Array(values.length / stride);
  for (let i = 0, at = 0; at < values.length; i++, at += stride) {
    reaches[i] = Math.max(Math.abs(values[at] - x), Math.abs(values[at + 1] - y));
  }
  return reaches;
}

/** The square about a sampled point that holds its nearest `size` points, or a few less. It never holds many more than that. */
function windowAround({ x, y, spacing }: LocalSpacing, size: number, stats: PointStats, source: PointSource) {
  const list = new PointList(stats.sample.columns);
  let reach = 0.55 * spacing * Math.sqrt(size);
  const shrink = (): void => {
    const { points } = list;
    reach = reachesOf(points, x, y).sort()[Math.floor(size)];
    list.clear();
    // The list is written over from its start, never ahead of the reading.
    addWithin(points, x, y, reach, list);
  };
  for (; ; reach *= 3) {
    const asked = reach;
    list.clear();
    source(pad([x, y, x, y], reach), (batch) => {
      addWithin(batch, x, y, reach, list);
      if (list.count > 2 * size) shrink();
    });
    if (list.count > size) shrink();
    if (reach < asked || list.count > size / 2 || reach > longerSide(stats.bounds)) break;
  }
  return { bounds: pad([x, y, x, y], reach), points: list.points };
}

/** Nine in ten places scattered among the points are this near to one. Between tracks it is far above the spacing. */
function usualGap(points: Points, centres: { x: number; y: number }[]): number {
  if (countOf(points) === 0 || centres.length === 0) return 0;
  const distanceTo = distancesAmong(points, GAP_NEIGHBOURS);
  const neighbours = Math.min(GAP_NEIGHBOURS, Math.ceil(countOf(points) / 8));
  const gaps = centres.flatMap(({ x, y }) => {
    const reach = distanceTo(x, y, neighbours);
    return Array.from({ length: Math.ceil((2 * GAP_SAMPLES) / centres.length) }, (_, i) => {
      const [east, north] = [0, 1].map((axis) => reach * (2 * hashOfPlace(x, y, 2 * i + axis) - 1));
      return distanceTo(x + east, y + north, 1);
    });
  });
  return quantile(gaps, 0.9);
}

/** The coarsest cell that the sample can judge: a window must be several cells wide. */
export function coarsestJudged({ windows }: Pick<TrialSample, 'windows'>): number {
  return windows?.length
    ? quantile(
        windows.map(({ bounds }) => longerSide(bounds)),
        0.25,
      ) / 6
    : Infinity;
}
