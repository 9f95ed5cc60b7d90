// Writes small LAS files from the ASPRS specification, for what the real files do not cover.
const RECORD_LENGTHS = [20, 28, 26, 34, 57, 63, 30, 36, 38, 59, 67];
const HEADER_LENGTHS = [227, 227, 227, 235, 375, 393];

function projectionRecord(id, content) {
  const head = Buffer.alloc(54);
  head.write('LASF_Projection', 2);
  head.writeUInt16LE(id, 18);
  head.writeUInt16LE(content.length, 20);
  return Buffer.concat([head, content]);
}

function keyDirectory(keys) {
  const entries = Object.entries(keys).map(([key, value]) => [Number(key), 0, 1, value]);
  return Buffer.from(Uint16Array.from([1, 1, 0, entries.length, ...entries.flat()]).buffer);
}

/** `points` are [x, y, z, class, withheld, [return, of returns], overlap]. `keys` are GeoTIFF's, by number. */
export function lasFile(points, options = {}) {
  const { minor = 2, format = 0, extraBytes = 0, wkt, keys, count = points.length, origin = [1000, 2000] } = options;
  const header = Buffer.alloc(HEADER_LENGTHS[minor]);
  const records = [
    wkt && projectionRecord(2112, Buffer.from(`${wkt}\0`)),
    keys && projectionRecord(34735, keyDirectory(keys)),
  ].filter(Boolean);
  const record = Buffer.concat(records);
  const signature = Buffer.from(minor === 0 ? [0xdd, 0xcc] : []);
  const length = RECORD_LENGTHS[format] + extraBytes;
  header.write('LASF');
  header.set([1, minor], 24);
  header.writeUInt16LE(header.length, 94);
  header.writeUInt32LE(header.length + record.length + signature.length, 96);
  header.writeUInt32LE(records.length, 100);
  header[104] = format;
  header.writeUInt16LE(length, 105);
  if (minor >= 4) header.writeBigUInt64LE(BigInt(count), 247);
  else header.writeUInt32LE(count, 107);
  [0.001, 0.001, 0.001, ...origin, 0].forEach((value, i) => header.writeDoubleLE(value, 131 + 8 * i));
  [0, 1, 2].forEach((axis) => {
    const values = points.map((point) => point[axis]);
    [Math.max(...values), Math.min(...values)].forEach((value, i) =>
      header.writeDoubleLE(value, 179 + 16 * axis + 8 * i),
    );
  });
  const body = Buffer.alloc(length * points.length, 0x21);
  points.forEach(([x, y, z, code = 2, withheld = false, [number, returns] = [1, 1], overlap = false], i) => {
    [x - origin[0], y - origin[1], z].forEach((value, axis) =>
      body.writeInt32LE(Math.round(1000 * value), length * i + 4 * axis),
    );
    body[length * i + 14] = format >= 6 ? number | (returns << 4) : number | (returns << 3) | 0xc0;
    body.set(
      format >= 6 ? [(withheld ? 0x05 : 0x01) | (overlap ? 0x08 : 0), code] : [code | (withheld ? 0xa0 : 0x20)],
      length * i + 15,
    );
  });
  return Buffer.concat([header, record, signature, body]);
}
