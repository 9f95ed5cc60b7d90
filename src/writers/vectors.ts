import { TilefitError } from '../core/errors.js';
import { nearestRound } from '../core/round.js';
import { counted, grouped } from '../core/words.js';
import { contourInterval, reliefOf, requireInterval, ROUND_STEPS } from '../surface/symbology.js';
import { writeContours } from './contours/geojson.js';
import { writeGlb } from './mesh/glb.js';
import { patchesOf } from './raster/image.js';
import { planImage } from './raster/plan.js';
import { pixelsOf, type Format } from './writer.js';

const CONTOUR_PATCH = 256;
const MOST_CONTOURS = 20_000;
const MESH_PATCH = 128;
const MOST_MESH_PATCHES = 2 ** 16;
/** The default error of a mesh, as a share of the relief, unless the surface's own error is larger. */
const MESH_ERROR_SHARE = 1 / 2000;

export const contours: Format = {
  layers: ['contours'],
  takes: () => ['resolution', 'bounds', 'interval'],
  async write(work, settings) {
    const { job, file } = work;
    const interval = requireInterval(job, settings.interval ?? contourInterval(job), MOST_CONTOURS, '--interval');
    const { image, warnings } = planImage(job, 'height', settings);
    const traced = work.onWorkers('contourPatch', patchesOf(image, CONTOUR_PATCH, { interval }), pixelsOf([image]));
    const lines = await writeContours(file, image, job.survey.crs, interval, traced);
    return { summary: `${counted(lines, 'contour')} at intervals of ${interval}`, warnings };
  },
};

export const mesh: Format = {
  layers: ['height'],
  takes: () => ['resolution', 'bounds', 'maxError'],
  async write(work, settings) {
    const { job, file } = work;
    const usual = Math.max(MESH_ERROR_SHARE * reliefOf(job), job.quality.crossValidation?.rms ?? 0);
    const maxError = settings.maxError ?? nearestRound(usual || 1, ROUND_STEPS);
    const { image, warnings } = planImage(job, 'height', settings);
    const patches = Math.ceil(image.width / MESH_PATCH) * Math.ceil(image.height / MESH_PATCH);
    if (patches > MOST_MESH_PATCHES) {
      throw new TilefitError(
        'usage',
        `The mesh would have ${grouped(patches)} parts. Use smaller --bounds or a coarser --resolution.`,
      );
    }
    const parts = work.onWorkers('meshPatch', patchesOf(image, MESH_PATCH, { maxError }), pixelsOf([image]));
    const triangles = await writeGlb(file, image, job.survey.crs, patches, parts);
    return { summary: `${counted(triangles, 'triangle')} within ${maxError} of the surface`, warnings };
  },
};
