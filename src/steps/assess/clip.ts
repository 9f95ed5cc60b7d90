import { pointsOf, XY } from '../../core/points.js';
import { toPlane } from '../../crs/frame.js';
import { locateShapes } from '../../readers/shapes/locate.js';
import { placesOf, type Shapes } from '../../readers/shapes/shapes.js';
import { edgesOfPolygons } from '../../spatial/region.js';
import type { Survey } from '../../store/job.js';

/** The edges of a clip in the survey's plane. */
export async function clipEdges(clip: Shapes, survey: Survey): Promise<Float64Array> {
  const edges = edgesOfPolygons((await locateShapes(clip, survey)).polygons.map((rings) => rings.map(placesOf)));
  toPlane(survey.frame, pointsOf(edges, XY));
  return edges;
}
