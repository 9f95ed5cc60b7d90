// A shapefile, as loose files or in a zip.
import { statSync } from 'node:fs';
import { badInput } from '../../core/errors.js';
import { rangesOfFile } from '../bytes.js';
import type { FeatureFormat, Layer, LayerChoice } from '../features/layer.js';
import type { CutPiece, InputFile } from '../reader.js';
import { sidecarOf, withEnding } from '../sidecars.js';
import { ENDINGS, readShapefile, type Ending, type Part } from './header.js';
import { HEADER_BYTES, INDEX_BYTES, readRecords, type ShapefilePiece } from './records.js';

const PIECE_BYTES = 2 ** 25;
const PIECE_RECORDS = 500_000;

export const format: FeatureFormat<ShapefilePiece> = {
  async open(file, choice) {
    const isZip = file.size >= 2 && rangesOfFile(file.path)(0, 2).toString('latin1') === 'PK';
    return isZip || /\.zip$/i.test(file.name)
      ? (await import('./zipped.js')).openZipped(file, choice)
      : openLoose(file, choice);
  },
  load: (piece, content) => Promise.resolve((sink) => readRecords(piece, content, sink)),
};

async function openLoose({ name, path, size }: InputFile, choice: LayerChoice): Promise<Layer<ShapefilePiece>> {
  if (/\.shx$/i.test(name))
    throw badInput(`${name}: this is a part of a shapefile. Name ${withEnding(name, '.shp')} alone.`);
  const paths: Partial<Record<Ending, string>> = {};
  const parts: Partial<Record<Ending, Part>> = {};
  for (const ending of ENDINGS) {
    // The name may be a link to the .shp alone.
    const found = ending === '.shp' ? path : (sidecarOf(name, ending) ?? sidecarOf(path, ending));
    if (!found) continue;
    const { size: length } = statSync(found);
    paths[ending] = found;
    parts[ending] = { size: length, head: (most) => Promise.resolve(rangesOfFile(found)(0, Math.min(most, length))) };
  }
  const { count, dbf, ...stated } = await readShapefile(name, parts, choice);
  function* pieces(field?: number): Iterable<CutPiece<ShapefilePiece>> {
    const most = Math.min(Math.ceil((PIECE_BYTES * count) / size), PIECE_RECORDS);
    for (let first = 0; first < count; first += most) {
      const records = { first, count: Math.min(most, count - first), shift: 0 };
      const index = { path: paths['.shx'], start: HEADER_BYTES + INDEX_BYTES * first };
      const table = dbf && {
        path: paths['.dbf'],
        start: dbf.start + dbf.stride * first,
        stride: dbf.stride,
        field: dbf.fields[field ?? -1],
      };
      const piece = { reader: 'a shapefile', name, path, start: 0, end: size, ...records, index, table };
      yield { piece, bytes: (size * records.count) / count };
    }
  }
  return { ...stated, sidecars: Object.values(paths).slice(1), fields: dbf?.fields ?? [], pieces };
}
