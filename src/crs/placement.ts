// Where a surface lies on the globe. It loads the projection library, so import it only when needed.
import proj4 from 'proj4';
import { longerSide, type Bounds } from '../core/bounds.js';
import { boundsOf, pointsOf, XY, type Place } from '../core/points.js';
import type { Crs } from './crs.js';
import { datumShiftAt } from './datums.js';
import { wrapLongitude } from './frame.js';
import { projectionOf } from './projection.js';

/** Conversions between a surface's own coordinates and WGS 84 degrees. Longitudes run on past 180 without a jump. */
export interface Placement {
  toLonLat(place: Place): Place;
  fromLonLat(place: Place): Place;
  /** A surface with no usable CRS is put on the equator, just to be looked at. */
  isLocal: boolean;
  /** Metres on the map to a unit of y. */
  metresPerUnit: number;
  warnings: string[];
}

const METRES_PER_DEGREE = (Math.PI * 6378137) / 180;
const WGS84_RADIUS = 6378137;
const GOOD_ACCURACY = 3;
const EDGE_STEPS = 32;

export function placementOf(crs: Crs | null, bounds: Bounds): Placement {
  if (!crs) return localPlacement(bounds, []);
  try {
    return realPlacement(crs, bounds);
  } catch {
    return localPlacement(bounds, [
      `The points cannot be placed on the globe in ${crs.name}, so they are shown on a local grid.`,
    ]);
  }
}

function localPlacement(bounds: Bounds, warnings: string[]): Placement {
  const [x, y] = [(bounds[0] + bounds[2]) / 2, (bounds[1] + bounds[3]) / 2];
  const side = longerSide(bounds) || 100;
  // A unit is a metre, unless the map would then be too small or too large to show well.
  const metresPerUnit = side >= 5 && side <= 4e6 ? 1 : 10 ** Math.round(4 - Math.log10(side));
  const degrees = metresPerUnit / METRES_PER_DEGREE;
  const radians = Math.PI / 180;
  return {
    toLonLat: ([east, north]) => [
      (east - x) * degrees,
      Math.atan(Math.sinh((north - y) * degrees * radians)) / radians,
    ],
    fromLonLat: ([lon, lat]) => [x + lon / degrees, y + Math.asinh(Math.tan(lat * radians)) / radians / degrees],
    isLocal: true,
    metresPerUnit,
    warnings,
  };
}

function realPlacement(crs: Crs, bounds: Bounds): Placement {
  const projection = projectionOf(crs.definition);
  const centre = projection.toDegrees([(bounds[0] + bounds[2]) / 2, (bounds[1] + bounds[3]) / 2]);
  if (!(Math.abs(centre[1]) <= 90)) throw new RangeError('off the globe');

  const shift = projection.code === undefined ? undefined : datumShiftAt(projection.code, ...centre);
  const helmert = (/towgs84|^BOUNDCRS/i.test(crs.definition) ? undefined : shift?.helmert) ?? projection.ownShift;
  const toWgs84 = helmert && proj4(`${projection.geographic} +towgs84=${helmert.join()}`, 'WGS84');
  const warnings: string[] = [];
  if (!helmert && Math.abs(projection.radius - WGS84_RADIUS) > 1) {
    warnings.push(`The datum shift of ${crs.name} is unknown, so the map may be a few hundred metres off.`);
  } else if (helmert === shift?.helmert && shift && shift.accuracy > GOOD_ACCURACY) {
    const accuracy = shift.accuracy < 99 ? `good to about ${shift.accuracy} m` : 'of unknown accuracy';
    warnings.push(`The datum shift of ${crs.name} is ${accuracy} here.`);
  }
  const ownWest = (bounds[0] + bounds[2]) / 2 - 180;
  const mapWest = wrapLongitude(-180, centre[0]) - 180;
  return {
    toLonLat(place) {
      const geodetic = projection.toDegrees(place);
      const [lon, lat] = toWgs84?.forward<Place>(geodetic) ?? geodetic;
      return [wrapLongitude(mapWest, lon), lat];
    },
    fromLonLat([lon, lat]) {
      const [x, y] = projection.fromDegrees(toWgs84?.inverse<Place>([lon, lat]) ?? [lon, lat]);
      return [crs.geographic ? wrapLongitude(ownWest, x) : x, y];
    },
    isLocal: false,
    metresPerUnit: crs.geographic ? METRES_PER_DEGREE : crs.metresPerUnit,
    warnings,
  };
}

/** The box in degrees around a box of the surface's coordinates, whose edges may curve. */
export function lonLatBounds(placement: Placement, [west, south, east, north]: Bounds): Bounds {
  const steps = Array.from({ length: EDGE_STEPS + 1 }, (_, i) => i / EDGE_STEPS);
  // The inside counts too, for a survey around a pole.
  const lonLats = steps.flatMap((u) =>
    steps.flatMap((v) => placement.toLonLat([west + u * (east - west), south + v * (north - south)])),
  );
  return boundsOf(pointsOf(Float64Array.from(lonLats), XY));
}
