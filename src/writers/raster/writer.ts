import { significant } from '../../core/numbers.js';
import { grouped } from '../../core/words.js';
import { LAYERS, type Layer } from '../../surface/layers.js';
import type { SurfaceFacts } from '../../surface/surface.js';
import { requireSpaceFor, type Export, type Writer } from '../writer.js';
import { boundsOfImage, type Image } from './image.js';
import { planImage, type ImageOptions } from './plan.js';

/** What the writers of grids of pixels differ in. */
interface RasterFormat<Part, Rendered> extends Pick<Writer<Part, Rendered>, 'render'> {
  /** About what it takes. */
  bytesAPixel: number;
  defaults?(facts: SurfaceFacts): ImageOptions;
  /** Resolves to any warnings. */
  write(work: Export<Part, Rendered>, image: Image): Promise<string[] | void>;
}

export function rasterWriter<Part, Rendered>(format: RasterFormat<Part, Rendered>): Writer<Part, Rendered> {
  return {
    layers: LAYERS,
    takes: (layer) => ['resolution', 'bounds', ...(layer === 'hillshade' ? (['exaggeration'] as const) : [])],
    render: format.render,
    async write(work, { layer, ...settings }) {
      const { image, warnings } = planImage(work.facts, layer as Layer, {
        keepsNodeGrid: true,
        ...format.defaults?.(work.facts),
        ...settings,
      });
      const { width, height, pixelWidth, exaggeration } = image;
      requireSpaceFor(work.file, image, (image.isFloat64 ? 2 : 1) * format.bytesAPixel);
      warnings.push(...((await format.write(work, image)) ?? []));
      const shaded = exaggeration === 1 ? '' : `, exaggerated ${exaggeration} times`;
      return {
        summary: `${grouped(width)} x ${grouped(height)} pixels of ${significant(pixelWidth)}${shaded}`,
        grid: { width, height, resolution: pixelWidth, bounds: boundsOfImage(image) },
        warnings,
      };
    },
  };
}
