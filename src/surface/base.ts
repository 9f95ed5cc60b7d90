// What --base names, and what is known of a surface once that is taken from it.
import { existsSync } from 'node:fs';
import { join, resolve } from 'node:path';
import { crc32 } from 'node:zlib';
import * as z from 'zod/mini';
import { intersection, intersects, type Bounds } from '../core/bounds.js';
import { badInput, refuse } from '../core/errors.js';
import { quantile, significant } from '../core/numbers.js';
import * as option from '../core/options.js';
import { pointsOf, XY } from '../core/points.js';
import { describeHeights, verticalDatumsDiffer, withoutDatum } from '../crs/crs.js';
import { currentCrs } from '../readers/resolve-crs.js';
import { MANIFEST } from '../store/layout.js';
import { requireFinished } from '../store/manifest.js';
import { factsOf, loadSource, type SurfaceSource } from './source.js';
import type { SurfaceFacts } from './surface.js';

export const BASE_OPTION = {
  value: 'store|height',
  help: 'take this surface or this height away, where both have values',
  expected: 'a store, or a height',
  schema: z.union([z.number(), z.string().check(z.minLength(1))]),
};

/** The range of a difference is found on a lattice, which is made finer until this many of its places have values. */
const ENOUGH_PLACES = 4000;
const LATTICE_SIDES = [128, 512, 2048];

/** Text that spells a number is a height. */
function heightIn(base: string | number): number | undefined {
  const height = option.number((value) => Math.abs(value) < 1e30).safeParse(base).data;
  if (typeof base === 'number' && height === undefined) refuse(`--base must be ${BASE_OPTION.expected}, not ${base}.`);
  if (height !== undefined && typeof base === 'string' && existsSync(join(base, MANIFEST)))
    refuse(`--base ${base} is both a height and a store. Write ./${base} for the store, or ${base}e0 for the height.`);
  return height;
}

/** The store that `base` names, unless it is a height. */
export function storeNamedBy(base: string | number): string | undefined {
  return heightIn(base) === undefined ? String(base) : undefined;
}

/** The source of a store's surface less `base`, if there is one. `name` is what the user calls the store. */
export async function lessBase(
  name: string,
  stored: SurfaceSource,
  base: string | number | undefined,
): Promise<{ source: SurfaceSource; warnings: string[] }> {
  if (base === undefined) return { source: stored, warnings: [] };
  const own = factsOf(stored);
  const height = heightIn(base);
  if (height !== undefined)
    return { source: { ...stored, difference: { base: height, facts: lessHeight(own, height) } }, warnings: [] };
  const other = await inCrsOf(name, own, String(base));
  const theirs = factsOf(other.source);
  const difference = { base: other.source, facts: sharedFacts(own, theirs) };
  const found = await sampleOf({ ...stored, difference });
  if (found.heights.length === 0) {
    const where = `The one covers ${own.extent.join()}, and the other ${theirs.extent.join()}`;
    throw badInput(`${name} and ${base} have no ground in common. ${where}. Check their CRSs.`);
  }
  const heights = Array.from({ length: 9 }, (_, eighth) => quantile(found.heights, eighth / 8));
  const zRange: [number, number] = [heights[0], heights[8]];
  const facts = {
    ...difference.facts,
    zRange,
    quality: { ...difference.facts.quality, surfaceRange: zRange },
    display: { heights, steepness: significant(quantile(found.gradients, 0.9)) },
  };
  return { source: { ...stored, difference: { ...difference, facts } }, warnings: other.warnings };
}

/** A difference is on no vertical datum. */
function asDifference(own: SurfaceFacts, baseId: string | number): SurfaceFacts {
  const { crs } = own;
  return { ...own, id: `${own.id}-less-${baseId}`, isDifference: true, crs: crs && withoutDatum(crs) };
}

function lessHeight(own: SurfaceFacts, height: number): SurfaceFacts {
  const lowered = <List extends number[]>(list: List): List => list.map((each) => each - height) as List;
  return {
    ...asDifference(own, height),
    zRange: lowered(own.zRange),
    quality: { ...own.quality, surfaceRange: lowered(own.quality.surfaceRange) },
    display: { ...own.display, heights: lowered(own.display.heights) },
  };
}

