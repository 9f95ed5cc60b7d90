// Answers to the viewer's questions about a place, a view, and the points that fit worst.
import { contains, intersection, longerSide, pad } from '../core/bounds.js';
import { quantile, significant } from '../core/numbers.js';
import { boundsOf, pointsOf, XY, type Place } from '../core/points.js';
import { wrapLongitude } from '../crs/frame.js';
import { largestOf, subtreesOf, type Outlier } from '../surface/source-points.js';
import { isColoured } from '../surface/ramps.js';
import { isOfPoints, type MapLayer } from '../writers/map/layers.js';
import { DEEPEST_ZOOM } from '../writers/map/mercator.js';
import { placeOn } from './profile.js';
import { refuse } from './query.js';
import type { Runner } from './renderer.js';
import { requireComplete } from './site.js';
import type { Served } from './watcher.js';

/** A layer, and the zoom of its tiles. */
interface Look {
  layer: MapLayer;
  zoom: number;
}

const RANGE_STEPS = 48;
/** A range leaves out this share of the values at each end. */
const TAIL = 0.02;
const WORST = { shown: 10, candidates: 500, spacingsApart: 5, subtreesATask: 16 };

const pixelAt = ({ frame }: Served, zoom: number): number => frame.pixelAt(Math.min(Math.max(zoom, 0), DEEPEST_ZOOM));

/** NaN where the store has none. */
export async function uncertaintyAt({ source, facts }: Served, { run }: Runner, places: Place[]): Promise<number[]> {
  if (facts.quality.standardError === undefined) return places.map(() => NaN);
  return [...(await run('layerValues', { source, part: { layer: 'uncertainty', places, pixel: 0 } }))];
}

/** `value` is the layer's, if it is not among the others. */
export async function readoutAt(served: Served, runner: Runner, lonLat: Place, { layer, zoom }: Look) {
  const { source } = served;
  const places = [placeOn(served, lonLat)];
  const pixel = layer === 'distance' ? 0 : pixelAt(served, zoom);
  const [[probed], [uncertainty], [value]] = await Promise.all([
    runner.run('probes', { source, part: places }),
    uncertaintyAt(served, runner, places),
    isOfPoints(layer) && layer !== 'uncertainty' && !source.preview
      ? runner.run('layerValues', { source, part: { layer, places, pixel } })
      : [NaN],
  ]);
  return { ...probed, uncertainty, value };
}

/** The range of most of a layer's values in the box around `corners`. Null if they have none. */
export async function rangeInView(served: Served, { run }: Runner, corners: Place[], { layer, zoom }: Look) {
  if (!isColoured(layer)) refuse(400, `${layer} has no range of colours.`);
  if (isOfPoints(layer)) requireComplete(served, `The ${layer} layer`);
  const view = boundsOf(pointsOf(Float64Array.from(corners.flat()), XY));
  const [west, south, east, north] = intersection(view, served.frame.bounds);
  if (west > east || south > north) return { range: null };
  const places = Array.from({ length: RANGE_STEPS ** 2 }, (_, i) =>
    served.frame.placement.fromLonLat([
      west + ((east - west) * ((i % RANGE_STEPS) + 0.5)) / RANGE_STEPS,
      south + ((north - south) * (Math.floor(i / RANGE_STEPS) + 0.5)) / RANGE_STEPS,
    ]),
  );
  const part = { layer: layer === 'relief' ? ('height' as const) : layer, places, pixel: pixelAt(served, zoom) };
  const values = (await run('layerValues', { source: served.source, part })).filter(Number.isFinite);
  const [low, high] = [quantile(values, TAIL), quantile(values, 1 - TAIL)];
  return { range: significant(low, 8) < significant(high, 8) ? [low, high] : null };
}

/** Reads two numbers in the first way that puts them near the surface: as x and y, or as degrees in either order. */
export function findPlace({ facts, frame }: Served, [first, second]: Place) {
  const { placement } = frame;
  const { coverage, seam } = facts;
  const near = pad(coverage, longerSide(coverage) / 10);
  const fromDegrees = ([lon, lat]: Place): Place | undefined =>
    !placement.isLocal && contains(pad(frame.bounds, 1), wrapLongitude(frame.bounds[0] - 1, lon), lat)
      ? placement.fromLonLat([lon, lat])
      : undefined;
  const readings = {
    xy: [seam === null ? first : wrapLongitude(seam, first), second] as Place,
    lonLat: fromDegrees([first, second]),
    latLon: fromDegrees([second, first]),
  };
  const [reading, place] = Object.entries(readings).find(([, at]) => at && contains(near, ...at)) ?? [];
  return place ? { reading, lonLat: placement.toLonLat(place) } : { reading: null, extent: facts.extent };
}

const worstOf = new WeakMap<Served, Promise<Outlier[]>>();

/** The largest residuals, without those beside a larger one. It reads the whole point tree, once. */
export async function worstResiduals(served: Served, runner: Runner) {
  requireComplete(served, "A point's residual");
  if (!worstOf.has(served)) worstOf.set(served, searchTree(served, runner));
  const candidates = await worstOf
    .get(served)!
    .catch((error: Error) => (worstOf.delete(served), Promise.reject(error)));
  const apart = WORST.spacingsApart * served.source.job.coverage.spacing;
  const worst: Outlier[] = [];
  for (const each of candidates)
    if (worst.length < WORST.shown && worst.every(({ x, y }) => Math.hypot(x - each.x, y - each.y) > apart))
      worst.push(each);
  return worst.map((each) => ({ ...each, lonLat: served.frame.placement.toLonLat([each.x, each.y]) }));
}

async function searchTree({ source }: Served, { run }: Runner): Promise<Outlier[]> {
  const count = WORST.candidates;
  let found: Outlier[] = [];
  for (const left = [...subtreesOf(source)]; left.length > 0;) {
    const least = Math.abs(found[count - 1]?.residual ?? 0);
    const part = { subtrees: left.splice(0, WORST.subtreesATask), count, least };
    found = largestOf([...found, ...(await run('largestResiduals', { source, part }))], count);
  }
  return found;
}
