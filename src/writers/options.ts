import * as z from 'zod/mini';
import type { Bounds } from '../core/bounds.js';
import * as option from '../core/options.js';
import type { Checked } from '../core/options.js';
import { LAYERS } from '../surface/layers.js';
import { MAP_LAYERS } from './map/layers.js';

const EXPORT_LAYERS = [...new Set([...LAYERS, ...MAP_LAYERS, 'rejected'] as const)];

export const EXPORT_CHOICES = {
  resolution: option.length("the side of a pixel, in the units of x and y (default: about the points' spacing)"),
  bounds: {
    ...option.givenAs<Readonly<Bounds>>(),
    value: 'w,s,e,n',
    help: 'the outer edges of the pixels (default: around the points)',
    expected: 'west,south,east,north with west < east and south < north',
    schema: option.list(
      option.number(),
      (edges) => edges.length === 4 && edges[0] < edges[2] && edges[1] < edges[3],
    ) as z.ZodMiniType<Bounds>,
  },
  /** Each format has a default. `rejected` is the points that `clean` left out. */
  layer: { ...option.oneOf(EXPORT_LAYERS, `what to write: ${EXPORT_LAYERS.join(', ')}`), value: 'name' },
  interval: option.length('the height between contours (default: a round number for about 20)'),
  maxError: option.length("how far a mesh may be from the surface (default: about the surface's own error)"),
  exaggeration: {
    ...option.length('how much steeper to shade (default: 1, unless a picture would be blank or black)'),
    value: 'x',
  },
};

export type ExportSettings = Checked<typeof EXPORT_CHOICES>;
