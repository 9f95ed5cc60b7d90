import { holdsCode } from './code-ranges.js';
import { DATUM_NAMES } from './datum-names.js';
import { DATUM_TABLE, NULL_SHIFTS, SHIFTS_TO_ETRS89 } from './datum-table.js';

const NEAR_DEGREES = 1;

export interface DatumShift {
  /** Its own, in the EPSG dataset. */
  code: number;
  /** In metres. */
  accuracy: number;
  /** Three or seven parameters, as PROJ's +towgs84 has them. */
  helmert: number[];
}

/** The most accurate shift to WGS 84 that covers a place, or nearly does, for the datum of a CRS's EPSG code. */
export function datumShiftAt(code: number, longitude: number, latitude: number): DatumShift | undefined {
  return bestIn(DATUM_TABLE, code, longitude, latitude);
}

/** The same for a datum that is taken to be WGS 84. */
export function nullShiftAt(code: number, longitude: number, latitude: number): DatumShift | undefined {
  return bestIn(NULL_SHIFTS, code, longitude, latitude);
}

export const leadsToEtrs89 = ({ code }: DatumShift): boolean => holdsCode(SHIFTS_TO_ETRS89, code);

/** For the code of a geographic CRS. */
export function geodeticNames(code: number): { crs: string; datum: string; ellipsoid: string } | undefined {
  const [, crs, datum, ellipsoid] =
    DATUM_NAMES.split('\n')
      .find((line) => line.startsWith(`${code}|`))
      ?.split('|') ?? [];
  return crs ? { crs, datum, ellipsoid } : undefined;
}

function bestIn(table: string, code: number, longitude: number, latitude: number): DatumShift | undefined {
  const [, ...rows] =
    table
      .split('\n')
      .map((line) => line.split(' '))
      .find(([codes]) => holdsCode(codes, code)) ?? [];
  const shifts = rows.map((row) => {
    const [own, accuracy, west, south, east, north, ...helmert] = row.split(',').map(Number);
    const around = (degrees: number): number => ((degrees % 360) + 360) % 360;
    const width = around(east - west);
    const beyond = around(longitude - west) - width;
    const away = Math.max(Math.min(beyond, 360 - width - beyond), south - latitude, latitude - north, 0);
    return { code: own, accuracy, helmert, away, area: width * (north - south) };
  });
  return shifts
    .filter(({ away }) => away <= NEAR_DEGREES)
    .sort((a, b) => a.away - b.away || a.accuracy - b.accuracy || b.area - a.area)
    .at(0);
}
