import { quarterOf, type Bounds } from '../../core/bounds.js';
import { countOf, PointList, XY, type Points } from '../../core/points.js';
import { unitArea } from '../../crs/measures.js';
import { meanValue } from '../../numerics/mean-value.js';
import { edgesDeciding, forEachPiece } from '../../spatial/polygon-rule.js';
import type { Surface } from '../../surface/surface.js';
import { surfaceOf, type SurfaceTask } from '../export/render.task.js';
import type { Rim } from './rim.js';

/** A square of a polygon, to be sampled every `step`. */
export interface VolumePart {
  box: Bounds;
  step: number;
  edges: Float64Array;
  /** What to take from the surface, which otherwise is a difference already. */
  rim?: Rim;
}

/** Integrals of z above and below 0, and areas: with a value, with one in the store but none in its base, and in all. */
export type Sums = Record<'above' | 'below' | 'covered' | 'baseless' | 'whole', number>;

export const noSums = (): Sums => ({ above: 0, below: 0, covered: 0, baseless: 0, whole: 0 });

const STEPS_A_SQUARE = 16;
/** A square that the edge of a surface runs through is sampled this many times as finely. */
const EDGE_REFINEMENT = 8;

export async function integrate({ source, part }: SurfaceTask<VolumePart>): Promise<Sums> {
  const sums = noSums();
  addSquare(await surfaceOf(source), part, part.box, part.edges, sums);
  return sums;
}

function addSquare(surface: Surface, part: VolumePart, box: Bounds, among: Float64Array, sums: Sums): void {
  const edges = edgesDeciding(among, box);
  if (edges.length === 0) return;
  const steps = (box[2] - box[0]) / part.step;
  if (steps < 1.5 * STEPS_A_SQUARE) {
    const { places, areas } = piecesOf(surface, edges, box);
    if (areas.length === 0) return;
    const [heights, own] = heightsAt(surface, places);
    const isFinest = steps < (1.5 * STEPS_A_SQUARE) / EDGE_REFINEMENT;
    if (isFinest || (isEven(heights) && isEven(own))) return addPieces(places, areas, heights, own, part.rim, sums);
  }
  for (let i = 0; i < 4; i++) addSquare(surface, part, quarterOf(box, i & 1, i >> 1), edges, sums);
}

/** The places end with the box's corners, which have no area, but show an edge that the middles would miss. */
function piecesOf({ facts }: Surface, edges: Float64Array, box: Bounds) {
  const [places, areas] = [new PointList(XY), [] as number[]];
  const place = new Float64Array(2);
  let [row, scale] = [NaN, 1];
  forEachPiece(edges, box, STEPS_A_SQUARE, (x, y, area) => {
    if (y !== row) [row, scale] = [y, unitArea(facts.crs, y)];
    place[0] = x;
    place[1] = y;
    places.add(place);
    areas.push(area * scale);
  });
  for (let i = 0; i < 4; i++) places.add([box[i & 1 ? 2 : 0], box[i & 2 ? 3 : 1]]);
  return { places: places.points, areas };
}

/** The surface's heights, and where it is a difference with gaps, those of the store itself. */
function heightsAt(surface: Surface, places: Points): [Float64Array, Float64Array] {
  const heights = new Float64Array(countOf(places));
  surface.evaluate(places, 0, heights);
  if (!surface.minuend || !heights.includes(NaN)) return [heights, heights];
  const own = new Float64Array(heights.length);
  surface.minuend.evaluate(places, 0, own);
  return [heights, own];
}

const isEven = (heights: Float64Array): boolean => !heights.includes(NaN) || heights.every(Number.isNaN);

function addPieces(
  { values }: Points,
  areas: number[],
  heights: Float64Array,
  own: Float64Array,
  rim: Rim | undefined,
  sums: Sums,
): void {
  for (let i = 0; i < areas.length; i++) {
    sums.whole += areas[i];
    if (Number.isNaN(heights[i]) || rim?.rings.length === 0) {
      if (!Number.isNaN(own[i])) sums.baseless += areas[i];
      continue;
    }
    const z = heights[i] - (rim ? meanValue(rim.rings, rim.xScale * values[2 * i], values[2 * i + 1]) : 0);
    sums.covered += areas[i];
    if (z > 0) sums.above += z * areas[i];
    else sums.below -= z * areas[i];
  }
}
