import { resolve } from 'node:path';
import { explain, refuse } from '../core/errors.js';
import * as option from '../core/options.js';
import type { Given } from '../core/options.js';
import { countOf, INDEXED, pointsOf, XY, type Points } from '../core/points.js';
import { requireFinished } from '../store/manifest.js';
import { BASE_OPTION, lessBase } from '../surface/base.js';
import { loadSource } from '../surface/source.js';
import type { Surface } from '../surface/surface.js';
import { sortIntoBuckets } from '../wasm/runs/buckets.js';
import { withWorkspace } from '../wasm/workspace.js';
import { describeFinished, type SurfaceInfo } from './info.js';

/** Heights and slopes, in the order of the places asked for. */
export interface Samples {
  z: Float64Array;
  dzdx: Float64Array;
  dzdy: Float64Array;
}

/** A finished surface. Values are NaN off it. It reads from disk as needed and keeps a bounded cache. */
export interface OpenSurface {
  /** Of the store itself, also with a `base`. */
  readonly info: SurfaceInfo;
  /** What there is to know of its `base`, such as that it was reprojected. */
  readonly warnings: string[];
  sample(x: number, y: number): number;
  /** In units of z for each unit of x and of y. */
  gradient(x: number, y: number): [dzdx: number, dzdy: number];
  /** They are continuous on a surface fitted with a C² `space`. On any other they jump between its pieces. */
  secondDerivatives(x: number, y: number): [dxx: number, dxy: number, dyy: number];
  /** The same numbers as `sample` and `gradient`, and much faster for many places in no particular order. */
  sampleMany(x: ArrayLike<number>, y: ArrayLike<number>): Samples;
  /** The standard error of a new measurement at each place. It throws if `info.quality` has no `standardError`. */
  uncertainty(x: number, y: number): number;
  uncertaintyMany(x: ArrayLike<number>, y: ArrayLike<number>): Float64Array;
  /** Closes its files. Any call after this throws. */
  close(): void;
}

const SORTED_AT_ONCE = 2 ** 19;
const NEIGHBOURS = 64;

const OPEN_OPTIONS = { base: BASE_OPTION };

export type OpenOptions = Given<typeof OPEN_OPTIONS>;

export async function openSurface(store: string, options: OpenOptions = {}): Promise<OpenSurface> {
  const { base } = option.checkOptions(OPEN_OPTIONS, options);
  try {
    const stored = { store: resolve(store), job: requireFinished(store) };
    const { source, warnings } = await lessBase(store, stored, base);
    return { ...surfaceOn((await loadSource(source))(), describeFinished(stored.job)), warnings };
  } catch (error) {
    throw explain(error, store);
  }
}

function surfaceOn(reader: Surface, info: SurfaceInfo): Omit<OpenSurface, 'warnings'> {
  const place = pointsOf(new Float64Array(2), XY);
  const height = new Float64Array(1);
  const slopes = new Float64Array(2);
  let isClosed = false;
  const requireOpen = (): void => {
    if (isClosed) refuse('The surface is closed. Open it again with openSurface.');
  };
  const sample = (x: number, y: number): number => {
    requireOpen();
    place.values[0] = x;
    place.values[1] = y;
    reader.evaluate(place, 0, height, slopes);
    return height[0];
  };
  const uncertaintyMany: OpenSurface['uncertaintyMany'] = (x, y) => {
    requireOpen();
    const sigmas = new Float64Array(x.length).fill(NaN);
    inSortedParts(x, y, (places) => {
      const part = new Float64Array(countOf(places));
      reader.describePoints('uncertainty', places, 0, part);
      part.forEach((sigma, i) => (sigmas[places.values[3 * i + 2]] = sigma));
    });
    return sigmas;
  };
  return {
    info,
    uncertainty: (x, y) => uncertaintyMany([x], [y])[0],
    uncertaintyMany,
    sample,
    gradient(x, y) {
      sample(x, y);
      return [slopes[0], slopes[1]];
    },
    secondDerivatives(x, y) {
      requireOpen();
      const out = new Float64Array(3);
      reader.secondDerivatives(pointsOf(Float64Array.of(x, y), XY), 0, out);
      return [out[0], out[1], out[2]];
    },
    sampleMany(x, y) {
      requireOpen();
      const [z, dzdx, dzdy] = [0, 1, 2].map(() => new Float64Array(x.length).fill(NaN));
      inSortedParts(x, y, (places) => sampleInto(reader, places, { z, dzdx, dzdy }));
      return { z, dzdx, dzdy };
    },
    close() {
      isClosed = true;
      reader.close();
    },
  };
}

/** Visits the places neighbour by neighbour, each carrying its index in the list. */
function inSortedParts(x: ArrayLike<number>, y: ArrayLike<number>, visit: (places: Points) => void): void {
  if (x.length !== y.length) refuse(`There are ${x.length} x and ${y.length} y. Give as many of each.`);
  for (let start = 0; start < x.length; start += SORTED_AT_ONCE) {
    const end = Math.min(start + SORTED_AT_ONCE, x.length);
    const all = new Float64Array(3 * (end - start));
    let filled = 0;
    for (let i = start; i < end; i++) {
      if (!Number.isFinite(x[i]) || !Number.isFinite(y[i])) continue;
      all[filled++] = x[i];
      all[filled++] = y[i];
      all[filled++] = i;
    }
    const places = pointsOf(all.subarray(0, filled), INDEXED);
    withWorkspace((workspace) => sortIntoBuckets(workspace, places, NEIGHBOURS));
    visit(places);
  }
}

function sampleInto(reader: Surface, places: Points, out: Samples): void {
  const count = countOf(places);
  const [heights, slopes] = [new Float64Array(count), new Float64Array(2 * count)];
  reader.evaluate(places, 0, heights, slopes);
  for (let i = 0; i < count; i++) {
    const position = places.values[3 * i + 2];
    out.z[position] = heights[i];
    out.dzdx[position] = slopes[2 * i];
    out.dzdy[position] = slopes[2 * i + 1];
  }
}
