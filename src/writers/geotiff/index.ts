import { currentCrs } from '../../readers/resolve-crs.js';
import { renderPatch, type Patch } from '../raster/image.js';
import { rasterWriter } from '../raster/writer.js';
import { pixelsOf } from '../writer.js';
import { tilesOf, withOverviews, writeCog } from './cog.js';
import { geoWarnings } from './geo-fields.js';
import { encodeTile } from './tile.js';

export const writer = rasterWriter<Patch, Uint8Array>({
  bytesAPixel: 3,
  render: (surface, patch) => encodeTile(renderPatch(surface, patch), patch.width, patch.height),
  async write(work, image) {
    const images = withOverviews(image, work.facts);
    const crs = await currentCrs(work.facts.crs);
    await writeCog(work.file, images, crs, work.render(tilesOf(images), pixelsOf(images)));
    return geoWarnings(crs, image.layer);
  },
});
