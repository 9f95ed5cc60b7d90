import { refuse } from '../../core/errors.js';
import { nearestRound } from '../../core/numbers.js';
import { counted, grouped } from '../../core/words.js';
import { reliefOf, ROUND_STEPS } from '../../surface/symbology.js';
import { patchesOf, type Patch } from '../raster/image.js';
import { planImage } from '../raster/plan.js';
import { pixelsOf, type Writer } from '../writer.js';
import { meshOfPatch, writeGlb, type MeshPart } from './glb.js';

const MESH_PATCH = 128;
const MOST_MESH_PATCHES = 2 ** 16;
/** The default error of a mesh, as a share of the relief, unless the surface's own error is larger. */
const MESH_ERROR_SHARE = 1 / 2000;

export const writer: Writer<Patch & { maxError: number }, MeshPart> = {
  layers: ['height'],
  takes: () => ['resolution', 'bounds', 'maxError'],
  showsSlopes: true,
  render: (surface, patch) => meshOfPatch(surface, patch, patch.maxError),
  async write(work, settings) {
    const { facts, file } = work;
    const usual = Math.max(MESH_ERROR_SHARE * reliefOf(facts), facts.quality.crossValidation?.rms ?? 0);
    const maxError = settings.maxError ?? nearestRound(usual || 1, ROUND_STEPS);
    const { image, warnings } = planImage(facts, 'height', settings);
    const patches = Math.ceil(image.width / MESH_PATCH) * Math.ceil(image.height / MESH_PATCH);
    if (patches > MOST_MESH_PATCHES)
      refuse(`The mesh would have ${grouped(patches)} parts. Use smaller --bounds or a coarser --resolution.`);
    const parts = work.render(patchesOf(image, MESH_PATCH, { maxError }), pixelsOf([image]));
    const triangles = await writeGlb(file, image, facts.crs, patches, parts);
    return { summary: `${counted(triangles, 'triangle')} within ${maxError} of the surface`, warnings };
  },
};
