import { counted } from '../core/words.js';
import { MOST_TILE_CONTOURS, requireInterval } from '../surface/symbology.js';
import { MAP_LAYERS, settingsOf, type MapLayer } from './map/layers.js';
import { planImage } from './raster/plan.js';
import type { Format } from './writer.js';

export const archive: Format = {
  layers: ['terrarium', ...MAP_LAYERS.filter((layer) => layer !== 'terrarium')],
  takes: (layer) => [
    'resolution',
    ...(['interval', 'exaggeration'] as const).filter((name) => settingsOf(layer as MapLayer).includes(name)),
  ],
  async write(work, settings) {
    const { job, file } = work;
    const { interval, exaggeration } = settings;
    const layer = settings.layer as MapLayer;
    if (interval) requireInterval(job, interval, MOST_TILE_CONTOURS, '--interval');
    const [{ mapFrameOf }, { tilesInOrder, writePmtiles }, { describeLayer }] = await Promise.all([
      import('./map/frame.js'),
      import('./map/pmtiles.js'),
      import('./map/tilejson.js'),
    ]);
    const { image, warnings } = planImage(job, 'height', settings);
    work.requireSpaceFor(image, 2);
    const frame = mapFrameOf(job);
    const maxzoom = frame.zoomFor(image.pixelHeight);
    let total = 0;
    for (const tile of tilesInOrder(frame, maxzoom)) total += tile ? 1 : 0;
    const requests = (function* () {
      for (const tile of tilesInOrder(frame, maxzoom)) yield { ...tile, layer, interval, exaggeration };
    })();
    const tiles = work.onWorkers('mapTile', requests, { total, unit: 'tiles', sizeOf: () => 1 });
    const count = await writePmtiles(file, describeLayer(job, frame, layer, maxzoom), total, tiles);
    return {
      summary: `${counted(count, `${layer} tile`)} at zooms 0 to ${maxzoom}`,
      warnings: [...warnings, ...frame.placement.warnings],
    };
  },
};
