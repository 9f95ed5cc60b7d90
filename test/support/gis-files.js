// Writes small files of the kinds that GDAL does not, or not in the ways that other programs do.
import { crc32, deflateRawSync } from 'node:zlib';
import { parquetWriteBuffer } from 'hyparquet-writer';

const numbers = (Type, ...values) => Buffer.from(Type.of(...values).buffer);

/** `members` has each name's content, or `{ packed, size }` for deflated bytes and the size to claim for them. */
export function zipFile(members, { isStored = false } = {}) {
  const [entries, directory] = [[], []];
  let offset = 0;
  for (const [name, content] of Object.entries(members)) {
    const bytes = Buffer.from(content.packed ? '' : content);
    const { packed = isStored ? bytes : deflateRawSync(bytes), size = bytes.length } = content;
    const common = Buffer.concat([
      numbers(Uint16Array, 20, 0x800, isStored ? 0 : 8, 0, 0x21),
      numbers(Uint32Array, crc32(bytes), packed.length, size),
      numbers(Uint16Array, Buffer.byteLength(name), 0),
    ]);
    entries.push(Buffer.concat([Buffer.from('PK\x03\x04'), common, Buffer.from(name), packed]));
    directory.push(
      Buffer.from('PK\x01\x02\x14\0'),
      common,
      Buffer.alloc(10),
      numbers(Uint32Array, offset),
      Buffer.from(name),
    );
    offset += entries.at(-1).length;
  }
  const counts = numbers(Uint16Array, 0, 0, entries.length, entries.length);
  const end = [
    Buffer.from('PK\x05\x06'),
    counts,
    numbers(Uint32Array, Buffer.concat(directory).length, offset),
    Buffer.alloc(2),
  ];
  return Buffer.concat([...entries, ...directory, ...end]);
}

/** The parts of a workbook, for `zipFile`. Each sheet is rows of numbers, texts and nulls. */
export function workbookParts(sheets) {
  const texts = [];
  const escaped = (text) => text.replace(/[<&"]/g, (sign) => `&#${sign.charCodeAt(0)};`);
  const cell = (value, place) =>
    typeof value === 'number'
      ? `<c r="${place}"><v>${value.toPrecision(17)}</v></c>`
      : `<c r="${place}" t="s"><v>${texts.push(`<si><t>${escaped(value)}</t></si>`) - 1}</v></c>`;
  const row = (cells, number) =>
    `<row r="${number}">${cells.map((value, i) => (value === null ? '' : cell(value, String.fromCharCode(65 + i) + number))).join('')}</row>`;
  const names = Object.keys(sheets);
  const link = (id, kind, target) => `<Relationship Id="${id}" Type="relationships/${kind}" Target="${target}"/>`;
  const links = names.map((_, i) => link(`s${i}`, 'worksheet', `worksheets/sheet${i}.xml`));
  const bodies = names.map((name, i) => [
    `xl/worksheets/sheet${i}.xml`,
    `<worksheet><sheetData>${sheets[name].map((cells, at) => (cells.length > 0 ? row(cells, at + 1) : '')).join('')}</sheetData></worksheet>`,
  ]);
  return {
    'xl/workbook.xml': `<workbook xmlns:r="r"><sheets>${names.map((name, i) => `<sheet name="${escaped(name)}" r:id="s${i}"/>`).join('')}</sheets></workbook>`,
    'xl/_rels/workbook.xml.rels': `<Relationships>${links.join('')}${link('t', 'sharedStrings', '/xl/sharedStrings.xml')}</Relationships>`,
    ...Object.fromEntries(bodies),
    'xl/sharedStrings.xml': `<sst>${texts.join('')}</sst>`,
  };
}

export function wkbPoint(place) {
  const bytes = Buffer.alloc(5 + 8 * place.length, 1);
  bytes.writeUInt32LE(place.length === 3 ? 1001 : 1, 1);
  place.forEach((value, axis) => bytes.writeDoubleLE(value, 5 + 8 * axis));
  return bytes;
}

/** `column` is what the metadata says of the geometry besides its encoding. */
export const geoMetadata = (column) => [
  {
    key: 'geo',
    value: JSON.stringify({
      version: '1.1.0',
      primary_column: 'geometry',
      columns: { geometry: { encoding: 'WKB', geometry_types: [], ...column } },
    }),
  },
];

/** `geometries` are WKB, or null. */
export function geoParquetFile(geometries, attributes, column, options) {
  const columnData = [
    ...Object.entries(attributes).map(([name, data]) => ({ name, data })),
    { name: 'geometry', data: geometries, type: 'BYTE_ARRAY' },
  ];
  return Buffer.from(parquetWriteBuffer({ columnData, kvMetadata: geoMetadata(column), ...options }));
}

/** With a colour between y and z, and a face after the vertices. */
export function plyFile(points, order = 'little') {
  const header = `ply\nformat binary_${order}_endian 1.0\ncomment a test\nelement vertex ${points.length}
property double x\nproperty double y\nproperty uchar red\nproperty float64 z
element face 1\nproperty list uchar int vertex_indices\nend_header\n`;
  const double = (value) => (order === 'little' ? numbers(Float64Array, value) : numbers(Float64Array, value).swap64());
  const vertices = points.flatMap(([x, y, z], i) => [double(x), double(y), Buffer.of(i), double(z)]);
  return Buffer.concat([Buffer.from(header), ...vertices, Buffer.of(3), Buffer.alloc(12)]);
}

/** Entities are lists of group codes and values in turn, each starting with its type. */
export function dxfText(entities) {
  return `${[0, 'SECTION', 2, 'ENTITIES', ...entities.flatMap((entity) => [0, ...entity]), 0, 'ENDSEC', 0, 'EOF'].join('\n')}\n`;
}

export const feature = (type, coordinates, properties = {}) => ({
  type: 'Feature',
  properties,
  geometry: type && { type, coordinates },
});

export function collection(features, code) {
  const crs = code && { type: 'name', properties: { name: `urn:ogc:def:crs:EPSG::${code}` } };
  return JSON.stringify({ type: 'FeatureCollection', crs, features });
}
