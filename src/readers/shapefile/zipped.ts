// A shapefile in a zip. Its three streams are read side by side, and each piece carries its share of all three.
import { posix } from 'node:path';
import { excerpt, listed } from '../../core/words.js';
import { unreadable, viewOf } from '../bytes.js';
import { chooseLayer, type Layer, type LayerChoice } from '../features/layer.js';
import type { CutPiece, InputFile } from '../reader.js';
import { withEnding } from '../sidecars.js';
import { NoRowsError } from '../text/dialect.js';
import { headOf, MemberReader, membersOf, type Member } from '../zip.js';
import { ENDINGS, readMainHeader, readShapefile, type Ending, type Part, type Shapefile } from './header.js';
import {
  endOf,
  HEADER_BYTES,
  holdsPoints,
  holdsPolygons,
  INDEX_BYTES,
  startOf,
  type ShapefilePiece,
} from './records.js';

const PIECE_BYTES = 2 ** 22;
const INDEX_ENTRIES = 2 ** 17;
/** Past this many shapefiles, one must be named. */
const MOST_LOOKED_AT = 64;

type Members = Partial<Record<Ending, Member>>;

export async function openZipped(file: InputFile, choice: LayerChoice): Promise<Layer<ShapefilePiece>> {
  const all = await membersOf(file);
  const main = await chooseShapefile(file.name, all, choice);
  const members: Members = {};
  const parts: Partial<Record<Ending, Part>> = {};
  for (const ending of ENDINGS) {
    const member = all.find(({ name }) => name.toLowerCase() === withEnding(main.name, ending).toLowerCase());
    if (member)
      [members[ending], parts[ending]] = [member, { size: member.size, head: (most) => headOf(member, most) }];
  }
  const shapefile = await readShapefile(file.name, parts, choice);
  const { crs, warnings, dbf } = shapefile;
  return { crs, warnings, fields: dbf?.fields ?? [], pieces: (field) => piecesOf(file, members, shapefile, field) };
}

async function chooseShapefile(name: string, members: Member[], choice: LayerChoice): Promise<Member> {
  const mains = members.filter((member) => /\.shp$/i.test(member.name));
  if (mains.length === 0) {
    const held = listed(
      members.map((member) => excerpt(member.name)),
      3,
    );
    throw new NoRowsError(
      'input',
      `${name}: this zip archive holds no shapefile, but ${held || 'nothing'}. Unpack it.`,
    );
  }
  const stemOf = (member: Member): string => withEnding(posix.basename(member.name), '');
  const areStemsDistinct = new Set(mains.map(stemOf)).size === mains.length;
  const layers = [];
  for (const member of mains) {
    const type = mains.length > MOST_LOOKED_AT ? undefined : await typeOf(name, member);
    layers.push({ name: areStemsDistinct ? stemOf(member) : withEnding(member.name, ''), member, type });
  }
  const suits = {
    points: (type: number) => !holdsPolygons(type),
    lines: (type: number) => !holdsPoints(type),
    polygons: holdsPolygons,
  }[choice.wants];
  return chooseLayer(name, layers, choice, ({ type }) => type === undefined || suits(type)).member;
}

async function typeOf(name: string, member: Member): Promise<number> {
  try {
    return readMainHeader(await headOf(member, HEADER_BYTES), member.size).type;
  } catch (error) {
    throw unreadable(name, excerpt(member.name), error);
  }
}

async function* piecesOf(
  { name, size }: InputFile,
  members: Members,
  { count, dbf }: Shapefile,
  field: number | undefined,
): AsyncIterable<CutPiece<ShapefilePiece>> {
  const readers = ENDINGS.slice(0, dbf ? 3 : 2).map((ending) => new MemberReader(members[ending]!));
  const [shapes, indexes, rows] = readers;
  const stride = dbf?.stride ?? 0;
  try {
    await shapes.take(HEADER_BYTES);
    await indexes.take(HEADER_BYTES);
    if (dbf) await rows.take(dbf.start);
    let entries: Buffer = Buffer.alloc(0);
    for (let first = 0; first < count;) {
      if (entries.length === 0) entries = await indexes.take(INDEX_BYTES * Math.min(INDEX_ENTRIES, count - first));
      const from = shapes.position;
      const { taken, end } = recordsForPiece(viewOf(entries), from, stride);
      const index = entries.subarray(0, INDEX_BYTES * taken);
      const table = dbf ? await rows.take(stride * taken) : Buffer.alloc(0);
      const content = Buffer.concat([index, table, await shapes.take(end - from)]);
      const piece: ShapefilePiece = {
        ...{ reader: 'a shapefile', name, path: '', start: 0, end: content.length, first, count: taken },
        shift: index.length + table.length - from,
        index: { start: 0 },
        table: dbf && { start: index.length, stride, field: dbf.fields[field ?? -1] },
      };
      yield { piece, bytes: (size * taken) / count, content };
      entries = entries.subarray(index.length);
      first += taken;
    }
    for (const reader of readers) await reader.finish();
  } catch (error) {
    throw unreadable(name, 'the shapefile in it', error);
  } finally {
    await Promise.all(readers.map((reader) => reader.close()));
  }
}

function recordsForPiece(index: DataView, from: number, stride: number): { taken: number; end: number } {
  let [taken, end] = [0, from];
  for (; INDEX_BYTES * taken < index.byteLength && end - from + stride * taken < PIECE_BYTES; taken++) {
    if (startOf(index, taken) < end)
      throw new RangeError('its shapes are out of order, which only an unpacked file may be');
    end = endOf(index, taken);
  }
  return { taken, end };
}
