import { resolve } from 'node:path';
import { shapesOption } from '../constraints/options.js';
import type { Bounds } from '../core/bounds.js';
import { explain, refuse, throwIfInterrupted } from '../core/errors.js';
import { sumOver } from '../core/numbers.js';
import * as option from '../core/options.js';
import type { Controls, Given } from '../core/options.js';
import { boundsOf, pointsOf, XY } from '../core/points.js';
import { measuresOf } from '../crs/measures.js';
import { mapInOrder } from '../engine/concurrency.js';
import { threadExecutor } from '../engine/executor.js';
import { currentCrs } from '../readers/resolve-crs.js';
import { readShapes } from '../readers/shapes/index.js';
import { locateShapes } from '../readers/shapes/locate.js';
import { placesOf } from '../readers/shapes/shapes.js';
import { chooseResources } from '../steps/budget.js';
import { rounded, volumeOf, type Volume } from '../steps/volume/index.js';
import { requireFinished } from '../store/manifest.js';
import { BASE_OPTION, lessBase } from '../surface/base.js';
import { factsOf } from '../surface/source.js';

export const VOLUME_OPTIONS = {
  /** It must be given. */
  base: {
    ...BASE_OPTION,
    value: 'store|height|rim',
    help: "what to measure from: another surface, a level, or the surface through each polygon's own edge",
    expected: 'a store, a height, or rim',
  },
  /** A file, or a GeoJSON object. */
  clip: shapesOption('measure in each polygon of this file (default: wherever both have values)'),
  workers: option.workers,
};

export type VolumeOptions = Given<typeof VOLUME_OPTIONS> & Pick<Controls, 'signal'>;

/** With a `clip`, its own figures are the sums of the polygons'. */
export interface VolumeResult extends Volume {
  /** As `m²` and `m³`. Null with no CRS, when they are those of x, y and z. */
  units: { area: string; volume: string } | null;
  /** In the file's order. Empty with no `clip`. */
  polygons: (Volume & { bounds: Bounds })[];
  warnings: string[];
}

/** The cut and fill between a surface and its `base`. */
export async function measureVolume(store: string, options: VolumeOptions): Promise<VolumeResult> {
  const { signal, ...rest } = { ...options };
  const { base, clip, workers } = option.checkOptions(VOLUME_OPTIONS, rest);
  if (base === undefined)
    refuse('A volume needs something to be measured from. Give --base a store, a height, or rim.');
  const isOverRim = base === 'rim';
  if (isOverRim && !clip) refuse('--base rim needs a polygon around each heap or pit. Give them with --clip.');
  const executor = threadExecutor(chooseResources({ workers, tileCells: 16 }).workers);
  try {
    throwIfInterrupted(signal);
    const stored = { store: resolve(store), job: requireFinished(store) };
    const { source, warnings } = await lessBase(store, stored, isOverRim ? undefined : base);
    const { survey } = stored.job;
    const shapes =
      clip &&
      (await locateShapes(await readShapes(clip, 'clip', 'polygons'), {
        ...survey,
        crs: await currentCrs(survey.crs),
      }));
    const polygons = shapes ? shapes.polygons.map((rings) => rings.map(placesOf)) : [undefined];
    const measure = (polygon: (typeof polygons)[number]) => volumeOf({ source, polygon, isOverRim }, executor, signal);
    const each: VolumeResult['polygons'] = [];
    for await (const { warnings: own, ...volume } of mapInOrder(polygons, executor.slots, signal, measure)) {
      const outline = polygons[each.length]?.[0].flat() ?? [];
      each.push({ ...volume, bounds: boundsOf(pointsOf(Float64Array.from(outline), XY)) });
      warnings.push(...own.map((warning) => `Polygon ${each.length}: ${warning}`));
    }
    const total = (name: keyof Volume): number => sumOver(each, (volume) => volume[name]);
    const { unit, warnings: ofUnits } = measuresOf(survey.crs);
    return {
      ...rounded({
        cut: total('cut'),
        fill: total('fill'),
        net: total('net'),
        area: total('area'),
        uncovered: total('uncovered'),
      }),
      units: unit === null ? null : { area: `${unit}²`, volume: `${unit}³` },
      polygons: shapes ? each : [],
      warnings: [...((shapes && shapes.warnings) || []), ...warnings, ...ofUnits, ...factsOf(stored).slopeWarnings],
    };
  } catch (error) {
    throw explain(error, store);
  } finally {
    await executor.close();
  }
}
