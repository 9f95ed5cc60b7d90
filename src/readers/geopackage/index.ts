// The feature tables of a GeoPackage.
import { statSync } from 'node:fs';
import { badInput } from '../../core/errors.js';
import { excerpt } from '../../core/words.js';
import { withFile } from '../../system/files.js';
import { rangesOfBytes, rangesOfFile, rangesOfOpen, unreadable, type ReadRange } from '../bytes.js';
import { chooseLayer, type FeatureFormat, type FeatureSink, type Layer, type LayerChoice } from '../features/layer.js';
import { readWkb } from '../features/wkb.js';
import type { CutPiece, InputFile, Piece } from '../reader.js';
import { crsStatedIn, type StatedCrs } from '../sidecars.js';
import { NoRowsError } from '../text/dialect.js';
import { columnsOf, recordsOf, tablesOf } from './schema.js';
import { leavesOf, readDatabase, RowCursor, type Database } from './sqlite.js';

const PIECE_BYTES = 2 ** 25;
const READ_BYTES = 2 ** 18;
/** By the three bits of a geometry's flags that tell its envelope. */
const ENVELOPE_BYTES = [0, 32, 48, 48, 64];
const SUITS = {
  points: /POINT|LINE|CURVE$|GEOM/,
  lines: /LINE|CURVE|POLYGON|SURFACE|GEOM/,
  polygons: /POLYGON|SURFACE|GEOM/,
};

/** Some leaves of a table. The span is the whole file. */
interface TablePiece extends Piece {
  database: Database;
  leaves: Uint32Array;
  /** The columns of the geometry, and of the attribute that is wanted. */
  geometry: number;
  attribute?: number;
}

export const format: FeatureFormat<TablePiece> = {
  open: (file, choice) =>
    openLayer(file, choice).catch((error: unknown) => {
      throw unreadable(file.name, 'the GeoPackage', error);
    }),
  load: (piece) =>
    Promise.resolve((sink) => withFile(piece.path, (file) => readLeaves(rangesOfOpen(file), piece, sink))),
};

/** The names of all that a GeoPackage lists as its contents. */
export function contentsOf(path: string): string[] {
  const read = rangesOfFile(path);
  const database = readDatabase(read, statSync(path).size);
  return recordsOf(read, database, tablesOf(read, database).get('gpkg_contents')).map((row) => String(row.table_name));
}

async function openLayer({ name, path, size }: InputFile, choice: LayerChoice): Promise<Layer<TablePiece>> {
  requireSaved(name, path);
  const read = rangesOfFile(path);
  const database = readDatabase(read, size);
  const tables = tablesOf(read, database);
  const layers = recordsOf(read, database, tables.get('gpkg_geometry_columns')).map((row) => ({
    name: String(row.table_name),
    column: String(row.column_name).toLowerCase(),
    kind: String(row.geometry_type_name).toUpperCase(),
    system: row.srs_id,
  }));
  if (layers.length === 0) {
    const fault = tables.has('gpkg_contents') ? 'it has no layer of features' : 'it is SQLite, but no GeoPackage';
    throw new NoRowsError('input', `${name}: ${fault}. Export points as a layer or CSV, or a raster as GeoTIFF.`);
  }
  const layer = chooseLayer(name, layers, choice, ({ kind }) => SUITS[choice.wants].test(kind));
  const table = tables.get(layer.name.toLowerCase());
  if (!table) throw new RangeError(`it lacks the table ${layer.name}`);
  if (!table.root) throw badInput(`${name}: the layer "${excerpt(layer.name)}" is a view. Export it as a table.`);
  const columns = columnsOf(table);
  const geometry = columns.findIndex((column) => column.name.toLowerCase() === layer.column);
  if (geometry < 0) throw new RangeError(`${layer.name} lacks its geometry column`);
  const attributes = columns.filter(({ isRowid, type }, i) => i !== geometry && !isRowid && type !== 'BLOB');
  function* pieces(field?: number): Iterable<CutPiece<TablePiece>> {
    const attribute = field === undefined ? undefined : columns.indexOf(attributes[field]);
    const base = { reader: 'GeoPackage', name, path, start: 0, end: size, database, geometry, attribute };
    const leaves: number[] = [];
    const cut = () => ({
      bytes: leaves.length * database.pageSize,
      piece: { ...base, leaves: Uint32Array.from(leaves.splice(0)) },
    });
    try {
      for (const leaf of leavesOf(read, database, table!.root))
        if (leaves.push(leaf) * database.pageSize >= PIECE_BYTES) yield cut();
    } catch (error) {
      throw unreadable(name, 'the GeoPackage', error);
    }
    if (leaves.length > 0) yield cut();
  }
  const system = recordsOf(read, database, tables.get('gpkg_spatial_ref_sys')).find(
    (row) => row.srs_id === layer.system,
  );
  const fields = attributes.map((column) => ({
    name: column.name,
    isNumeric: /INT|REAL|FLOA|DOUB|NUM|DEC/.test(column.type),
  }));
  return { ...(await crsOf(name, system)), fields, pieces };
}

