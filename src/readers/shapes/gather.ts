// Gathers a layer's lines and polygons in memory.
import { badInput } from '../../core/errors.js';
import { counted, grouped } from '../../core/words.js';
import { fieldsInWords, fieldsNamedAsHeights, numberOf } from '../features/heights.js';
import type { FeatureFormat, FeatureSink, Layer, Path, Value } from '../features/layer.js';
import { crsOfLayer, previewOf } from '../features/preview.js';
import { nestRings } from './nest.js';
import { MOST_VERTICES, type Shapes, type Vertex } from './shapes.js';

export interface Needs {
  needsZ: boolean;
  needsLines: boolean;
}

/** z is the geometry's. Where that is absent or all 0, it is the attribute that is named as a height. */
export async function gatherShapes(
  name: string,
  format: FeatureFormat,
  layer: Layer,
  { needsZ, needsLines }: Needs,
): Promise<Shapes> {
  const preview = await previewOf(format, layer, () => true);
  const named = needsZ ? fieldsNamedAsHeights(layer.fields) : [];
  const field = named.length === 1 ? layer.fields.indexOf(named[0]) : undefined;
  const gathered = new Gathered(name, needsLines);
  for await (const { piece, content } of layer.pieces(field)) (await format.load(piece, content))(gathered);
  const { lines, polygons, curves } = gathered;
  const stated = await crsOfLayer(name, layer, preview);
  // A file that only implies WGS 84 may as well be in the points' own CRS, which `locateShapes` finds out.
  const warnings = layer.impliesWgs84
    ? []
    : stated.warnings.map((warning) => warning.replace(' Give one with --crs.', ''));
  if (curves > 0)
    warnings.push(`${name}: left out ${counted(curves, 'curved feature')}. Convert curves to lines first.`);
  if (named.length > 1 && !preview.hasRelief)
    warnings.push(
      `${name}: several attributes could be its heights, so none is used: ${fieldsInWords(named)}. Keep one.`,
    );
  return { name, lines, polygons, crs: layer.crs && stated.crs, warnings };
}

class Gathered implements FeatureSink {
  readonly lines: Vertex[][] = [];
  readonly polygons: Vertex[][][] = [];
  curves = 0;
  #vertices = 0;
  #z = NaN;

  constructor(
    private readonly name: string,
    private readonly needsLines: boolean,
  ) {}

  feature(value: Value): void {
    this.#z = numberOf(value, this.name);
  }

  point(): void {}

  line(path: Path): void {
    if (this.needsLines) this.lines.push(...this.#verticesOf([path]));
  }

  polygon(paths: Path[], areLoose = false): void {
    const rings = this.#verticesOf(paths);
    for (const polygon of areLoose ? nestRings(rings) : [rings]) this.polygons.push(polygon);
  }

  skip(reason: string): void {
    if (reason === 'curve') this.curves++;
  }

  #verticesOf(paths: Path[]): Vertex[][] {
    const hasRelief = paths.some((path) => path.some((value, at) => at % 3 === 2 && Boolean(value)));
    const level = hasRelief || Number.isNaN(this.#z) ? undefined : this.#z;
    const isCoordinate = (value: number): boolean => Math.abs(value) < 1e15;
    return paths.map((path) => {
      if ((this.#vertices += path.length / 3) > MOST_VERTICES)
        throw badInput(`${this.name}: it has over ${grouped(MOST_VERTICES)} vertices. Simplify it.`);
      return Array.from({ length: path.length / 3 }, (_, i): Vertex => {
        const [x, y, z] = [path[3 * i], path[3 * i + 1], level ?? path[3 * i + 2]];
        if (!isCoordinate(x) || !isCoordinate(y)) throw new RangeError('a position is not two numbers');
        return isCoordinate(z) ? [x, y, z] : [x, y];
      });
    });
  }
}
