// GeoJSON: a collection of features, or a feature a line.
import { badInput } from '../../core/errors.js';
import { excerpt, grouped } from '../../core/words.js';
import { LONGEST_RECORD, rangesOfBytes, rangesOfFile, unreadable, type ReadRange } from '../bytes.js';
import type { FeatureFormat, Field, Layer } from '../features/layer.js';
import type { CutPiece, InputFile, Piece } from '../reader.js';
import { crsStatedIn } from '../sidecars.js';
import { NoRowsError } from '../text/dialect.js';
import { wideEncodingOf } from '../text/stream.js';
import { isObject, propertiesOf, readFeature, type JsonObject } from './geometry.js';
import { forEachObject, JsonFault, outlineOf, type Outline } from './scan.js';

const MOST_FIELDS = 4096;
const READ_BYTES = 2 ** 20;

interface JsonPiece extends Piece {
  property?: string;
  /** For a piece that carries its content: where that lay in the whole. */
  offset?: number;
}

export const format: FeatureFormat<JsonPiece> = {
  open(file) {
    const read = rangesOfFile(file.path);
    const encoding = wideEncodingOf(read(0, Math.min(file.size, 6)));
    if (!encoding) return openJson(file, read, false);
    if (file.size > LONGEST_RECORD) throw badInput(`${file.name}: it is UTF-16, and over 64 MB. Save it as UTF-8.`);
    return openJsonText(file.name, new TextDecoder(encoding).decode(read(0, file.size)));
  },
  load: (piece, content) =>
    Promise.resolve((sink) => {
      const read = content ? rangesOfBytes(content) : rangesOfFile(piece.path);
      readSpan(piece, read, (object) => readFeature(object, piece.property, sink));
    }),
};

export function openJsonText(name: string, text: string): Promise<Layer<JsonPiece>> {
  const bytes = Buffer.from(text);
  return openJson({ name, path: '', size: bytes.length }, rangesOfBytes(bytes), true);
}

async function openJson(
  { name, path, size }: InputFile,
  read: ReadRange,
  isInMemory: boolean,
): Promise<Layer<JsonPiece>> {
  let outline: Outline;
  let collections: JsonObject[];
  try {
    outline = outlineOf(read, read(0, Math.min(size, 3)).toString() === '\ufeff' ? 3 : 0, size);
    collections = outline.collections.map(({ text, start }) => parse(text, start));
  } catch (error) {
    throw error instanceof JsonFault ? faultAt(name, read, size, error) : unreadable(name, 'the GeoJSON', error);
  }
  const spans = outline.spans.filter(
    ([start, end]) =>
      end - start > 8 ||
      read(start, end - start)
        .toString()
        .trim(),
  );
  const first = new FirstFeatures();
  for (const [start, end] of spans) {
    readSpan({ reader: 'GeoJSON', name, path, start, end }, read, (object) => first.add(name, object));
    if (first.count > 0) break;
  }
  if (collections.some((collection) => 'geometryType' in collection || 'spatialReference' in collection))
    throw new NoRowsError('input', `${name}: this is Esri's JSON, and not GeoJSON. Export it as GeoJSON.`);
  const fields = [...first.fields.values()];
  function* pieces(field?: number): Iterable<CutPiece<JsonPiece>> {
    for (const [start, end] of spans) {
      const piece = { reader: 'GeoJSON', name, path, start, end, property: fields[field ?? -1]?.name };
      const bytes = end - start;
      yield isInMemory
        ? { piece: { ...piece, start: 0, end: bytes, offset: start }, bytes, content: read(start, bytes) }
        : { piece, bytes };
    }
  }
  const names = new Set((collections.length > 0 ? collections.map(({ crs }) => crs) : [first.crs]).map(definitionOf));
  if (names.size > 1) throw badInput(`${name}: its collections are in different CRSs. Give each a file of its own.`);
  const [definition] = names;
  const stated = definition === undefined ? { warnings: [] } : await crsStatedIn(definition, name, 'its crs member');
  return { ...stated, impliesWgs84: (definition ?? 'EPSG:4326') === 'EPSG:4326', fields, pieces };
}

/** The properties that the first features have, as GeoJSON lists them nowhere. */
class FirstFeatures {
  count = 0;
  crs: unknown;
  readonly fields = new Map<string, Field>();

  add(name: string, object: JsonObject): void {
    if (this.count++ === 0) {
      if (!['geometry', 'coordinates', 'geometries', 'features'].some((key) => key in object))
        throw new NoRowsError('input', `${name}: it is JSON, but not GeoJSON. Export it as GeoJSON or CSV.`);
      this.crs = object.crs;
    }
    for (const [key, value] of Object.entries(propertiesOf(object))) {
      if (!this.fields.has(key) && this.fields.size < MOST_FIELDS)
        this.fields.set(key, { name: key, isNumeric: false });
      if (typeof value === 'number' && this.fields.has(key)) this.fields.get(key)!.isNumeric = true;
    }
  }
}

/** From the `crs` member of the specification of 2008, which GDAL still writes. */
function definitionOf(member: unknown): string | undefined {
  if (!isObject(member)) return undefined;
  const { name, code } = propertiesOf(member);
  const text = typeof code === 'number' ? `EPSG:${code}` : typeof name === 'string' ? name.trim() : '';
  if (/^[^[]*CRS:?84h?$/i.test(text)) return 'EPSG:4326';
  const codes = /^(urn:|https?:)/i.test(text) ? [...text.matchAll(/EPSG[:/](?:[\d.]*[:/])?(\d+)/gi)] : [];
  return codes.length > 0 ? `EPSG:${codes.map(([, each]) => each).join('+')}` : text;
}

function readSpan({ name, start, end, offset }: JsonPiece, read: ReadRange, visit: (object: JsonObject) => void): void {
  let at = 0;
  try {
    const bytes = read(start, end - start);
    forEachObject(bytes, (from, to) => visit(parse(bytes.toString('utf8', (at = from), to), from)));
  } catch (error) {
    const isSyntax = error instanceof JsonFault;
    const position = start + (isSyntax ? error.position : at);
    // The lines above a piece that carries its content are not at hand.
    const place = offset ? `byte ${grouped(offset + position)}` : `line ${grouped(lineAt(read, position))}`;
    throw isSyntax
      ? notJson(name, `${error.message}, at ${place}`)
      : unreadable(name, `the feature at ${place}`, error);
  }
}

function parse(text: string, start: number): JsonObject {
  try {
    return JSON.parse(text) as JsonObject;
  } catch (error) {
    // The parser gives a position, or else the text around the fault.
    const { message } = error as SyntaxError;
    const position = Number(/position (\d+)/.exec(message)?.[1] ?? 0);
    const around = /, (?:\.{3})?"(.*)"/s.exec(message)?.[1] ?? text.slice(Math.max(position - 15, 0), position + 15);
    throw new JsonFault(start + position, `near "${excerpt(around.replace(/\s+/g, ' '))}"`);
  }
}

const notJson = (name: string, fault: string): Error =>
  badInput(`${name}: it is not JSON (${fault}). Mend it, or export it again.`);

function faultAt(name: string, read: ReadRange, size: number, { message, position }: JsonFault): Error {
  return notJson(name, position < size ? `${message}, at line ${grouped(lineAt(read, position))}` : message);
}

function lineAt(read: ReadRange, position: number): number {
  let line = 1;
  for (let from = 0; from < position; from += READ_BYTES) {
    const bytes = read(from, Math.min(READ_BYTES, position - from));
    for (let at = 0; (at = bytes.indexOf(0x0a, at) + 1) > 0;) line++;
  }
  return line;
}
