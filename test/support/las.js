// Writes small LAS files from the ASPRS specification, for what the real files do not cover.
const RECORD_LENGTHS = [20, 28, 26, 34, 57, 63, 30, 36, 38, 59, 67];
const HEADER_LENGTHS = [227, 227, 227, 235, 375];

/** `points` are [x, y, z, class, withheld]. */
export function lasFile(points, { minor = 2, format = 0, extraBytes = 0, wkt, count = points.length } = {}) {
  const header = Buffer.alloc(HEADER_LENGTHS[minor]);
  const record = Buffer.alloc(wkt ? 54 + wkt.length + 1 : 0);
  if (wkt) {
    record.write('LASF_Projection', 2);
    record.writeUInt16LE(2112, 18);
    record.writeUInt16LE(wkt.length + 1, 20);
    record.write(wkt, 54);
  }
  const signature = Buffer.from(minor === 0 ? [0xdd, 0xcc] : []);
  const length = RECORD_LENGTHS[format] + extraBytes;
  header.write('LASF');
  header.set([1, minor], 24);
  header.writeUInt16LE(header.length, 94);
  header.writeUInt32LE(header.length + record.length + signature.length, 96);
  header.writeUInt32LE(wkt ? 1 : 0, 100);
  header[104] = format;
  header.writeUInt16LE(length, 105);
  if (minor === 4) header.writeBigUInt64LE(BigInt(count), 247);
  else header.writeUInt32LE(count, 107);
  [0.001, 0.001, 0.001, 1000, 2000, 0].forEach((value, i) => header.writeDoubleLE(value, 131 + 8 * i));
  [0, 1, 2].forEach((axis) => {
    const values = points.map((point) => point[axis]);
    [Math.max(...values), Math.min(...values)].forEach((value, i) =>
      header.writeDoubleLE(value, 179 + 16 * axis + 8 * i),
    );
  });
  const body = Buffer.alloc(length * points.length, 0x21);
  points.forEach(([x, y, z, code = 2, withheld = false], i) => {
    [x - 1000, y - 2000, z].forEach((value, axis) =>
      body.writeInt32LE(Math.round(1000 * value), length * i + 4 * axis),
    );
    body.set(format >= 6 ? [withheld ? 0x05 : 0x01, code] : [code | (withheld ? 0xa0 : 0x20)], length * i + 15);
  });
  return Buffer.concat([header, record, signature, body]);
}
