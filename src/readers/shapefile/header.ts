// Checks that the files of a shapefile are whole and belong together, wherever they are kept.
import { badInput } from '../../core/errors.js';
import { counted } from '../../core/words.js';
import { unreadable } from '../bytes.js';
import type { LayerChoice } from '../features/layer.js';
import { crsStatedIn, decodeMarked, type StatedCrs } from '../sidecars.js';
import { LONGEST_DBF_HEADER, readDbfHeader, type Dbf } from './dbf.js';
import { HEADER_BYTES, holdsZ, INDEX_BYTES } from './records.js';

const FILE_CODE = 9994;

export const ENDINGS = ['.shp', '.shx', '.dbf', '.prj', '.cpg'] as const;
export type Ending = (typeof ENDINGS)[number];

/** One of the files. */
export interface Part {
  size: number;
  /** Up to `most` bytes from its start. */
  head(most: number): Promise<Buffer>;
}

export interface Shapefile extends StatedCrs {
  count: number;
  dbf?: Dbf;
}

export async function readShapefile(
  name: string,
  parts: Partial<Record<Ending, Part>>,
  { wants }: LayerChoice,
): Promise<Shapefile> {
  const parse = async <Result>(ending: Ending, most: number, read: (head: Buffer, size: number) => Result) => {
    try {
      const part = parts[ending];
      return part && read(await part.head(most), part.size);
    } catch (error) {
      throw unreadable(name, `its ${ending}`, error);
    }
  };
  const missing = (ending: Ending, holds: string): string =>
    `${name}: its ${ending}, which holds ${holds}, is missing. Put it beside the .shp`;
  const { type } = (await parse('.shp', HEADER_BYTES, readMainHeader))!;
  const index = await parse('.shx', HEADER_BYTES, readMainHeader);
  if (!index) throw badInput(`${missing('.shx', 'the index of its shapes')}.`);
  const count = Math.floor((index.length - HEADER_BYTES) / INDEX_BYTES);
  const codePage = await parse('.cpg', 64, decodeMarked);
  const dbf = await parse('.dbf', LONGEST_DBF_HEADER, (head, size) => readDbfHeader(head, size, codePage));
  if (dbf && dbf.count !== count) {
    const counts = `${counted(count, 'shape')}, but its .dbf has ${counted(dbf.count, 'row')}`;
    throw badInput(`${name}: it has ${counts}. Copy or export all its files again.`);
  }
  if (!dbf && wants === 'points' && !holdsZ(type)) throw badInput(`${missing('.dbf', 'its heights')}.`);
  const prj = await parse('.prj', LONGEST_DBF_HEADER, decodeMarked);
  const { crs, warnings } =
    prj === undefined
      ? {
          crs: undefined,
          warnings: [`${missing('.prj', 'its CRS')}${wants === 'points' ? ', or give one with --crs' : ''}.`],
        }
      : await crsStatedIn(prj, name, 'its .prj');
  return { count, dbf, crs, warnings: dbf ? warnings : [...warnings, `${missing('.dbf', 'its attributes')}.`] };
}

/** The .shp and the .shx start alike. */
export function readMainHeader(head: Buffer, size: number): { type: number; length: number } {
  if (head.length < HEADER_BYTES) throw new RangeError('it is cut short');
  const length = 2 * head.readUInt32BE(24);
  if (head.readInt32BE(0) !== FILE_CODE || length < HEADER_BYTES)
    throw new RangeError("its header is not a shapefile's");
  if (length > size) throw new RangeError('it is cut short');
  return { type: head.readInt32LE(32), length };
}
