// node scripts/crs-table.mjs [proj.db]
// Rewrites src/crs/crs-table.ts. It needs a build.
import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { plainName } from '../dist/crs/wkt.js';
import { credit, inRanges, query } from './epsg.mjs';
import { ROOT } from './stamps.mjs';

function groupedBy(rows, keyOf) {
  const groups = new Map();
  for (const row of rows) groups.set(keyOf(row), [...(groups.get(keyOf(row)) ?? []), row]);
  return [...groups];
}

const codesOf = (rows) => inRanges(rows.map(({ code }) => Number(code)));
const aliases = new Map(
  groupedBy(
    query(`select table_name, code, alt_name from alias_name where auth_name = 'EPSG' and source = 'ESRI'`),
    (row) => `${row.table_name} ${row.code}`,
  ),
);
const namesOf = (table, code, name) => [name, ...(aliases.get(`${table} ${code}`) ?? []).map((row) => row.alt_name)];
const spellings = (names) => [...new Set(names.map(plainName))].join();

const areas = groupedBy(
  query(`
    select u.object_code as code, min(e.west_lon) as west, min(e.south_lat) as south, max(e.east_lon) as east, max(e.north_lat) as north
    from usage u join extent e on e.auth_name = u.extent_auth_name and e.code = u.extent_code
    where u.object_auth_name = 'EPSG' and u.object_table_name in ('projected_crs', 'geodetic_crs') and e.west_lon is not null
    group by u.object_code`),
  ({ west, south, east, north }) => {
    const [left, right] = west > east && west - east < 0.2 ? [-180, 180] : [west, east];
    return [Math.floor(10 * left), Math.floor(10 * south), Math.ceil(10 * right), Math.ceil(10 * north)].join();
  },
).map(([area, rows]) => `${codesOf(rows)} ${area}`);

// Of two that differ only in the order of their axes one is preferred, as x is always the easting here.
const systems = query(`
  select p.code, g.datum_code as datum, not p.deprecated and p.name not like '%(_-_)' as preferred
  from projected_crs p join geodetic_crs g on g.auth_name = 'EPSG' and g.code = p.geodetic_crs_code where p.auth_name = 'EPSG'
  union select code, datum_code, 0 from geodetic_crs where auth_name = 'EPSG' and type like 'geographic%'`);
const datums = query(`
  select d.code, d.name, min(g.code) as geographic from geodetic_datum d
    join geodetic_crs g on g.auth_name = 'EPSG' and g.datum_auth_name = 'EPSG' and g.datum_code = d.code
  where d.auth_name = 'EPSG' and g.type = 'geographic 2D' and not g.deprecated and g.name not like '%(lon-lat)' group by d.code`).map(
  ({ code, name, geographic }) => {
    const lists = [0, 1].map((is) =>
      codesOf(systems.filter(({ datum, preferred }) => datum === code && preferred === is)),
    );
    return [spellings(namesOf('geodetic_datum', code, name)), geographic, ...lists].join(' ').trim();
  },
);

const verticals = groupedBy(
  query(`
    select v.code, v.name, d.code as datum, d.name as datum_name, u.conv_factor * (case a.orientation when 'down' then -1 else 1 end) as metres
    from vertical_crs v join vertical_datum d on d.auth_name = v.datum_auth_name and d.code = v.datum_code
      join axis a on a.coordinate_system_auth_name = v.coordinate_system_auth_name and a.coordinate_system_code = v.coordinate_system_code
      join unit_of_measure u on u.auth_name = a.uom_auth_name and u.code = a.uom_code
    where v.auth_name = 'EPSG' order by v.deprecated, v.code`),
  ({ datum }) => datum,
).map(([datum, rows]) => {
  const short = rows.map(({ name }) => name.replace(/ (height|depth).*/, ''));
  const names = spellings([...short, ...namesOf('vertical_datum', datum, rows[0].datum_name)]);
  return [datum, short[0], names, ...rows.map(({ code, metres }) => `${code},${Number(metres.toPrecision(15))}`)].join(
    '|',
  );
});

const compounds = query(`select * from compound_crs where auth_name = 'EPSG' order by code`).map(
  (row) => `${row.code} ${row.horiz_crs_code} ${row.vertical_crs_code}`,
);

const table = (comment, name, lines) =>
  `\n/** ${comment} */\nexport const ${name}: string = \`\\\n${lines.join('\n')}\`;\n`;
writeFileSync(
  join(ROOT, 'src/crs/crs-table.ts'),
  [
    `${credit('crs-table.mjs')}\n`,
    table('Codes of CRSs, then their area of use: west, south, east and north in tenths of a degree.', 'AREAS', areas),
    table(
      "A datum's names, the code of its geographic CRS, those of its lesser CRSs, and those of its projected ones.",
      'DATUMS',
      datums,
    ),
    table(
      "A vertical datum's code, its short name, all its names, then each of its CRSs as a code and the metres up in a unit.",
      'VERTICAL_DATUMS',
      verticals,
    ),
    table('A compound code, then its horizontal and its vertical part.', 'COMPOUNDS', compounds),
  ].join(''),
);
