import { counted } from '../../core/words.js';
import { contourInterval, requireInterval } from '../../surface/symbology.js';
import { patchesOf, type Patch } from '../raster/image.js';
import { planImage } from '../raster/plan.js';
import { pixelsOf, type Export, type Writer } from '../writer.js';
import { joinStrands, traceStrands, type Line, type Strand } from './strands.js';

const CONTOUR_PATCH = 256;
const MOST_CONTOURS = 20_000;

/** What the writers of contours differ in. Resolves to how many lines it wrote. */
type ContourFormat = (
  work: Pick<Export, 'facts' | 'file'>,
  lines: AsyncIterable<Line>,
) => Promise<{ count: number; warnings?: string[] }>;

export function contourWriter(
  format: ContourFormat,
): Writer<Patch & { interval: number }, { patch: Patch; strands: Strand[] }> {
  return {
    layers: ['contours'],
    takes: () => ['resolution', 'bounds', 'interval'],
    render: (surface, patch) => ({ patch, strands: traceStrands(surface, patch, patch.interval) }),
    async write(work, settings) {
      const { facts } = work;
      const interval = requireInterval(facts, settings.interval ?? contourInterval(facts), MOST_CONTOURS, '--interval');
      const { image, warnings } = planImage(facts, 'height', settings);
      const traced = work.render(patchesOf(image, CONTOUR_PATCH, { interval }), pixelsOf([image]));
      const written = await format(work, joinStrands(image, interval, traced));
      return {
        summary: `${counted(written.count, 'contour')} at intervals of ${interval}`,
        warnings: [...warnings, ...(written.warnings ?? [])],
      };
    },
  };
}
