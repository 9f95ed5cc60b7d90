import { intersects } from '../../core/bounds.js';
import { badInput } from '../../core/errors.js';
import { boundsOf, pointsOf, XY, type Place } from '../../core/points.js';
import { toPlane, wrapLongitude } from '../../crs/frame.js';
import { edgesOfClip, type Clip } from '../../readers/clip.js';
import type { Survey } from '../../store/job.js';

/** The edges of a clip in the survey's plane. It may be in the survey's CRS, or as GeoJSON should be, in WGS 84. */
export async function clipEdges({ name, polygons }: Clip, { bounds, crs, frame }: Survey): Promise<Float64Array> {
  const meets = (edges: Float64Array): boolean => intersects(boundsOf(pointsOf(edges, XY)), bounds);
  const moved = (move: (place: Place) => Place) =>
    edgesOfClip(polygons.map((rings) => rings.map((ring) => ring.map(move))));
  let edges = moved(([x, y]) => [frame ? wrapLongitude(frame.west, x) : x, y]);
  if (!meets(edges) && crs && !frame && edges.every((degrees, i) => Math.abs(degrees) <= (i % 2 ? 90 : 360))) {
    const placement = (await import('../../crs/placement.js')).placementOf(crs, bounds);
    if (!placement.isLocal) edges = moved((place) => placement.fromLonLat(place));
  }
  if (!meets(edges)) {
    throw badInput(
      `${name}: it misses the points, which cover ${bounds.join()}. Give it in their CRS${crs ? ' or in WGS 84' : ''}.`,
    );
  }
  toPlane(frame, pointsOf(edges, XY));
  return edges;
}
