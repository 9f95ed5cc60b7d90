import { existsSync, readFileSync, realpathSync, statSync } from 'node:fs';
import { badInput, explainInput, refuse } from '../../core/errors.js';
import { flagOf } from '../../core/words.js';
import { signedArea } from '../../spatial/region.js';
import { rangesOfFile } from '../bytes.js';
import { isDxf } from '../dxf/signature.js';
import type { LayerChoice } from '../features/layer.js';
import { FEATURE_FORMATS, GEOJSON, GEOPARQUET } from '../formats.js';
import { decodeMarked } from '../sidecars.js';
import type { Needs } from './gather.js';
import { placesOf, type Shapes } from './shapes.js';

const HEAD_BYTES = 1024;

/**
 * The shapes of a file, or of a GeoJSON object, for an option. It has at least one polygon, or for `lines` at least one
 * line or polygon. Polygons with no area, and lines with no length, are left out. `file#layer` names a layer.
 */
export async function readShapes(
  source: string | object,
  optionName: string,
  wants: 'polygons' | 'lines',
): Promise<Shapes> {
  const name = typeof source === 'string' ? source : `the ${optionName}`;
  const needs = { needsZ: optionName !== 'clip', needsLines: wants === 'lines' };
  const reading = typeof source === 'string' ? readFile(source, wants, needs) : readObject(name, source, needs);
  const found = await reading.catch((error: unknown) => Promise.reject(explainInput(error, name)));
  const polygons = found.polygons.filter((rings) => rings.length > 0 && signedArea(placesOf(rings[0])) !== 0);
  const lines =
    wants === 'lines' ? found.lines.filter((line) => line.some(([x, y]) => x !== line[0][0] || y !== line[0][1])) : [];
  if (polygons.length + lines.length > 0) return { ...found, name, lines, polygons };
  const [fault, kinds] =
    wants === 'lines'
      ? ['line with any length', 'lines']
      : ['polygon with any area', 'polygons, or closed lines in DXF'];
  throw badInput(
    [`${name}: it has no ${fault}. Give ${flagOf(optionName)} a file of ${kinds}.`, ...(found.warnings ?? [])].join(
      '\n  ',
    ),
  );
}

async function readObject(name: string, object: object, needs: Needs): Promise<Shapes> {
  let text: string;
  try {
    text = JSON.stringify(object);
  } catch {
    throw badInput(`${name}: it is not plain data, as GeoJSON is. Give a file, or what JSON.parse makes of one.`);
  }
  return readJsonText(name, text, needs);
}

async function readJsonText(name: string, text: string, needs: Needs): Promise<Shapes> {
  const [{ format, openJsonText }, { gatherShapes }] = await Promise.all([
    import('../geojson/index.js'),
    import('./gather.js'),
  ]);
  return gatherShapes(name, format, await openJsonText(name, text), needs);
}

async function readFile(source: string, wants: 'polygons' | 'lines', needs: Needs): Promise<Shapes> {
  const [name, layerName] = withoutLayer(source);
  // A pipe cannot be read by byte range.
  if (!statSync(name).isFile()) return readJsonText(name, decodeMarked(readFileSync(name)), needs);
  const file = { name, path: realpathSync(name), size: statSync(name).size };
  const choice: LayerChoice = { name: layerName, wants };
  const head = rangesOfFile(file.path)(0, Math.min(HEAD_BYTES, file.size)).toString('latin1');
  if (/\.d(xf|wg)$/i.test(name) || isDxf(head)) return (await import('../dxf/index.js')).readDxf(file, choice);
  const entry = head.startsWith('PAR1')
    ? GEOPARQUET
    : (FEATURE_FORMATS.findLast(({ files }) => files?.recognises(head, name)) ?? GEOJSON);
  if (layerName !== undefined && !entry.takes.includes('layerName'))
    refuse(`${name}: ${entry.name} has no layers. Leave out #${layerName}.`);
  const [{ format }, { gatherShapes }] = await Promise.all([entry.load(), import('./gather.js')]);
  return gatherShapes(name, format, await format.open(file, choice), needs);
}

/** A file's or a layer's own name may have a # in it. */
function withoutLayer(source: string): [name: string, layer?: string] {
  if (existsSync(source)) return [source];
  const isFile = (path: string): boolean => statSync(path, { throwIfNoEntry: false })?.isFile() ?? false;
  const at = [...source.matchAll(/#/g)].find(({ index }) => isFile(source.slice(0, index)))?.index;
  return at === undefined ? [source] : [source.slice(0, at), source.slice(at + 1)];
}

/** Each way in which a file could be named to `readShapes`: whole, or for a drawing by any of its layers. */
export async function sourcesIn(path: string): Promise<string[]> {
  if (!/\.dxf$/i.test(path)) return [path];
  const { layersOfDxf } = await import('../dxf/index.js');
  try {
    return [path, ...layersOfDxf({ name: path, path, size: statSync(path).size }).map((layer) => `${path}#${layer}`)];
  } catch {
    return [];
  }
}
