// node scripts/datum-table.mjs [proj.db]
// Rewrites src/crs/datum-table.ts and datum-names.ts from the EPSG dataset as PROJ ships it. It needs the sqlite3 command.
import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { credit, inRanges, query } from './epsg.mjs';
import { ROOT } from './stamps.mjs';

const RADIANS_PER_SECOND = Math.PI / 648000;
const COORDINATE_FRAME = 9607;
/** Datums nearer than this to WGS 84, in metres, are taken to be it. */
const NEGLIGIBLE = 3;

const unit = (column) =>
  `(select conv_factor from unit_of_measure where auth_name = 'EPSG' and code = h.${column}_uom_code)`;
const shifts = query(`
  select h.code, h.target_crs_code as target, h.source_crs_code as datum, h.method_code as method, h.accuracy, h.tx, h.ty, h.tz, h.rx, h.ry, h.rz,
    h.scale_difference as scale, ${unit('translation')} as metres, ${unit('rotation')} as radians,
    ${unit('scale_difference')} as unity, e.west_lon, e.south_lat, e.east_lon, e.north_lat
  from helmert_transformation h
    join usage u on u.object_table_name = 'helmert_transformation' and u.object_auth_name = h.auth_name and u.object_code = h.code
    join extent e on e.auth_name = u.extent_auth_name and e.code = u.extent_code
  where h.auth_name = 'EPSG' and not h.deprecated and h.target_crs_code in (4326, 4258) and h.method_code in (9603, 9606, 9607)
    and not exists (select 1 from supersession s where s.superseded_auth_name = 'EPSG' and s.superseded_code = h.code and s.same_source_target_crs)
  order by h.source_crs_code, h.target_crs_code desc, h.code`);

const [byDatum, sameByDatum] = [new Map(), new Map()];
for (const shift of shifts) {
  const seconds = ((shift.method === COORDINATE_FRAME ? -1 : 1) * shift.radians) / RADIANS_PER_SECOND;
  const moves = [shift.tx, shift.ty, shift.tz].map((value) => value * shift.metres);
  const isSame = !shift.rx && Math.hypot(...moves) === 0;
  if (Math.hypot(...moves) < NEGLIGIBLE && !isSame) continue;
  const turns =
    shift.rx === null
      ? []
      : [...[shift.rx, shift.ry, shift.rz].map((value) => value * seconds), shift.scale * shift.unity * 1e6];
  const area = [shift.west_lon, shift.south_lat, shift.east_lon, shift.north_lat];
  const row = [shift.accuracy ?? 99, ...area, ...moves, ...turns].map((value) => Number(value.toFixed(5))).join();
  const table = isSame ? sameByDatum : byDatum;
  const rows = table.get(Number(shift.datum)) ?? new Map();
  table.set(Number(shift.datum), rows.set(row, rows.get(row) ?? shift.code));
}

// "NTF (Paris)" is NTF, counted from another meridian.
const members = query(`
  with bases as (
    select g.code, coalesce((select min(t.code) from geodetic_crs t where t.auth_name = 'EPSG' and t.type = 'geographic 2D' and d.prime_meridian_code <> 8901 and g.name like t.name || ' (%'), g.code) as datum
    from geodetic_crs g join geodetic_datum d on d.auth_name = g.datum_auth_name and d.code = g.datum_code where g.auth_name = 'EPSG'),
  horizontal as (
    select code, datum from bases
    union select p.code, b.datum from projected_crs p join bases b on b.code = p.geodetic_crs_code where p.auth_name = 'EPSG')
  select code, datum from horizontal
  union select c.code, h.datum from compound_crs c join horizontal h on h.code = c.horiz_crs_code where c.auth_name = 'EPSG'`);

const linesOf = (table) =>
  [...table]
    .map(([datum, rows]) => {
      const codes = members.filter((member) => Number(member.datum) === datum).map(({ code }) => Number(code));
      return [inRanges(codes), ...[...rows].map(([row, code]) => `${code},${row}`)].join(' ');
    })
    .join('\n');
writeFileSync(
  join(ROOT, 'src/crs/datum-table.ts'),
  `${credit('datum-table.mjs')}
// A line is a datum: the codes of its CRSs, then its shifts to WGS 84. A shift is its own code, its accuracy in metres,
// its area as west, south, east and north, and three or seven Helmert parameters as PROJ's +towgs84 has them.
export const DATUM_TABLE: string = \`\\
${linesOf(byDatum)}\`;

/** The same for the shifts that move nothing, and only say how near a datum is to WGS 84. */
export const NULL_SHIFTS: string = \`\\
${linesOf(sameByDatum)}\`;

/** The shifts that lead to ETRS89, which stands in for WGS 84. */
export const SHIFTS_TO_ETRS89: string = \`\\
${inRanges(shifts.filter(({ target }) => Number(target) === 4258).map(({ code }) => Number(code)))}\`;
`,
);

const names = query(`
  select g.code, g.name as crs, d.name as datum, e.name as ellipsoid
  from geodetic_crs g join geodetic_datum d on d.auth_name = g.datum_auth_name and d.code = g.datum_code
    join ellipsoid e on e.auth_name = d.ellipsoid_auth_name and e.code = d.ellipsoid_code
  where g.auth_name = 'EPSG' and g.type = 'geographic 2D' order by g.code`);
writeFileSync(
  join(ROOT, 'src/crs/datum-names.ts'),
  `${credit('datum-table.mjs')}
// A line is a geographic CRS: its code, its name, its datum's and its ellipsoid's.
export const DATUM_NAMES: string = \`\\
${names.map(({ code, crs, datum, ellipsoid }) => [code, crs, datum.replace(/ ensemble$/, ''), ellipsoid].join('|')).join('\n')}\`;
`,
);
