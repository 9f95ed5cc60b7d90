// Makes an input of points from a layer of features.
import { excerpt } from '../../core/words.js';
import type { ReadOptions } from '../options.js';
import type { Column, CutPiece, Format, Input, InputFile } from '../reader.js';
import { NoRowsError } from '../text/dialect.js';
import { evidentField, fieldNamed, fieldsNamedAsHeights, GEOMETRY } from './heights.js';
import type { FeatureFormat, Field } from './layer.js';
import { crsOfLayer, previewOf, type Preview } from './preview.js';
import { FeatureRows, type FeaturePiece } from './rows.js';

const IN_GEOMETRY: Column = { number: 0, name: GEOMETRY };

export function pointsFormat(format: FeatureFormat, reader: string): Format<FeaturePiece> {
  return {
    open: (file, options) => openFeatures(format, reader, file, options),
    async load(piece) {
      const read = await format.load(piece);
      return (sink) => {
        const rows = new FeatureRows(piece, sink);
        read(rows);
        return rows.finish();
      };
    },
  };
}

async function openFeatures(format: FeatureFormat, reader: string, file: InputFile, options: ReadOptions) {
  const { name, path, size } = file;
  const layer = await format.open(file, { name: options.layerName, wants: 'points' });
  const preview = await previewOf(format, layer, ({ vertices }) => vertices > 0);
  if (preview.vertices === 0 && preview.polygons > 0)
    throw new NoRowsError(
      'input',
      `${name}: it has polygons, and no points or lines. To use it as a boundary, give it to --clip.`,
    );
  const { fields } = layer;
  const { field, warnings } = chooseHeights(name, fields, preview, options.z);
  const stated = await crsOfLayer(name, layer, preview);
  const z = field === undefined ? IN_GEOMETRY : { number: field + 1, name: excerpt(fields[field].name) };
  async function* pieces(): AsyncIterable<CutPiece<FeaturePiece>> {
    const more = { isZAttribute: field !== undefined, decimal: options.decimal };
    for await (const cut of layer.pieces(field)) yield { ...cut, piece: { ...cut.piece, ...more } };
  }
  return {
    name,
    reader,
    file: { path, size, sidecars: layer.sidecars },
    crs: stated.crs,
    reading: { columns: { x: IN_GEOMETRY, y: IN_GEOMETRY, z }, warnings },
    // The user has answered any question about the CRS.
    warnings: stated.warnings.filter((warning) => options.crs === undefined || !warning.includes('with --crs')),
    pieces,
  } satisfies Input;
}

function chooseHeights(name: string, fields: Field[], preview: Preview, wanted: string | undefined) {
  if (wanted !== undefined) return { field: fieldNamed(name, fields, wanted), warnings: [] };
  if (preview.hasRelief || preview.vertices === 0) return { field: undefined, warnings: [] };
  if (!preview.hasZ) return { field: evidentField(name, fields), warnings: [] };
  // CAD and GIS programs fill a third dimension with zeros.
  const cause = "its first features' geometry has a z of 0";
  if (fieldsNamedAsHeights(fields).length === 0)
    return { field: undefined, warnings: [`${cause}. If an attribute has the heights, name it with --z`] };
  const field = evidentField(name, fields);
  const warning = `${cause}, so z is from ${excerpt(fields[field].name)}. To keep the geometry's, add --z ${GEOMETRY}`;
  return { field, warnings: [warning] };
}
