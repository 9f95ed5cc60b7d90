// Looks things up in the EPSG tables.
import type { Bounds } from '../core/bounds.js';
import { codesIn, holdsCode } from './code-ranges.js';
import { AREAS, COMPOUNDS, DATUMS, VERTICAL_DATUMS } from './crs-table.js';
import { plainName } from './wkt.js';

export interface VerticalDatum {
  code: number;
  name: string;
  /** `metres` is negative for a depth. */
  systems: { code: number; metres: number }[];
}

function rowOf(table: string, separator: string, matches: (row: string[]) => boolean): string[] | undefined {
  return table
    .split('\n')
    .map((line) => line.split(separator))
    .find(matches);
}

/** In degrees. Across the antimeridian, west is greater than east. */
export function areaOfUse(code: number): Bounds | undefined {
  const area = rowOf(AREAS, ' ', ([codes]) => holdsCode(codes, code))?.[1];
  return area?.split(',').map((tenths) => Number(tenths) / 10) as Bounds | undefined;
}

export function partsOfCompound(code: number): [horizontal: number, vertical: number] | undefined {
  const row = rowOf(COMPOUNDS, ' ', ([compound]) => Number(compound) === code);
  return row && [Number(row[1]), Number(row[2])];
}

/** The codes of the CRSs on the datum that has a name, or that a CRS is on. */
export function systemsOnDatum(nameOrCode: string | number): { geographic: number; projected: number[] } | undefined {
  const name = plainName(String(nameOrCode));
  const row = rowOf(DATUMS, ' ', ([names, , ...codes]) =>
    typeof nameOrCode === 'string' ? names.split(',').includes(name) : holdsCode(codes.join(), nameOrCode),
  );
  return row && { geographic: Number(row[1]), projected: row[3] ? codesIn(row[3]) : [] };
}

export function verticalDatum(by: { system?: number; datum?: number; name?: string }): VerticalDatum | undefined {
  const name = by.name && plainName(by.name);
  const row = rowOf(
    VERTICAL_DATUMS,
    '|',
    ([code, , names, ...systems]) =>
      Number(code) === by.datum ||
      systems.some((system) => system.startsWith(`${by.system},`)) ||
      (!!name && names.split(',').includes(name)),
  );
  const systems = row?.slice(3).map((system) => system.split(',').map(Number));
  return row && { code: Number(row[0]), name: row[1], systems: systems!.map(([code, metres]) => ({ code, metres })) };
}
