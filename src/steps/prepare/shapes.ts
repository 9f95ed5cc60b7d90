import { SEGMENT, segmentsOf, type Line } from '../../constraints/lines/segments.js';
import { placesIn, type WaterBody } from '../../constraints/water.js';
import type { Bounds } from '../../core/bounds.js';
import { badInput } from '../../core/errors.js';
import { pointsOf, XY, XYZ, type Points } from '../../core/points.js';
import { applyStretch, type Stretch } from '../../core/stretch.js';
import { short } from '../../core/words.js';
import { toPlane } from '../../crs/frame.js';
import { locateShapes } from '../../readers/shapes/locate.js';
import type { Shapes, Vertex } from '../../readers/shapes/shapes.js';
import { edgesOfPolygons } from '../../spatial/region.js';
import type { Survey } from '../../store/job.js';
import type { JobOptions } from '../request.js';
import { applyTransform, type Transform } from './prepare.task.js';

/** A job's shapes in the survey's plane. A body of water with no heights of its own has NaN for them. */
export interface PlaneShapes {
  clip?: Line[][];
  breaklines: Line[];
  water: WaterBody[];
  warnings: string[];
}

/** A line is cut into segments of this many spacings, unless that makes more than the next. */
const SEGMENT_SPACINGS = 1.5;
const USUAL_MOST_SEGMENTS = 300_000;

export async function shapesInPlane(options: JobOptions, survey: Survey): Promise<PlaneShapes> {
  const warnings: string[] = [];
  const lineInPlane = (line: Vertex[]): Line => {
    const numbers = line.flatMap(([x, y, z = NaN]) => [x, y, z * (options.zScale ?? 1)]);
    const points = pointsOf(Float64Array.from(numbers), XYZ);
    toPlane(survey.frame, points);
    return lineOf(points);
  };
  const inPlane = async (shapes: Shapes | undefined, hasHeights = true) => {
    if (!shapes) return { lines: [], polygons: [] };
    const located = await locateShapes(shapes, survey);
    warnings.push(...(located.warnings ?? []));
    const [lines, polygons] = [located.lines.map(lineInPlane), located.polygons.map((rings) => rings.map(lineInPlane))];
    if (hasHeights) warnings.push(...checkHeights(shapes.name, [...lines, ...polygons.flat()], options, survey));
    return {
      lines,
      polygons: polygons.map((rings) => rings.map((ring) => (isClosed(ring) ? ring : [...ring, ring[0]]))),
    };
  };
  const [clip, lines, water] = [
    await inPlane(options.clip, false),
    await inPlane(options.breaklines),
    await inPlane(options.water),
  ];
  return {
    clip: options.clip && clip.polygons,
    breaklines: [...lines.lines, ...lines.polygons.flat()],
    water: water.polygons,
    warnings,
  };
}

const isClosed = (ring: Line): boolean => ring[0][0] === ring.at(-1)![0] && ring[0][1] === ring.at(-1)![1];

function checkHeights(
  name: string,
  lines: Line[],
  { log, floor = -Infinity, ceiling = Infinity }: JobOptions,
  { zRange: [low, high] }: Survey,
): string[] {
  const vertices = lines.flat();
  const shown = ([, , z]: Line[number]): string => `${name}: it has a height of ${short(z)}`;
  const refused = vertices.find(([, , z]) => z < floor || z > ceiling || (log && z <= 0));
  if (refused)
    throw badInput(
      `${shown(refused)}, which --floor, --ceiling or --log does not allow. Mend it, or change that flag.`,
    );
  const far = high > low && vertices.find(([, , z]) => z < 2 * low - high || z > 2 * high - low);
  return far
    ? [
        `${shown(far)}, and the points run from ${short(low)} to ${short(high)}. Check its unit, and that its z is not a placeholder.`,
      ]
    : [];
}

export function segmentStep(lines: Line[], spacing: number, bounds: Bounds): number {
  const within = segmentsOf(lines, Number.MAX_VALUE, bounds);
  let length = 0;
  for (let at = 0; at < within.length; at += SEGMENT)
    length += Math.hypot(within[at + 3] - within[at], within[at + 4] - within[at + 1]);
  return Math.max(SEGMENT_SPACINGS * spacing, length / USUAL_MOST_SEGMENTS);
}

export function transformed(transform: Transform, line: Line): Line {
  const points = pointsOf(Float64Array.from(line.flat()), XYZ);
  applyTransform(transform, points);
  return lineOf(points);
}

function lineOf({ values }: Points): Line {
  return Array.from({ length: values.length / 3 }, (_, i) => [values[3 * i], values[3 * i + 1], values[3 * i + 2]]);
}

/** For a region, in the stretched plane. */
export function edgesIn(polygons: Line[][], stretch: Stretch | undefined): Float64Array {
  const edges = edgesOfPolygons(polygons.map(placesIn));
  applyStretch(stretch, pointsOf(edges, XY));
  return edges;
}
