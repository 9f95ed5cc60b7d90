import { intersects, NOWHERE, union, type Bounds } from '../../core/bounds.js';
import { badInput } from '../../core/errors.js';
import { pointsOf, XY } from '../../core/points.js';
import { describeHeights, type Crs } from '../../crs/crs.js';
import { wrapLongitude, type Frame } from '../../crs/frame.js';
import { mapVertices, type Shapes, type Vertex } from './shapes.js';

function boxOf({ lines, polygons }: Shapes): Bounds {
  return [...lines, ...polygons.flat()].flat().reduce((box, [x, y]) => union(box, [x, y, x, y]), NOWHERE);
}

/**
 * Shapes in the coordinates of some points. Those with no CRS of their own may be in the points', or as GeoJSON should
 * be, in WGS 84.
 */
export async function locateShapes(
  shapes: Shapes,
  { bounds, crs, frame }: { bounds: Bounds; crs: Crs | null; frame: Frame | null },
): Promise<Shapes> {
  const moved = shapes.crs && crs ? await reprojected(shapes, shapes.crs, crs) : shapes;
  let located = frame ? mapVertices(moved, ([x, ...rest]) => [wrapLongitude(frame.west, x), ...rest]) : moved;
  const box = boxOf(located);
  const areDegrees = !shapes.crs && box.every((degrees, i) => Math.abs(degrees) <= (i % 2 ? 90 : 360));
  if (!intersects(box, bounds) && crs && !frame && areDegrees) {
    const placement = (await import('../../crs/placement.js')).placementOf(crs, bounds);
    if (!placement.isLocal) located = mapVertices(shapes, ([x, y, ...z]) => [...placement.fromLonLat([x, y]), ...z]);
    located = { ...located, warnings: [...(shapes.warnings ?? []), ...placement.warnings] };
  }
  if (intersects(boxOf(located), bounds)) return located;
  const remedy = !shapes.crs
    ? `Give it in their CRS${crs ? ' or in WGS 84, or with a CRS of its own' : ''}`
    : crs
      ? `Check that it is in ${shapes.crs.name}, as it says`
      : `It is in ${shapes.crs.name}, so give the points' CRS with --crs`;
  throw badInput(`${shapes.name}: it misses the points, which cover ${bounds.join()}. ${remedy}.`);
}

async function reprojected(shapes: Shapes, from: Crs, to: Crs): Promise<Shapes> {
  const [{ planReprojection }, { tidyMoverOf }] = await Promise.all([
    import('../../crs/reprojection.js'),
    import('../../crs/mover.js'),
  ]);
  const { move, note, warnings } = planReprojection(shapes.name, from, to, boxOf(shapes));
  // As among inputs, a file in the points' own CRS that says nothing of z agrees with them.
  const zFactor = move.places || from.vertical ? move.zFactor : 1;
  const hasZ = [...shapes.lines, ...shapes.polygons.flat()].some((line) => line[0]?.[2] !== undefined);
  if (hasZ && from.vertical?.name && to.vertical?.name && from.vertical.name !== to.vertical.name)
    warnings.push(
      `${shapes.name} has ${describeHeights(from)}, and the points ${describeHeights(to)}. Its datum is not changed.`,
    );
  const [moveOne, place] = [tidyMoverOf(move), pointsOf(new Float64Array(2), XY)];
  const moved = mapVertices(shapes, ([x, y, z]): Vertex => {
    place.values.set([x, y]);
    moveOne(place);
    const [east, north] = place.values;
    if (Number.isNaN(east))
      throw badInput(`${shapes.name}: ${x} ${y} has no place in ${to.name}. Cut the file down to the survey's area.`);
    return z === undefined ? [east, north] : [east, north, z * zFactor];
  });
  const notes = move.places ? [hasZ ? note : note.replace(/ Its .*/, '')] : [];
  return { ...moved, crs: to, warnings: [...(shapes.warnings ?? []), ...notes, ...warnings] };
}