/** Changes that are still in a log beside the file would be missed. */
function requireSaved(name: string, path: string): void {
  const log = ['-wal', '-journal'].find((ending) => statSync(path + ending, { throwIfNoEntry: false })?.size);
  if (!log) return;
  throw badInput(
    `${name}: its latest changes may still be in ${name}${log}. Close it in the GIS that has it open, or open and close it there.`,
  );
}

async function crsOf(name: string, system: Record<string, unknown> = {}): Promise<StatedCrs> {
  const isCoded = /^epsg$/i.test(String(system.organization));
  const coded = isCoded
    ? await crsStatedIn(`EPSG:${Number(system.organization_coordsys_id)}`, name, 'its CRS')
    : undefined;
  // Ids of 0 and -1, and GDAL's local one, stand for no CRS.
  const text = [system.definition, system.definition_12_063].find(
    (each): each is string => typeof each === 'string' && !/^(undefined$|\w+\["undefined )/i.test(each),
  );
  return coded?.crs || text === undefined ? (coded ?? { warnings: [] }) : crsStatedIn(text, name, 'its CRS');
}

function readLeaves(read: ReadRange, piece: TablePiece, sink: FeatureSink): void {
  const { database, leaves, geometry, attribute } = piece;
  const { pageSize } = database;
  const cursor = new RowCursor(read, database, Math.max(geometry, attribute ?? 0) + 1);
  const visit = (): void => {
    sink.feature(attribute === undefined ? null : cursor.value(attribute));
    if (cursor.isBlob(geometry)) readGeometry(cursor.view, cursor.starts[geometry], cursor.starts[geometry + 1], sink);
  };
  try {
    for (let first = 0, count; first < leaves.length; first += count) {
      // Leaves that are neighbours in the file are read together.
      for (count = 1; count * pageSize < READ_BYTES && leaves[first + count] === leaves[first] + count;) count++;
      const pages = rangesOfBytes(read((leaves[first] - 1) * pageSize, count * pageSize));
      for (let i = 0; i < count; i++) cursor.forEachIn(leaves[first + i], pages(i * pageSize, pageSize), visit);
    }
  } catch (error) {
    throw unreadable(
      piece.name,
      cursor.rowid >= 0 ? `feature ${cursor.rowid}, or the next,` : `page ${leaves[0]}`,
      error,
    );
  }
}

/** "GP", a version, flags, the CRS's id and maybe an envelope come before the WKB. */
function readGeometry(view: DataView, start: number, end: number, sink: FeatureSink): void {
  const flags = view.getUint8(start + 3);
  const envelope = ENVELOPE_BYTES[(flags >> 1) & 7] as number | undefined;
  if (view.getUint16(start) !== 0x4750 || envelope === undefined) throw new RangeError('its geometry has no header');
  if (!(flags & 0x10)) readWkb(view, start + 8 + envelope, end, sink);
}
