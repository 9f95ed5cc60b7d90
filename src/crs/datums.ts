import { holdsCode } from './code-ranges.js';
import { DATUM_TABLE } from './datum-table.js';

const NEAR_DEGREES = 1;

export interface DatumShift {
  /** In metres. */
  accuracy: number;
  /** Three or seven parameters, as PROJ's +towgs84 has them. */
  helmert: number[];
}

/** The most accurate shift to WGS 84 that covers a place, or nearly does, for the datum of a CRS's EPSG code. */
export function datumShiftAt(code: number, longitude: number, latitude: number): DatumShift | undefined {
  const [, ...rows] =
    DATUM_TABLE.split('\n')
      .map((line) => line.split(' '))
      .find(([codes]) => holdsCode(codes, code)) ?? [];
  const shifts = rows.map((row) => {
    const [accuracy, west, south, east, north, ...helmert] = row.split(',').map(Number);
    const around = (degrees: number): number => ((degrees % 360) + 360) % 360;
    const width = around(east - west);
    const beyond = around(longitude - west) - width;
    const away = Math.max(Math.min(beyond, 360 - width - beyond), south - latitude, latitude - north, 0);
    return { accuracy, helmert, away, area: width * (north - south) };
  });
  return shifts
    .filter(({ away }) => away <= NEAR_DEGREES)
    .sort((a, b) => a.away - b.away || a.accuracy - b.accuracy || b.area - a.area)
    .at(0);
}
