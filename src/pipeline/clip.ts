import { TilefitError } from '../errors.js';
import { intersects } from '../geometry/bounds.js';
import { toPlane, wrapLongitude } from '../geometry/frame.js';
import { boundsOf } from '../geometry/points.js';
import type { Place } from '../geometry/region.js';
import { edgesOfClip, type Clip } from '../input/clip.js';
import type { Survey } from '../store/manifest.js';

/** The edges of a clip in the survey's plane. It may be in the survey's CRS, or as GeoJSON should be, in WGS 84. */
export async function clipEdges({ name, polygons }: Clip, { bounds, crs, frame }: Survey): Promise<Float64Array> {
  const meets = (edges: Float64Array): boolean => intersects(boundsOf({ values: edges, stride: 2 }), bounds);
  const moved = (move: (place: Place) => Place) =>
    edgesOfClip(polygons.map((rings) => rings.map((ring) => ring.map(move))));
  let edges = moved(([x, y]) => [frame ? wrapLongitude(frame.west, x) : x, y]);
  if (!meets(edges) && crs && !frame && edges.every((degrees, i) => Math.abs(degrees) <= (i % 2 ? 90 : 360))) {
    const placement = (await import('../geometry/placement.js')).placementOf(crs, bounds);
    if (!placement.isLocal) edges = moved((place) => placement.fromLonLat(place));
  }
  if (!meets(edges)) {
    throw new TilefitError(
      'input',
      `${name}: it misses the points, which cover ${bounds.join()}. Give it in their CRS${crs ? ' or in WGS 84' : ''}.`,
    );
  }
  toPlane(frame, { values: edges, stride: 2 });
  return edges;
}
