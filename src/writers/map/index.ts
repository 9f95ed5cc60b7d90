import { counted } from '../../core/words.js';
import { MOST_TILE_CONTOURS, requireInterval } from '../../surface/symbology.js';
import { planImage } from '../raster/plan.js';
import { requireSpaceFor, type Writer } from '../writer.js';
import { mapFrameOf } from './frame.js';
import { MAP_LAYERS, settingsOf, type MapLayer } from './layers.js';
import type { MapTile } from './mercator.js';
import { tilesInOrder, writePmtiles } from './pmtiles.js';
import { renderMapTile, type RenderedTile, type TileRequest } from './render.js';
import { describeLayer } from './tilejson.js';

export const writer: Writer<TileRequest, RenderedTile & { tile: MapTile }> = {
  layers: ['terrarium', ...MAP_LAYERS.filter((layer) => layer !== 'terrarium')],
  takes: (layer) => [
    'resolution',
    ...(['interval', 'exaggeration'] as const).filter((name) => settingsOf(layer as MapLayer).includes(name)),
  ],
  hasOwnCrs: true,
  render: (surface, tile) => ({ tile, ...renderMapTile(surface, tile) }),
  async write(work, settings) {
    const { facts, file } = work;
    const { interval, exaggeration } = settings;
    const layer = settings.layer as MapLayer;
    if (interval) requireInterval(facts, interval, MOST_TILE_CONTOURS, '--interval');
    const { image, warnings } = planImage(facts, 'height', settings);
    requireSpaceFor(file, image, 2);
    const frame = mapFrameOf(facts);
    const maxzoom = frame.zoomFor(image.pixelHeight);
    let total = 0;
    for (const tile of tilesInOrder(frame, maxzoom)) total += tile ? 1 : 0;
    const requests = (function* () {
      for (const tile of tilesInOrder(frame, maxzoom)) yield { ...tile, layer, interval, exaggeration };
    })();
    const tiles = work.render(requests, { total, unit: 'tiles', sizeOf: () => 1 });
    const count = await writePmtiles(file, describeLayer(facts, frame, layer, maxzoom), total, tiles);
    return {
      summary: `${counted(count, `${layer} tile`)} at zooms 0 to ${maxzoom}`,
      warnings: [...warnings, ...frame.placement.warnings],
    };
  },
};
