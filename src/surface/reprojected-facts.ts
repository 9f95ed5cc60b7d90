// What is known of a surface once it is seen in another CRS. It loads the projection library.
import { intersection, type Bounds } from '../core/bounds.js';
import { refuse } from '../core/errors.js';
import { boundsOf, filter, pointsOf, XY, type Place } from '../core/points.js';
import type { Crs } from '../crs/crs.js';
import { wrapLongitude } from '../crs/frame.js';
import type { Move } from '../crs/move.js';
import { moverOf } from '../crs/mover.js';
import { planReprojection, targetCrs, withHeightsOf } from '../crs/reprojection.js';
import { checkCrs } from '../readers/check-crs.js';
import { currentCrs } from '../readers/resolve-crs.js';
import type { SurfaceFacts } from './surface.js';

const EDGE_STEPS = 64;
/** In metres. Past the edge of its map, a projection gives places that do not lead back. */
const ROUND_TRIP = 100;

/** Plain data. */
export interface Reprojected {
  move: Move;
  facts: SurfaceFacts;
  /** Its units of y to one of the original's, at its middle. */
  scale: number;
}

export async function reprojectFacts(name: string, own: SurfaceFacts, definition: string) {
  const target = targetCrs(definition);
  const from =
    (await currentCrs(own.crs)) ?? refuse(`${name} has no CRS, so --to-crs cannot move it. Fit it again with --crs.`);
  return factsIn(name, own, from, withHeightsOf(name, from, target));
}

export async function factsIn(name: string, own: SurfaceFacts, from: Crs, crs: Crs) {
  const { move, note, warnings } = planReprojection(name, from, crs, own.extent);
  const [extent, coverage] = [own.extent, own.coverage].map((box) => boxAfter(move, box));
  const scale = scaleOf(move, own.extent, crs);
  if (![...extent, ...coverage, scale].every(Number.isFinite))
    refuse(`${name} has no place in ${crs.name}. Check --to-crs.`);
  // Only its warning is of use: the axes cannot be swapped here.
  const far = await checkCrs(name, { bounds: extent, crs }).catch(() => [
    `The points lie far outside the area that ${crs.name} is meant for.`,
  ]);
  const { zFactor, places } = move;
  const heights = <List extends number[]>(list: List): List =>
    list.map((z) => z * zFactor).sort((a, b) => a - b) as List;
  const size = Math.abs(zFactor);
  const { crossValidation: tried, residuals, surfaceRange } = own.quality;
  const [x, y] = movePlace(move, [residuals.largest.x, residuals.largest.y]);
  const facts: SurfaceFacts = {
    ...own,
    id: `${own.id} ${crs.definition}`,
    crs,
    seam: !places ? own.seam : crs.geographic ? wrapLongitude(-180, places.longitude) - 180 : null,
    extent,
    coverage,
    zRange: heights(own.zRange),
    spacing: own.spacing * scale,
    cell: own.cell * scale,
    nodeGrid: places ? undefined : own.nodeGrid,
    quality: {
      ...own.quality,
      crossValidation: tried && { ...tried, rms: tried.rms * size, patchRms: tried.patchRms && tried.patchRms * size },
      standardError: own.quality.standardError && own.quality.standardError * size,
      residuals: {
        mean: residuals.mean * zFactor,
        rms: residuals.rms * size,
        largest: { x, y, residual: residuals.largest.residual * zFactor },
      },
      surfaceRange: heights(surfaceRange),
    },
    display: {
      ...own.display,
      heights: heights(own.display.heights),
      steepness: (own.display.steepness * size) / scale,
    },
  };
  return {
    reprojected: { move, facts, scale } satisfies Reprojected,
    note,
    warnings: [...warnings, ...(places ? far : [])],
  };
}

function movePlace(move: Move, place: Place, way?: 'back'): Place {
  const places = pointsOf(Float64Array.from(place), XY);
  moverOf(move, way)(places);
  return [places.values[0], places.values[1]];
}

/** The box around a box whose edges now curve, and which may hold a pole. */
function boxAfter(move: Move, box: Bounds): Bounds {
  if (!move.places) return box;
  const [from, to] = move.places.ends;
  const [west, south, east, north] = from.isGeographic ? intersection(box, [-Infinity, -90, Infinity, 90]) : box;
  const shares = Array.from({ length: EDGE_STEPS + 1 }, (_, i) => i / EDGE_STEPS);
  const before = shares.flatMap((u) => shares.flatMap((v) => [west + u * (east - west), south + v * (north - south)]));
  const after = pointsOf(Float64Array.from(before), XY);
  moverOf(move)(after);
  const again = pointsOf(after.values.slice(), XY);
  moverOf(move, 'back')(again);
  const leadsBack = (i: number): boolean => {
    const [dx, dy] = [0, 1].map((axis) => again.values[2 * i + axis] - before[2 * i + axis]);
    return Math.hypot(from.isGeographic ? wrapLongitude(-180, dx) : dx, dy) * from.metresPerUnit < ROUND_TRIP;
  };
  const found = boundsOf(filter(after, leadsBack));
  const seam = wrapLongitude(-180, move.places.longitude) - 180;
  for (const pole of to.isGeographic && !from.isGeographic ? [-90, 90] : []) {
    const [x, y] = movePlace(move, [0, pole], 'back');
    if (x > west && x < east && y > south && y < north)
      return [seam, Math.min(found[1], pole), seam + 360, Math.max(found[3], pole)];
  }
  return found;
}

function scaleOf(move: Move, [west, south, east, north]: Bounds, { geographic }: Crs): number {
  if (!move.places) return 1;
  const [x, y, step] = [(west + east) / 2, (south + north) / 2, 10 / move.places.ends[0].metresPerUnit];
  const [a, b] = [y + step, y + 2 * step].map((each) => movePlace(move, [x, each]));
  const across = geographic ? wrapLongitude(-180, b[0] - a[0]) * Math.cos((a[1] * Math.PI) / 180) : b[0] - a[0];
  return Math.hypot(across, b[1] - a[1]) / step;
}
