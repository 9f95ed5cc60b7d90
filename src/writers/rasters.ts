import { significant } from '../core/statistics.js';
import { grouped } from '../core/words.js';
import { currentCrs } from '../readers/resolve-crs.js';
import { LAYERS, type Layer } from '../surface/layers.js';
import { neededExaggeration } from '../surface/symbology.js';
import { tilesOf, withOverviews, writeCog } from './geotiff/cog.js';
import { geoWarnings } from './geotiff/geo-fields.js';
import { LARGEST_DEFAULT_PNG, writePng } from './png.js';
import { bandsOf, boundsOfImage, type Image } from './raster/image.js';
import { planImage, type ImageOptions } from './raster/plan.js';
import { asciiGridHeader, nodataBelow } from './text-grid.js';
import { pixelsOf, type Export, type Format, type Written } from './writer.js';

/** `bytesAPixel` is about what the format takes. */
function gridFormat(
  bytesAPixel: number,
  write: (work: Export, image: Image) => Promise<string[] | void>,
  defaults?: (work: Export) => ImageOptions,
): Format {
  return {
    layers: LAYERS,
    takes: (layer) => ['resolution', 'bounds', ...(layer === 'hillshade' ? (['exaggeration'] as const) : [])],
    async write(work, { layer, ...settings }): Promise<Written> {
      const { image, warnings } = planImage(work.job, layer as Layer, {
        keepsNodeGrid: true,
        ...defaults?.(work),
        ...settings,
      });
      const { width, height, pixelWidth, exaggeration } = image;
      work.requireSpaceFor(image, image.isFloat64 ? 2 * bytesAPixel : bytesAPixel);
      warnings.push(...((await write(work, image)) ?? []));
      const shaded = exaggeration === 1 ? '' : `, exaggerated ${exaggeration} times`;
      return {
        summary: `${grouped(width)} x ${grouped(height)} pixels of ${significant(pixelWidth)}${shaded}`,
        grid: { width, height, resolution: pixelWidth, bounds: boundsOfImage(image) },
        warnings,
      };
    },
  };
}

export const geoTiff = gridFormat(3, async (work, image) => {
  const images = withOverviews(image, work.job.model);
  const crs = await currentCrs(work.job.survey.crs);
  await writeCog(work.file, images, crs, work.onWorkers('tiffTile', tilesOf(images), pixelsOf(images)));
  return geoWarnings(crs, image.layer);
});

export const picture: Format = {
  ...gridFormat(
    0.5,
    (work, image) => writePng(work.file, image, work.onWorkers('pngBand', bandsOf(image, {}), pixelsOf([image]))),
    ({ job }) => ({ keepsNodeGrid: false, pictureSide: LARGEST_DEFAULT_PNG, exaggeration: neededExaggeration(job) }),
  ),
  layers: ['hillshade'],
};

async function writeRows(work: Export, image: Image, nodata: number | undefined): Promise<void> {
  for await (const rows of work.onWorkers('textBand', bandsOf(image, { nodata }), pixelsOf([image])))
    work.file.append(rows);
}

export const asciiGrid = gridFormat(
  9,
  (work, image) => {
    const nodata = nodataBelow(
      Math.min(work.job.quality.surfaceRange[0], -Math.abs(work.job.quality.residuals.largest.residual)),
    );
    work.file.append(Buffer.from(asciiGridHeader(image, nodata)));
    return writeRows(work, image, nodata);
  },
  () => ({ isSquare: true }),
);

export const xyzGrid = gridFormat(28, (work, image) => writeRows(work, image, undefined));
