import { refuse } from '../../core/errors.js';
import { nearestRound } from '../../core/numbers.js';
import { counted, grouped } from '../../core/words.js';
import { reliefOf, ROUND_STEPS } from '../../surface/symbology.js';
import { patchesOf, type Image, type Patch } from '../raster/image.js';
import { planImage } from '../raster/plan.js';
import { pixelsOf, type Export, type Writer } from '../writer.js';

const MESH_PATCH = 128;
const MOST_MESH_PATCHES = 2 ** 16;
/** The default error of a mesh, as a share of the relief, unless the surface's own error is larger. */
const MESH_ERROR_SHARE = 1 / 2000;

type MeshPatch = Patch & { maxError: number };

/** What the writers of meshes differ in. */
interface MeshFormat<Rendered> extends Pick<Writer<MeshPatch, Rendered>, 'render'> {
  /** Resolves to how many triangles it wrote. */
  write(
    work: Pick<Export, 'facts' | 'file'>,
    image: Image,
    patches: number,
    parts: AsyncIterable<Rendered>,
  ): Promise<{ count: number; warnings?: string[] }>;
}

export function noAreaToMesh(): never {
  refuse('The surface has no area to mesh here. Check --bounds, or use a finer --resolution.');
}

export const meshWriter = <Rendered>(format: MeshFormat<Rendered>): Writer<MeshPatch, Rendered> => ({
  layers: ['height'],
  takes: () => ['resolution', 'bounds', 'maxError'],
  showsSlopes: true,
  render: format.render,
  async write(work, settings) {
    const { facts } = work;
    const usual = Math.max(MESH_ERROR_SHARE * reliefOf(facts), facts.quality.crossValidation?.rms ?? 0);
    const maxError = settings.maxError ?? nearestRound(usual || 1, ROUND_STEPS);
    const { image, warnings } = planImage(facts, 'height', settings);
    const patches = Math.ceil(image.width / MESH_PATCH) * Math.ceil(image.height / MESH_PATCH);
    if (patches > MOST_MESH_PATCHES)
      refuse(`The mesh would have ${grouped(patches)} parts. Use smaller --bounds or a coarser --resolution.`);
    const parts = work.render(patchesOf(image, MESH_PATCH, { maxError }), pixelsOf([image]));
    const written = await format.write(work, image, patches, parts);
    return {
      summary: `${counted(written.count, 'triangle')} within ${maxError} of the surface`,
      warnings: [...warnings, ...(written.warnings ?? [])],
    };
  },
});
