// Turns bytes that can only be read in order into pieces of whole lines.
import { createGunzip } from 'node:zlib';
import { badInput, explainInput, systemCode } from '../../core/errors.js';
import { isDxf } from '../dxf/signature.js';
import { HEAD_BYTES, NoRowsError } from './dialect.js';
import type { Bytes } from './stages.js';

export function isGzip(head: Uint8Array): boolean {
  return head[0] === 0x1f && head[1] === 0x8b;
}

/** UTF-16 is known by its mark, or by the zero in every other byte. */
export function wideEncodingOf(head: Uint8Array): 'utf-16le' | 'utf-16be' | undefined {
  const zerosAt = (first: number): boolean =>
    head.length >= 6 && [0, 2, 4].every((at) => head[at + first] === 0 && head[at + 1 - first] !== 0);
  if ((head[0] === 0xff && head[1] === 0xfe && head[2] + head[3] !== 0) || zerosAt(1)) return 'utf-16le';
  return (head[0] === 0xfe && head[1] === 0xff) || zerosAt(0) ? 'utf-16be' : undefined;
}

/** Whether a quoted field in the head runs over a line break and then ends as a field should. */
export function hasQuotedBreak(head: Buffer): boolean {
  if (!head.includes('"')) return false;
  const fields = head
    .toString('latin1')
    .matchAll(/(?<=^|[\r\n,;|\t ]|\xef\xbb\xbf)"[^"]*(?:""[^"]*)*"(?=$|[\r\n,;|\t ])/g);
  return [...fields].some(([field]) => /[\r\n]/.test(field));
}

/** Refuses what is not text, by the name of what it is where that is known. */
export function requireText(name: string, head: Buffer): void {
  const signature = head.toString('latin1', 0, 64);
  const onlyPlain = 'cannot be read from a pipe or through gzip. Name the plain file';
  // These were never points, and a folder may hold them.
  if (/^\s*\{\s*"/.test(signature.replace('\x1e', '')))
    throw new NoRowsError('input', `${name}: GeoJSON ${onlyPlain}.`);
  if (isDxf(head.toString('latin1', 0, 1024)))
    throw new NoRowsError(
      'input',
      `${name}: DXF gives only lines and polygons, as for --clip. Export its points or contours as CSV or a shapefile.`,
    );
  if (/\.(dbf|prj|cpg)$/i.test(name))
    throw badInput(`${name}: this goes with a shapefile or a grid. Name that file alone.`);
  const kinds: [RegExp | string, string][] = [
    ['LASF', `LAS and LAZ ${onlyPlain}`],
    ['PAR1', `Parquet ${onlyPlain}`],
    ['PK\x03\x04', `a zip archive or a workbook ${onlyPlain}`],
    ['SQLite f', `a GeoPackage ${onlyPlain}`],
    [/^(II[*+]\0|MM\0[*+])/, `a TIFF ${onlyPlain}`],
    [/^ply\s+format binary/, `binary PLY ${onlyPlain}`],
    [
      /^(\xef\xbb\xbf)?\s*(ncols|nrows)[ \t]+\d/i,
      'an ASCII grid cannot be read as UTF-16, from a pipe or through gzip. Name a plain file in UTF-8',
    ],
    ['\xd0\xcf\x11\xe0', 'this is an old .xls workbook, or one with a password. Save it as plain .xlsx or CSV'],
    [/^AC10\d\d\0|^AutoCAD Binary/, 'this is a drawing. Export its points or contours as CSV or a shapefile'],
  ];
  const known = kinds.find(([start]) =>
    typeof start === 'string' ? signature.startsWith(start) : start.test(signature),
  );
  const fault =
    known?.[1] ??
    (head.subarray(0, 1024).includes(0) &&
      'this is not text, LAS, LAZ or Parquet, nor a GIS file that tilefit reads. Convert it to CSV or a GeoPackage');
  if (fault) throw badInput(`${name}: ${fault}.`);
}

/** The first `HEAD_BYTES` of a stream, and the whole stream again. */
async function peek(source: Bytes): Promise<{ head: Buffer; bytes: Bytes }> {
  const iterator = source[Symbol.asyncIterator]();
  const taken: Buffer[] = [];
  for (let length = 0; length < HEAD_BYTES; length += taken.at(-1)!.length) {
    const next = await iterator.next();
    if (next.done) break;
    taken.push(next.value);
  }
  async function* again(): Bytes {
    try {
      yield* taken;
      for (let next; !(next = await iterator.next()).done;) yield next.value;
    } finally {
      await iterator.return?.();
    }
  }
  return { head: Buffer.concat(taken).subarray(0, HEAD_BYTES), bytes: again() };
}

/** The text in a stream, unzipped, as UTF-8 or a code page, a row a line, in pieces that each end with a line break. */
export async function* textPieces(name: string, source: Bytes, size: number): Bytes {
  try {
    let { head, bytes } = await peek(source);
    // Plain files never need the stream library. It loads after the peek, from when on the source's errors are heard.
    const { cutLines, foldQuotedBreaks, through, toUtf8 } = await import('./stages.js');
    if (isGzip(head)) ({ head, bytes } = await peek(through(bytes, createGunzip({ chunkSize: 2 ** 18 }))));
    const encoding = wideEncodingOf(head);
    if (encoding) ({ head, bytes } = await peek(through(bytes, toUtf8(encoding))));
    requireText(name, head);
    if (hasQuotedBreak(head)) bytes = through(bytes, foldQuotedBreaks());
    yield* through(bytes, cutLines(name, size));
  } catch (error) {
    if (!systemCode(error)?.startsWith('Z_')) throw explainInput(error, name);
    throw badInput(`${name}: the gzip data is cut short or damaged. Copy or compress the file again.`);
  }
}
