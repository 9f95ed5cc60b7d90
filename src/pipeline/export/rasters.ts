import { significant } from '../../geometry/statistics.js';
import { planImage } from '../../output/image.js';
import { LAYERS, type Layer } from '../../output/layers.js';
import { bandsOf, LARGEST_DEFAULT_PNG, writePng } from '../../output/png.js';
import { boundsOfImage, type Image, type Patch } from '../../output/raster.js';
import { tilesOf, withOverviews, writeCog } from '../../output/tiff/cog.js';
import { grouped } from '../../words.js';
import type { Format, Written } from './format.js';

const pixelsIn = ({ width, height }: Image | Patch): number => width * height;

function pixelsOf(images: Image[]) {
  return { total: images.reduce((sum, image) => sum + pixelsIn(image), 0), unit: 'pixels', sizeOf: pixelsIn } as const;
}

function described(image: Image, warnings: string[]): Written {
  const { width, height, pixelWidth } = image;
  return {
    summary: `${grouped(width)} x ${grouped(height)} pixels of ${significant(pixelWidth)}`,
    grid: { width, height, resolution: pixelWidth, bounds: boundsOfImage(image) },
    warnings,
  };
}

export const geoTiff: Format = {
  layers: LAYERS,
  takes: ['resolution', 'bounds'],
  async write(work, settings) {
    const { image, warnings } = planImage(work.job, settings.layer as Layer, settings);
    const images = withOverviews(image, work.job.model);
    await writeCog(
      work.file,
      images,
      work.job.survey.crs,
      work.onWorkers('tiffTile', tilesOf(images), pixelsOf(images)),
    );
    return described(image, warnings);
  },
};

export const picture: Format = {
  layers: ['hillshade'],
  takes: ['resolution', 'bounds'],
  async write(work, settings) {
    const { image, warnings } = planImage(work.job, 'hillshade', settings, LARGEST_DEFAULT_PNG);
    await writePng(work.file, image, work.onWorkers('pngBand', bandsOf(image), pixelsOf([image])));
    return described(image, warnings);
  },
};
