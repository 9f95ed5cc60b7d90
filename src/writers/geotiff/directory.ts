// Image file directories of little-endian TIFF 6.0 and BigTIFF.

const TYPES = {
  ascii: { code: 2, bytes: 1 },
  short: { code: 3, bytes: 2 },
  long: { code: 4, bytes: 4 },
  double: { code: 12, bytes: 8 },
  long8: { code: 16, bytes: 8 },
};

export type FieldType = keyof typeof TYPES;

export interface Field {
  tag: number;
  type: FieldType;
  /** A bare count leaves space for values that are written later. */
  values: readonly number[] | string | { count: number };
}

export function encodeValues(type: FieldType, values: readonly number[] | string): Buffer {
  if (typeof values === 'string') return Buffer.from(`${values}\0`);
  const size = TYPES[type].bytes;
  const bytes = Buffer.alloc(size * values.length);
  values.forEach((value, i) => {
    if (type === 'double') bytes.writeDoubleLE(value, size * i);
    else bytes.writeUIntLE(value, size * i, Math.min(size, 6));
  });
  return bytes;
}

export interface Directories {
  /** The start of the file, up to the space for later values. */
  bytes: Buffer;
  /** Where that space ends. */
  end: number;
  /** For each directory, where the later values of each tag go. */
  places: Map<number, number>[];
}

/** Lays out the file's header and all its directories, one after another, as a Cloud Optimized GeoTIFF wants them. */
export function layOutDirectories(directories: Field[][], big: boolean): Directories {
  const pointer: FieldType = big ? 'long8' : 'long';
  const pointerBytes = TYPES[pointer].bytes;
  const countType: FieldType = big ? 'long8' : 'short';
  const entryBytes = 4 + 2 * pointerBytes;
  const even = (length: number): number => length + (length % 2);
  const encoded = directories.map((fields) =>
    fields
      .toSorted((a, b) => a.tag - b.tag)
      .map(({ tag, type, values }) => {
        const data = typeof values === 'object' && 'count' in values ? undefined : encodeValues(type, values);
        const length = data?.length ?? (values as { count: number }).count * TYPES[type].bytes;
        return { tag, type, data, length, isInline: length <= pointerBytes };
      }),
  );
  const tableBytes = (fields: unknown[]): number => TYPES[countType].bytes + entryBytes * fields.length + pointerBytes;
  const knownBytes = encoded.flat().reduce((sum, f) => sum + (f.data && !f.isInline ? even(f.length) : 0), 0);
  const bytes = Buffer.alloc(
    2 * pointerBytes + encoded.reduce((sum, fields) => sum + tableBytes(fields), 0) + knownBytes,
  );

  let at = 0;
  const put = (type: FieldType, ...values: number[]): number => (at += encodeValues(type, values).copy(bytes, at));
  put('short', 0x4949, ...(big ? [43, 8, 0] : [42]));
  put(pointer, 2 * pointerBytes);
  let end = bytes.length;
  const places = encoded.map((fields, number) => {
    const later = new Map<number, number>();
    let free = at + tableBytes(fields);
    put(countType, fields.length);
    for (const { tag, type, data, length, isInline } of fields) {
      put('short', tag, TYPES[type].code);
      put(pointer, length / TYPES[type].bytes);
      const place = isInline ? at : data ? free : end;
      put(pointer, isInline ? 0 : place);
      if (data) data.copy(bytes, place);
      else later.set(tag, place);
      if (!isInline && data) free += even(length);
      else if (!isInline) end += length;
    }
    put(pointer, number + 1 < encoded.length ? free : 0);
    at = free;
    return later;
  });
  return { bytes, end, places };
}
