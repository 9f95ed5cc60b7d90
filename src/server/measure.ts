// What the viewer's two drawing tools show: a section along a line, and the volume in a polygon.
import { nearestRound } from '../core/numbers.js';
import type { Place } from '../core/points.js';
import { measuresOf } from '../crs/measures.js';
import { volumeOf } from '../steps/volume/index.js';
import { lessBase } from '../surface/base.js';
import { ROUND_STEPS } from '../surface/symbology.js';
import { uncertaintyAt } from './inspect.js';
import { legsOf, stationsAlong } from './profile.js';
import { refuse } from './query.js';
import type { Runner } from './renderer.js';
import { requireComplete } from './site.js';
import type { Served } from './watcher.js';

/** Across a wider corridor, the slope would scatter the points more than their own errors do. */
const USUAL_SPACINGS_WIDE = 1;

/** Lengths are in the unit of areas and volumes. */
function measuredLegs(served: Served, path: Place[]) {
  const { crs } = served.facts;
  return legsOf(served, path, crs && !crs.geographic ? crs.metresPerUnit : 1);
}

export async function sectionAlong(served: Served, runner: Runner, path: Place[], askedWidth?: number) {
  const { source } = served;
  if (askedWidth !== undefined && askedWidth <= 0) refuse(400, 'width must be above 0.');
  const legs = measuredLegs(served, path);
  const width =
    askedWidth ?? nearestRound(USUAL_SPACINGS_WIDE * source.job.coverage.spacing * legs[0].scale[1], ROUND_STEPS);
  const stations = stationsAlong(legs);
  const places = stations.map(({ place }) => place);
  const hasPoints = !source.preview && stations.at(-1)!.distance > 0;
  const [probed, uncertainties, used, rejected] = await Promise.all([
    runner.run('probes', { source, part: places }),
    uncertaintyAt(served, runner, places),
    ...(['used', 'rejected'] as const).map((kind) =>
      hasPoints
        ? runner.run('pointsAlong', { source, part: { kind, legs, width } })
        : Promise.resolve({ points: [], isThinned: false }),
    ),
  ]);
  return {
    stations: probed.map(({ x, y, z }, i) => ({
      distance: stations[i].distance,
      x,
      y,
      z,
      uncertainty: uncertainties[i],
    })),
    corners: [...legs.map(({ start }) => start), stations.at(-1)!.distance],
    width,
    used,
    rejected,
  };
}

/** As `tilefit volume` has it, over the polygon's rim, a height, or the base that is `served`. */
export async function measurePolygon(served: Served, runner: Runner, path: Place[], base: 'rim' | 'served' | number) {
  requireComplete(served, 'A volume');
  const { store, job, difference } = served.source;
  if (path.length < 3) refuse(400, 'A polygon needs at least 3 corners.');
  if (base === 'served' && !difference) refuse(400, 'The server has no base. Start it with --base.');
  const legs = measuredLegs(served, [...path, path[0]]);
  const ring = legs.map(({ from }) => from);
  const stored = { store, job };
  const source =
    base === 'served' ? served.source : base === 'rim' ? stored : (await lessBase(store, stored, base)).source;
  const { warnings, ...volume } = await volumeOf({ source, polygon: [ring], isOverRim: base === 'rim' }, runner);
  const perimeter = legs.at(-1)!.start + legs.at(-1)!.length;
  return { ...volume, perimeter, ring, warnings: [...warnings, ...measuresOf(job.survey.crs).warnings] };
}
