import * as z from 'zod/mini';
import * as option from '../core/options.js';
import type { Checked } from '../core/options.js';

const nameOrNumber = z.pipe(
  z.union([z.string().check(z.regex(/\S/)), z.int()]),
  z.transform((choice) => String(choice).trim()),
);

export function columnsOption(axes: string[], optional?: string) {
  const value = axes.join(',') + (optional ? `[,${optional}]` : '');
  return {
    ...option.givenAs<readonly (string | number)[]>(),
    value,
    help: 'the columns to read, by name or by number from 1',
    expected: `names or numbers, as ${value}`,
    schema: option.list(
      nameOrNumber,
      ({ length }) => length === axes.length || (optional !== undefined && length === axes.length + 1),
    ),
  };
}

const decimal = option.oneOf(['point', 'comma'], 'the decimal mark, for text in which "1,234" could be read two ways');

export const READ_OPTIONS = {
  /** The columns of x, y, z and maybe a relative weight, by name or by number from 1. */
  columns: columnsOption(['x', 'y', 'z'], 'weight'),
  decimal,
  /** Also a table's column, or a GeoTIFF's band by number. `geometry` is the features' own z. */
  z: {
    value: 'name',
    help: "the attribute, column or band that holds z (default: the geometry's, or the one that is plainly a height)",
    expected: 'a name',
    ...option.givenAs<string | number>(),
    schema: nameOrNumber,
  },
  layerName: {
    value: 'name',
    help: 'the layer or sheet to read, where a file has several',
    expected: 'a name',
    schema: z.string().check(z.minLength(1)),
  },
  /** Heights that mean "no value", as they are written. */
  nodata: {
    ...option.givenAs<number | readonly number[]>(),
    value: 'z,...',
    help: 'heights that mean "no value", such as -9999',
    expected: 'one or more numbers',
    schema: option.oneOrMore(
      z.number(),
      option.list(option.number(), ({ length }) => length > 0),
    ),
  },
  zScale: {
    value: 'x',
    help: 'multiply each z: -1 turns depths into heights, and 0.3048 feet into metres',
    expected: 'a number other than 0',
    schema: option.number((value) => value !== 0),
  },
  classes: {
    ...option.givenAs<readonly number[] | 'all'>(),
    value: '2,9|all',
    help: 'the lidar classes to use (default: ground if there is any, else all but noise)',
    expected: 'class numbers from 0 to 255, as 2,9, or all',
    schema: z.union([
      z.literal('all'),
      z.pipe(
        option.list(option.whole(0, 255), (codes) => codes.length > 0),
        z.transform((codes) => [...new Set(codes)].sort((a, b) => a - b)),
      ),
    ]),
  },
  /** A point whose returns are not numbered counts as both. */
  returns: option.oneOf(['first', 'last'], 'use only the first, or only the last, return of each lidar pulse'),
  dropOverlap: option.onOff("leave out lidar points that are marked as flight lines' overlap, by class 12 or by flag"),
  /** In the surface's CRS. A point on an edge is inside. */
  bounds: option.bounds('use only the points in this box, and skip the lidar files and COPC nodes outside it'),
  /** It labels the points, and does not reproject them. */
  crs: {
    value: 'crs',
    help: "the points' CRS, as EPSG:n, WKT or a PROJ string (default: the files' own)",
    expected: 'EPSG:n, WKT or a PROJ string',
    schema: z.string().check(z.maxLength(2 ** 15)),
  },
  /** With it, `crs` labels only the inputs that have none, if there are any. */
  toCrs: {
    value: 'crs',
    help: 'reproject each input from its own CRS to this one',
    expected: 'EPSG:n, WKT or a PROJ string',
    schema: z.string().check(z.maxLength(2 ** 15)),
  },
};

/** With the filters that change what is read. */
export type ReadOptions = Checked<typeof READ_OPTIONS> & { ground?: boolean; top?: boolean };
