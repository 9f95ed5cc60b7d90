// A GeoParquet file often keeps the columns that its geometry was made from. They share its CRS only if they agree with it.
import { TilefitError } from '../../core/errors.js';
import type { Crs } from '../../crs/crs.js';
import { crsOfLayer, previewOf } from '../features/preview.js';
import type { CutPiece, InputFile } from '../reader.js';
import { format } from './geometry.js';
import { loadParquet, type ParquetPiece } from './read.js';

const COMPARED_ROWS = 100;

/** Null if they differ. Undefined if the geometry has no CRS, or cannot be read. */
export async function crsOfColumns(file: InputFile, pieces: CutPiece<ParquetPiece>[]): Promise<Crs | null | undefined> {
  if (pieces.length === 0) return undefined;
  try {
    const layer = await format.open(file, { wants: 'points' });
    const preview = await previewOf(format, layer, () => true);
    if (!preview.first) return undefined;
    const [x, y] = preview.first;
    const { piece } = pieces[0];
    let agrees = false;
    (await loadParquet({ ...piece, rows: Math.min(piece.rows, COMPARED_ROWS) }))({
      add({ values, stride }) {
        const isNear = (a: number, b: number): boolean => Math.abs(a - b) <= 1e-7 * Math.abs(b);
        agrees ||= values.some((each, at) => at % stride === 0 && isNear(each, x) && isNear(values[at + 1], y));
      },
      restart() {},
    });
    return agrees ? (await crsOfLayer(file.name, layer, preview)).crs : null;
  } catch (error) {
    if (error instanceof TilefitError && error.code === 'input') return undefined;
    throw error;
  }
}
