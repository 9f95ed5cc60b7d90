import { counted } from '../../core/words.js';
import { contourInterval, requireInterval } from '../../surface/symbology.js';
import { patchesOf, type Patch } from '../raster/image.js';
import { planImage } from '../raster/plan.js';
import { pixelsOf, type Writer } from '../writer.js';
import { traceStrands, writeContours, type Strand } from './geojson.js';

const CONTOUR_PATCH = 256;
const MOST_CONTOURS = 20_000;

export const writer: Writer<Patch & { interval: number }, { patch: Patch; strands: Strand[] }> = {
  layers: ['contours'],
  takes: () => ['resolution', 'bounds', 'interval'],
  render: (surface, patch) => ({ patch, strands: traceStrands(surface, patch, patch.interval) }),
  async write(work, settings) {
    const { facts, file } = work;
    const interval = requireInterval(facts, settings.interval ?? contourInterval(facts), MOST_CONTOURS, '--interval');
    const { image, warnings } = planImage(facts, 'height', settings);
    const traced = work.render(patchesOf(image, CONTOUR_PATCH, { interval }), pixelsOf([image]));
    const lines = await writeContours(file, image, facts.crs, interval, traced);
    return { summary: `${counted(lines, 'contour')} at intervals of ${interval}`, warnings };
  },
};
