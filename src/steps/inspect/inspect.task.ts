// What the viewer asks of a surface and its points.
import { pointsOf, XY, type Place } from '../../core/points.js';
import { corridorOf, type Leg } from '../../spatial/corridor.js';
import type { Quadrant } from '../../spatial/quadtree.js';
import { evaluateLayer, type Layer } from '../../surface/layers.js';
import { levelForPixel } from '../../surface/levels.js';
import { findPoints, largestIn, type Outlier, type PointKind } from '../../surface/source-points.js';
import { renderPointTile, type PointTile } from '../../writers/map/points.js';
import { surfaceOf, type SurfaceTask } from '../export/render.task.js';

/** As pixels of that size show them. At 0 they are as fine as they come. */
export async function layerValues({
  source,
  part: { layer, places, pixel },
}: SurfaceTask<{ layer: Layer; places: Place[]; pixel: number }>): Promise<Float64Array> {
  const surface = await surfaceOf(source);
  const values = new Float64Array(places.length);
  const view = { level: levelForPixel(surface.facts, pixel), pixel, exaggeration: 1 };
  evaluateLayer(surface, layer, pointsOf(Float64Array.from(places.flat()), XY), view, values);
  return values;
}

export async function pointTile({ source, part }: SurfaceTask<PointTile>): Promise<Uint8Array> {
  return renderPointTile(source, await surfaceOf(source), part);
}

/** The points within half of `width` of a path, in order along it. */
export async function pointsAlong({ source, part }: SurfaceTask<{ kind: PointKind; legs: Leg[]; width: number }>) {
  const pieces = corridorOf(part.legs, part.width);
  const { points, isThinned } = findPoints(source, await surfaceOf(source), part.kind, pieces);
  const located = points.map(({ area, ...point }) => {
    const [distance, offset] = pieces[area].locate(point.x, point.y);
    return { distance, offset, ...point };
  });
  return { points: located.sort((a, b) => a.distance - b.distance), isThinned };
}

export function largestResiduals({
  source,
  part: { subtrees, count, least },
}: SurfaceTask<{ subtrees: Quadrant[]; count: number; least: number }>): Outlier[] {
  return largestIn(source, subtrees, count, least);
}
