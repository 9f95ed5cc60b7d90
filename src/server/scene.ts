// What the viewer needs to set itself up, and to follow a fit. See `Scene` in tiles/scene.ts.
import { basename } from 'node:path';
import { longerSide } from '../core/bounds.js';
import { significant } from '../core/numbers.js';
import { groundScale } from '../crs/crs.js';
import { measuresOf } from '../crs/measures.js';
import { isColoured, pointRampOf, rampOf } from '../surface/ramps.js';
import { countRejected } from '../surface/source-points.js';
import { flatteringExaggeration, MOST_TILE_CONTOURS, reliefOf } from '../surface/symbology.js';
import { MAP_LAYERS } from '../writers/map/layers.js';
import { withoutFolders } from './private-paths.js';
import type { Site } from './site.js';
import type { Served, StoreState } from './watcher.js';

/** Points are shown from the zoom at which they are this many pixels apart, or at any zoom if they are few. */
const POINT_PIXELS = 8;
const FEW_POINTS = { used: 1000, rejected: 5000 };

const described = new WeakMap<Served, object>();

export function sceneOf(site: Site, state: StoreState) {
  const { served, fitting } = state;
  if (served && !described.has(served)) described.set(served, describeSurface(site, served, state));
  return { name: site.name, fitting: fitting ?? null, surface: served ? described.get(served) : null };
}

function describeSurface(site: Site, served: Served, state: StoreState) {
  const { facts, frame, source, lineage } = served;
  const { crs, zRange, extent: bounds, points } = facts;
  const { store, job, preview, difference } = source;
  const { isLocal, metresPerUnit } = frame.placement;
  const unitOf = (metres: number): string => (metres === 1 ? 'm' : Math.abs(metres - 0.3048) < 1e-5 ? 'ft' : '');
  const run = Math.abs(groundScale(crs, 0)[1]);
  // In 3D the relief should be a modest share of the width, unless that makes the usual slopes into cliffs.
  const lift = Math.min(4 * flatteringExaggeration(facts), (0.12 * longerSide(bounds) * run) / reliefOf(facts) || 1);
  const counts = { used: points, rejected: preview ? 0 : countRejected(source) };
  // MapLibre counts zooms for tiles of 512 pixels.
  const zoomFor = (kind: keyof typeof counts): number =>
    counts[kind] <= FEW_POINTS[kind]
      ? 0
      : Math.max(frame.zoomFor((job.coverage.spacing * Math.sqrt(points / counts[kind])) / POINT_PIXELS) - 1, 0);
  const base = difference?.base;
  const noBasemap = site.basemap && isLocal ? ['There is no basemap, as the surface has no place on the globe.'] : [];
  return {
    version: `${lineage}.${preview?.stage ?? 'final'}`,
    preview: preview ? { isSketch: !!preview.sketch, cell: preview.detail, zoom: frame.zoomFor(preview.detail) } : null,
    points,
    rejected: counts.rejected,
    pointZooms: { used: zoomFor('used'), rejected: zoomFor('rejected') },
    base: base === undefined ? null : typeof base === 'number' ? String(base) : basename(base.store),
    crs: crs?.name ?? null,
    isLocal,
    bounds: frame.bounds,
    zRange,
    zUnit: crs ? unitOf(Math.abs(crs.metresPerZ)) : '',
    xyUnit: crs ? (crs.geographic ? '°' : unitOf(crs.metresPerUnit)) : '',
    lengthUnit: measuresOf(crs).unit ?? '',
    spacing: facts.spacing,
    detailZoom: frame.zoomFor(facts.cell),
    mapMetresPerZ: metresPerUnit / run,
    shading: flatteringExaggeration(facts),
    lift,
    leastInterval: significant((1.1 * reliefOf(facts)) / MOST_TILE_CONTOURS, 2),
    ranges: Object.fromEntries(
      MAP_LAYERS.filter(isColoured).map((layer) => [layer, [0, -1].map((end) => rampOf(facts, layer).at(end)![0])]),
    ),
    residualRamp: pointRampOf(facts),
    hasUncertainty: facts.quality.standardError !== undefined,
    basemap: isLocal ? null : (site.basemap ?? null),
    report: preview ? null : site.describe(state),
    warnings: [...served.warnings, ...noBasemap].map((warning) => withoutFolders(warning, store, job.request)),
  };
}
