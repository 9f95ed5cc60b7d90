import { TilefitError } from '../errors.js';
import { intersects } from '../geometry/bounds.js';
import { boundsOf } from '../geometry/points.js';
import { edgesOfClip, type Clip } from '../input/clip.js';
import type { Survey } from '../store/manifest.js';

/** The edges of a clip in the survey's coordinates. */
export function clipEdges({ name, polygons }: Clip, survey: Survey): Promise<Float64Array> {
  const edges = edgesOfClip(polygons);
  if (intersects(boundsOf({ values: edges, stride: 2 }), survey.bounds)) return Promise.resolve(edges);
  throw new TilefitError(
    'input',
    `${name}: it misses the points, which cover ${survey.bounds.join()}. Give it in their CRS.`,
  );
}
