// --bounds is in the surface's CRS. This finds the box to read each input with, which is in its own.
import { longerSide, pad, type Bounds } from '../../core/bounds.js';
import { TilefitError } from '../../core/errors.js';
import { boundsOf, pointsOf, XYZ } from '../../core/points.js';
import type { Crs } from '../../crs/crs.js';
import { cropTo, type Crop } from '../../readers/crop.js';
import type { OpenedRequest } from '../request.js';

/** Places along each side of the lattice that is carried back to an input's CRS, and the share allowed for its bends. */
const LATTICE = 33;
const BEND = 0.02;
/** In metres: more than rounding, and more than two shifts of one datum differ by. */
const MARGIN = { plain: 1, shifted: 1000 };

/** With --to-crs, a crop holds at least the points that will land in the bounds. An input with none is read whole. */
export async function cropsOf({ inputs, crs, options }: OpenedRequest): Promise<(Crop | undefined)[]> {
  const { bounds, toCrs } = options;
  if (!bounds || toCrs === undefined) return inputs.map(() => bounds && cropTo(bounds, crs?.geographic ?? false));
  const known = new Map<string, Crop | undefined>();
  for (const { crs: own } of inputs) {
    if (!known.has(own!.definition))
      known.set(own!.definition, await carriedBack(bounds, crs!, own!).catch(unlessOurs));
  }
  return inputs.map(({ crs: own }) => known.get(own!.definition));
}

/** The way there is planned again once the points are read, and is refused then in their terms. */
function unlessOurs(error: unknown): undefined {
  if (!(error instanceof TilefitError)) throw error;
}

async function carriedBack(bounds: Bounds, target: Crs, source: Crs): Promise<Crop | undefined> {
  const [{ planReprojection }, { moverOf }] = await Promise.all([
    import('../../crs/reprojection.js'),
    import('../../crs/mover.js'),
  ]);
  const { move, warnings } = planReprojection('--bounds', target, source, bounds);
  if (!move.places) return cropTo(bounds, source.geographic);
  const { ends, isCompact } = move.places;
  if (!isCompact) return undefined;
  const along = (axis: number, i: number) => bounds[axis] + ((bounds[axis + 2] - bounds[axis]) * i) / (LATTICE - 1);
  const lattice = pointsOf(new Float64Array(3 * LATTICE ** 2), XYZ);
  for (let i = 0; i < LATTICE ** 2; i++)
    lattice.values.set([along(0, i % LATTICE), along(1, Math.floor(i / LATTICE))], 3 * i);
  moverOf({ ...move, places: { ...move.places, isCompact: false } })(lattice);
  if (!lattice.values.every(Number.isFinite)) return undefined;
  const box = boundsOf(lattice);
  // Near a pole, no box of longitudes and latitudes follows the bounds.
  if (source.geographic && Math.max(-box[1], box[3]) > 80) return undefined;
  const isShifted = warnings.length > 0 || ends.some(({ helmert }) => helmert?.some(Boolean));
  const narrowing = source.geographic ? Math.cos((Math.max(-box[1], box[3]) * Math.PI) / 180) : 1;
  const margin = MARGIN[isShifted ? 'shifted' : 'plain'] / (ends[1].metresPerUnit * narrowing);
  return cropTo(pad(box, margin + BEND * longerSide(box)), source.geographic);
}
