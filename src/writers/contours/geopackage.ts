// Contours as a GeoPackage's layer of 3D lines. Whatever a user wrote goes in as a bound value, never as SQL.
import sqlite from 'node-sqlite3-wasm';
import { NOWHERE, union, type Bounds } from '../../core/bounds.js';
import { TilefitError } from '../../core/errors.js';
import { boundsOf, pointsOf, XY, type Place } from '../../core/points.js';
import type { Crs } from '../../crs/crs.js';
import { crsFromText } from '../../crs/parse.js';
import { hasVerticalDatum, wktOf } from '../../crs/to-wkt.js';
import { currentCrs } from '../../readers/resolve-crs.js';
import { appendThroughScratch } from '../scratch.js';
import { placesOn, type Line } from './strands.js';
import { contourWriter } from './writer.js';

const [NO_CRS, WGS84, OWN_CRS] = [-1, 4326, 100_000];
const LINE_Z = 1002;
/** Little-endian, with an envelope of x and y. */
const FLAGS = 0b11;

/** The application's id is "GPKG", and the version 1.2. The file is whole or discarded, so it needs no journal. */
const SCHEMA = `
  PRAGMA application_id = 0x47504B47; PRAGMA user_version = 10200; PRAGMA journal_mode = OFF; PRAGMA synchronous = OFF;
  BEGIN;
  CREATE TABLE gpkg_spatial_ref_sys (srs_name TEXT NOT NULL, srs_id INTEGER NOT NULL PRIMARY KEY, organization TEXT NOT NULL,
    organization_coordsys_id INTEGER NOT NULL, definition TEXT NOT NULL, description TEXT);
  CREATE TABLE gpkg_contents (table_name TEXT NOT NULL PRIMARY KEY, data_type TEXT NOT NULL, identifier TEXT UNIQUE,
    description TEXT DEFAULT '', last_change DATETIME NOT NULL DEFAULT (strftime('%Y-%m-%dT%H:%M:%fZ','now')),
    min_x DOUBLE, min_y DOUBLE, max_x DOUBLE, max_y DOUBLE, srs_id INTEGER REFERENCES gpkg_spatial_ref_sys(srs_id));
  CREATE TABLE gpkg_geometry_columns (table_name TEXT NOT NULL UNIQUE REFERENCES gpkg_contents(table_name),
    column_name TEXT NOT NULL, geometry_type_name TEXT NOT NULL,
    srs_id INTEGER NOT NULL REFERENCES gpkg_spatial_ref_sys(srs_id), z TINYINT NOT NULL, m TINYINT NOT NULL,
    PRIMARY KEY (table_name, column_name));
  CREATE TABLE contours (fid INTEGER PRIMARY KEY AUTOINCREMENT NOT NULL, geom LINESTRING, elevation REAL, major BOOLEAN);
  INSERT INTO gpkg_spatial_ref_sys VALUES ('Undefined Cartesian SRS', -1, 'NONE', -1, 'undefined', NULL),
    ('Undefined geographic SRS', 0, 'NONE', 0, 'undefined', NULL);`;

export const writer = contourWriter(async ({ facts, file }, lines) => {
  const crs = await currentCrs(facts.crs);
  return appendThroughScratch(file, async (path) => {
    const database = new sqlite.Database(path);
    try {
      return { count: await fill(database, crs, lines) };
    } catch (error) {
      if (!(error instanceof sqlite.SQLite3Error)) throw error;
      throw new TilefitError(
        'system',
        `${file.path}: its draft, ${path}, could not be written (${error.message}). Free some space there.`,
      );
    } finally {
      database.close();
    }
  });
});

async function fill(database: sqlite.Database, crs: Crs | null, lines: AsyncIterable<Line>): Promise<number> {
  database.exec(SCHEMA);
  addSystem(database, crsFromText(`EPSG:${WGS84}`)!);
  const system = crs ? addSystem(database, crs) : NO_CRS;
  let [count, extent] = [0, NOWHERE];
  const insert = database.prepare('INSERT INTO contours (geom, elevation, major) VALUES (?, ?, ?)');
  try {
    for await (const line of lines) {
      const places = placesOn(line);
      const box = boundsOf(pointsOf(Float64Array.from(places.flat()), XY));
      insert.run([geometryOf(places, line.elevation, box, system), line.elevation, line.isMajor]);
      [count, extent] = [count + 1, union(extent, box)];
    }
  } finally {
    insert.finalize();
  }
  database.run(
    `INSERT INTO gpkg_contents (table_name, data_type, identifier, min_x, min_y, max_x, max_y, srs_id)
      VALUES ('contours', 'features', 'contours', ?, ?, ?, ?, ?)`,
    [...extent.map((edge) => (count > 0 ? edge : null)), system],
  );
  database.run(`INSERT INTO gpkg_geometry_columns VALUES ('contours', 'geom', 'LINESTRING', ?, 1, 0)`, [system]);
  database.exec('COMMIT');
  return count;
}

/** Returns its id. */
function addSystem(database: sqlite.Database, crs: Crs): number {
  const code = crs.definition.startsWith('EPSG:') && !hasVerticalDatum(crs) ? crs.code : undefined;
  const id = code ?? OWN_CRS;
  const row = [crs.name, id, code ? 'EPSG' : 'NONE', id, wktOf(crs, true)];
  database.run('INSERT OR IGNORE INTO gpkg_spatial_ref_sys VALUES (?, ?, ?, ?, ?, NULL)', row);
  return id;
}

/** A header and an envelope, and then WKB. */
function geometryOf(places: Place[], z: number, [west, south, east, north]: Bounds, system: number): Uint8Array {
  const bytes = Buffer.alloc(49 + 24 * places.length);
  bytes.write('GP');
  bytes[3] = FLAGS;
  let at = bytes.writeInt32LE(system, 4);
  for (const edge of [west, east, south, north]) at = bytes.writeDoubleLE(edge, at);
  at = bytes.writeUInt32LE(places.length, bytes.writeUInt32LE(LINE_Z, bytes.writeUInt8(1, at)));
  for (const [x, y] of places) at = bytes.writeDoubleLE(z, bytes.writeDoubleLE(y, bytes.writeDoubleLE(x, at)));
  return bytes;
}