/** All but those of its heights, which have to be sampled. */
function sharedFacts(own: SurfaceFacts, theirs: SurfaceFacts): SurfaceFacts {
  const turns = own.seam === null ? 0 : Math.round((own.extent[0] - theirs.extent[0]) / 360);
  const turned = (box: Bounds) => box.map((edge, i) => (i % 2 ? edge : edge + 360 * turns)) as Bounds;
  const coverage = intersection(own.coverage, turned(theirs.coverage));
  const cell = Math.min(own.cell, theirs.cell);
  const [ours, other] = [own, theirs].map(({ quality }) => quality.standardError);
  return {
    ...asDifference(own, checksumOf(theirs.id)),
    extent: intersects(own.extent, turned(theirs.extent)) ? intersection(own.extent, turned(theirs.extent)) : coverage,
    coverage,
    spacing: Math.min(own.spacing, theirs.spacing),
    cell,
    topLevel: own.topLevel + Math.round(Math.log2(own.cell / cell)),
    storedCells: Math.max(own.storedCells, theirs.storedCells),
    hasContinuousCurvature: own.hasContinuousCurvature && theirs.hasContinuousCurvature,
    quality: {
      ...own.quality,
      standardError: ours === undefined || other === undefined ? undefined : Math.hypot(ours, other),
    },
  };
}

/** A reprojected surface's id holds its CRS's text, which is not fit for a header. */
const checksumOf = (id: string): string => `${id.slice(0, 12)}-${crc32(id).toString(16)}`;

async function inCrsOf(name: string, own: SurfaceFacts, base: string) {
  const source: SurfaceSource = { store: resolve(base), job: requireFinished(base) };
  const theirs = factsOf(source);
  const [to, from] = await Promise.all([currentCrs(own.crs), currentCrs(theirs.crs)]);
  if (!to || !from) {
    const [has, lacks] = to ? [name, base] : [base, name];
    return { source, warnings: (to ?? from) ? [`${lacks} has no CRS, so it is taken to be in that of ${has}.`] : [] };
  }
  if (verticalDatumsDiffer(to, from)) {
    const contrast = `${name} has ${describeHeights(to)}, and ${base} has ${describeHeights(from)}`;
    throw badInput(`${contrast}. Heights are never moved to another datum, so fit both from heights on one.`);
  }
  if (to.definition === from.definition && to.metresPerZ === from.metresPerZ) return { source, warnings: [] };
  const { reprojected, note, warnings } = await (
    await import('./reprojected-facts.js')
  ).factsIn(base, theirs, from, to);
  const { places, zFactor } = reprojected.move;
  if (!places && zFactor === 1) return { source, warnings: [] };
  return { source: { ...source, reprojected }, warnings: [note, ...warnings] };
}

async function sampleOf(source: SurfaceSource): Promise<{ heights: number[]; gradients: number[] }> {
  const found = { heights: [] as number[], gradients: [] as number[] };
  const [west, south, east, north] = factsOf(source).coverage;
  if (west > east || south > north) return found;
  const surface = (await loadSource(source))();
  try {
    for (const side of LATTICE_SIDES) {
      if (found.heights.length >= ENOUGH_PLACES) break;
      const [row, heights, slopes] = [2, 1, 2].map((width) => new Float64Array(width * side));
      for (let j = 0; j < side; j++) {
        for (let i = 0; i < side; i++) {
          row[2 * i] = west + ((east - west) * (i + 0.5)) / side;
          row[2 * i + 1] = south + ((north - south) * (j + 0.5)) / side;
        }
        surface.evaluate(pointsOf(row, XY), 0, heights, slopes);
        heights.forEach((height, i) => {
          if (Number.isNaN(height)) return;
          found.heights.push(height);
          found.gradients.push(Math.hypot(slopes[2 * i], slopes[2 * i + 1]));
        });
      }
    }
    return found;
  } finally {
    surface.close();
  }
}
