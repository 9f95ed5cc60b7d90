// Where a surface lies on the globe. It loads the projection library, so import it only when needed.
import { toProj4 } from 'geotiff-geokeys-to-proj4';
import proj4 from 'proj4';
import { longerSide, type Bounds } from './bounds.js';
import type { Crs } from './crs.js';
import { datumShiftAt } from './datums.js';
import { wrapLongitude } from './frame.js';
import { boundsOf } from './points.js';
import type { Place } from './region.js';
import * as wkt from './wkt.js';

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

interface Projection {
  a: number;
  b: number;
  datum_params?: unknown[];
}

function realPlacement(crs: Crs, bounds: Bounds): Placement {
  const { text, code } = projectionText(crs.definition);
  const projection = new proj4.Proj(text);
  const { a, b, datum_params: ownShift } = projection as unknown as Projection;
  const onEllipsoid = `+proj=longlat +a=${a} +b=${b}`;
  const unproject = proj4(projection, new proj4.Proj(`${onEllipsoid} +datum=none`));
  const centre = unproject.forward<Place>([(bounds[0] + bounds[2]) / 2, (bounds[1] + bounds[3]) / 2]);
  if (!(Math.abs(centre[1]) <= 90)) throw new RangeError('off the globe');

  const shift = code === undefined ? undefined : datumShiftAt(code, ...centre);
  const helmert = (code !== undefined && crs.definition.startsWith('EPSG') ? undefined : ownShift) ?? shift?.helmert;
  const toWgs84 = helmert && proj4(`${onEllipsoid} +towgs84=${helmert.join()}`, 'WGS84');
  const warnings: string[] = [];
  if (!helmert && Math.abs(a - WGS84_RADIUS) > 1) {
    warnings.push(`The datum shift of ${crs.name} is unknown, so the map may be a few hundred metres off.`);
  } else if (helmert === shift?.helmert && shift && shift.accuracy > GOOD_ACCURACY) {
    const accuracy = shift.accuracy < 99 ? `good to about ${shift.accuracy} m` : 'of unknown accuracy';
    warnings.push(`The datum shift of ${crs.name} is ${accuracy} here.`);
  }
  const ownWest = (bounds[0] + bounds[2]) / 2 - 180;
  const mapWest = wrapLongitude(-180, centre[0]) - 180;
  return {
    toLonLat(place) {
      const geodetic = unproject.forward<Place>([place[0], place[1]]);
      const [lon, lat] = toWgs84?.forward<Place>(geodetic) ?? geodetic;
      return [wrapLongitude(mapWest, lon), lat];
    },
    fromLonLat([lon, lat]) {
      const [x, y] = unproject.inverse<Place>(toWgs84?.inverse<Place>([lon, lat]) ?? [lon, lat]);
      return [crs.geographic ? wrapLongitude(ownWest, x) : x, y];
    },
    isLocal: false,
    metresPerUnit: crs.geographic ? METRES_PER_DEGREE : crs.metresPerUnit,
    warnings,
  };
}

/** A form of the CRS that proj4 reads rightly, and the EPSG code that tells its datum. */
function projectionText(definition: string): { text: string; code?: number } {
  const code = Number(/^EPSG:(\d+)/.exec(definition)?.[1]);
  if (code) {
    const text = toProj4({ ProjectedCSTypeGeoKey: code }).proj4.replace(/ \+(axis|towgs84)=\S+/g, '');
    // The Swiss and Hungarian grids are a special case that the general oblique Mercator gets wrong.
    const isSwiss = /=omerc .*\+alpha=90 /.test(text);
    return { text: isSwiss ? text.replace('=omerc', '=somerc').replace('+lonc', '+lon_0') : text, code };
  }
  const root = wkt.parseWkt(definition);
  const horizontal = root && wkt.componentOf(root, wkt.PROJECTED, wkt.GEOGRAPHIC);
  if (!horizontal) return { text: definition };
  const base = wkt.childOf(horizontal, /^(GEOGCS|BASEGEOGCRS|BASEGEODCRS)$/) ?? horizontal;
  return { text: root.keyword === 'BOUNDCRS' ? definition : horizontal.text, code: wkt.epsgCodeOf(base) };
}

/** The box in degrees around a box of the surface's coordinates, whose edges may curve. */
export function lonLatBounds(placement: Placement, [west, south, east, north]: Bounds): Bounds {
  const steps = Array.from({ length: EDGE_STEPS + 1 }, (_, i) => i / EDGE_STEPS);
  const places = steps.flatMap((u) =>
    steps
      .filter((_, j) => u % 1 === 0 || j % 4 === 0)
      .map((v): Place => [west + u * (east - west), south + v * (north - south)]),
  );
  const across = steps.flatMap((u) => [south, north].map((y): Place => [west + u * (east - west), y]));
  return boundsOf({
    values: Float64Array.from([...places, ...across].flatMap((place) => placement.toLonLat(place))),
    stride: 2,
  });
}
