import { intersects, type Bounds } from '../../core/bounds.js';
import { badInput } from '../../core/errors.js';
import { boundsOf, pointsOf, XY } from '../../core/points.js';
import type { Crs } from '../../crs/crs.js';
import { wrapLongitude, type Frame } from '../../crs/frame.js';
import { mapVertices, placesOf, type Shapes } from './shapes.js';

/** Shapes in the coordinates of some points. They may be in the points' CRS, or as GeoJSON should be, in WGS 84. */
export async function locateShapes(
  shapes: Shapes,
  { bounds, crs, frame }: { bounds: Bounds; crs: Crs | null; frame: Frame | null },
): Promise<Shapes> {
  const boxOf = ({ lines, polygons }: Shapes): Bounds =>
    boundsOf(pointsOf(Float64Array.from(placesOf([...lines, ...polygons.flat()].flat()).flat()), XY));
  let located = frame ? mapVertices(shapes, ([x, ...rest]) => [wrapLongitude(frame.west, x), ...rest]) : shapes;
  const box = boxOf(located);
  if (!intersects(box, bounds) && crs && !frame && box.every((degrees, i) => Math.abs(degrees) <= (i % 2 ? 90 : 360))) {
    const placement = (await import('../../crs/placement.js')).placementOf(crs, bounds);
    if (!placement.isLocal) located = mapVertices(shapes, ([x, y, ...z]) => [...placement.fromLonLat([x, y]), ...z]);
  }
  if (intersects(boxOf(located), bounds)) return located;
  throw badInput(
    `${shapes.name}: it misses the points, which cover ${bounds.join()}. Give it in their CRS${crs ? ' or in WGS 84' : ''}.`,
  );
}
