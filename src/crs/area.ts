// Whether points lie where their CRS is used. It loads the projection library, so import it only when needed.
import type { Bounds } from '../core/bounds.js';
import type { Place } from '../core/points.js';
import type { Crs } from './crs.js';
import { areaOfUse } from './epsg.js';
import { projectionOf, tryProjection, type Projection } from './projection.js';

/** `near` is as far as people stretch a zone. */
export type Lie = 'inside' | 'near' | 'far';

export interface Area {
  /** In degrees. */
  bounds: Bounds;
  /** Of a box in the CRS's own coordinates: where the best of its corners and its middle lie. */
  lieOf(box: Bounds): Lie;
  lieOfDegrees(box: Bounds): Lie;
}

/** Degrees beyond the area. A small area allows less: half its own size. */
const MARGIN = { least: 0.25, inside: 1, near: 3 };
/** Half the width of a transverse Mercator zone whose area nothing states. */
const WIDEST_ZONE = 6;

const around = (degrees: number): number => ((degrees % 360) + 360) % 360;

/** Undefined if its area or its projection is unknown. */
export function areaOf(crs: Crs): Area | undefined {
  const projection = crs.geographic ? undefined : tryProjection(crs.definition);
  if (!crs.geographic && !projection) return undefined;
  const zone = projection?.isTransverse ? projection.origin[0] : undefined;
  const bounds =
    (crs.code === undefined ? undefined : areaOfUse(crs.code)) ??
    (zone === undefined ? undefined : ([zone - WIDEST_ZONE, -90, zone + WIDEST_ZONE, 90] satisfies Bounds));
  // Degrees from another meridian cannot be set beside the area's.
  if (!bounds || (crs.geographic && hasOwnMeridian(crs))) return undefined;
  const toDegrees = (place: Place): Place | undefined => (projection ? unprojected(projection, place) : place);
  const middle: Place = [bounds[0] + widthOf(bounds) / 2, (bounds[1] + bounds[3]) / 2];
  if (projection && lieIn(bounds, unprojected(projection, projected(projection, middle))) !== 'inside')
    return undefined;
  const best = (lies: Lie[]): Lie => (['inside', 'near'] as const).find((lie) => lies.includes(lie)) ?? 'far';
  return {
    bounds,
    lieOf: (box) => best(placesOf(box).map((place) => lieIn(bounds, toDegrees(place)))),
    lieOfDegrees: (box) => best(placesOf(box).map((place) => lieIn(bounds, place))),
  };
}

function hasOwnMeridian({ definition }: Crs): boolean {
  try {
    return projectionOf(definition).toDegrees([0, 0])[0] !== 0;
  } catch {
    return true;
  }
}

const widthOf = ([west, , east]: Bounds): number => (east >= west ? east - west : east - west + 360);

function placesOf([west, south, east, north]: Bounds): Place[] {
  return [
    [(west + east) / 2, (south + north) / 2],
    [west, south],
    [west, north],
    [east, south],
    [east, north],
  ];
}

function projected(projection: Projection, place: Place): Place {
  try {
    return projection.fromDegrees(place);
  } catch {
    return [NaN, NaN];
  }
}

/** Undefined off the projection's map, where its inverse may give any place at all. */
function unprojected(projection: Projection, place: Place): Place | undefined {
  try {
    const degrees = projection.toDegrees(place);
    const [x, y] = projection.fromDegrees(degrees);
    return Math.hypot(x - place[0], y - place[1]) < 1000 ? degrees : undefined;
  } catch {
    return undefined;
  }
}

function lieIn(area: Bounds, place: Place | undefined): Lie {
  if (!place || !(Math.abs(place[1]) <= 90)) return 'far';
  const [width, height] = [widthOf(area), area[3] - area[1]];
  const past = around(place[0] - area[0]) - width;
  const beyond = [Math.min(past, 360 - width - past), Math.max(area[1] - place[1], place[1] - area[3])];
  const isWithin = (most: number): boolean =>
    [width, height].every((size, axis) => beyond[axis] <= Math.min(Math.max(size / 2, MARGIN.least), most));
  return isWithin(MARGIN.inside) ? 'inside' : isWithin(MARGIN.near) ? 'near' : 'far';
}
