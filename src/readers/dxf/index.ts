// The lines and polygons of a DXF drawing.
import { badInput } from '../../core/errors.js';
import { excerpt, grouped, listed } from '../../core/words.js';
import { rangesOfFile, unreadable } from '../bytes.js';
import { chooseLayer, type LayerChoice } from '../features/layer.js';
import type { InputFile } from '../reader.js';
import { nestRings } from '../shapes/nest.js';
import { MOST_VERTICES, type Shapes, type Vertex } from '../shapes/shapes.js';
import { crsBeside } from '../sidecars.js';
import type { Xyz } from './curves.js';
import { entitiesOf, numberOf, textOf, type Entity } from './entities.js';
import { pathsOf } from './paths.js';

const PAPER_SPACE = 67;

const layerOf = (entity: Entity): string => textOf(entity, 8) || '0';

/** Each entity of the model, with the vertices that follow it. */
function* modelOf({ name, path, size }: InputFile): Iterable<[Entity, Entity[]]> {
  const read = rangesOfFile(path);
  if (/^(AC10\d\d|AutoCAD Binary|\xff\xfe|\xfe\xff)/.test(read(0, Math.min(size, 16)).toString('latin1')))
    throw badInput(`${name}: it is a DWG, or a DXF that is binary or UTF-16. Save it as an ASCII DXF.`);
  let open: [Entity, Entity[]] | undefined;
  try {
    for (const entity of entitiesOf(read, size)) {
      if (entity.type === 'VERTEX' && open) {
        if (open[1].push(entity) > MOST_VERTICES / 4) throw new RangeError('a polyline is too long');
        continue;
      }
      if (open) yield open;
      open = numberOf(entity, PAPER_SPACE) || entity.type === 'SEQEND' ? undefined : [entity, []];
    }
  } catch (error) {
    throw unreadable(name, 'the DXF', error);
  }
  if (open) yield open;
}

export function layersOfDxf(file: InputFile): string[] {
  const names = new Set<string>();
  for (const [entity] of modelOf(file)) names.add(layerOf(entity));
  return [...names];
}

/** With no layer named, all are read. For `polygons`, a closed line within another is a hole, as a hatch would have it. */
export async function readDxf(file: InputFile, choice: LayerChoice): Promise<Shapes> {
  const { name } = file;
  const only =
    choice.name === undefined
      ? undefined
      : chooseLayer(
          name,
          layersOfDxf(file).map((layer) => ({ name: layer })),
          choice,
        ).name;
  const [lines, rings, hatches]: [Vertex[][], Vertex[][], Vertex[][][]] = [[], [], []];
  const unread = new Map<string, number>();
  const layers = new Set<string>();
  let count = 0;
  for (const [entity, vertices] of modelOf(file)) {
    if (only !== undefined && layerOf(entity).toLowerCase() !== only.toLowerCase()) continue;
    const paths = verticesOf(name, entity, vertices);
    if (!paths) unread.set(entity.type, (unread.get(entity.type) ?? 0) + 1);
    if (!paths?.length) continue;
    if ((count += paths.flat().length) > MOST_VERTICES)
      throw badInput(`${name}: it has over ${grouped(MOST_VERTICES)} vertices. Choose a layer, as in ${name}#layer.`);
    const isClosed = isRing(paths[0]);
    if (entity.type === 'HATCH') for (const polygon of nestRings(paths)) hatches.push(polygon);
    else (isClosed ? rings : lines).push(paths[0]);
    if (isClosed || choice.wants === 'lines') layers.add(layerOf(entity));
  }
  const { crs, warnings } = await crsBeside(name);
  if (unread.size > 0) {
    const kinds = listed([...unread].map(([type, number]) => `${grouped(number)} ${excerpt(type, 30)}`));
    warnings.push(`${name}: left out ${kinds}. If they hold lines that you need, explode them in CAD.`);
  }
  if (layers.size > 1) {
    const names = [...layers].map((layer) => excerpt(layer));
    warnings.push(
      `${name}: the ${choice.wants} of all its layers are used: ${listed(names)}. To use one, name it as in ${name}#${names[0]}.`,
    );
  }
  const closed = choice.wants === 'polygons' ? nestRings(rings) : rings.map((ring) => [ring]);
  return { name, lines, polygons: [...closed, ...hatches], crs, warnings };
}

const isRing = (path: Vertex[]): boolean =>
  path.length > 3 && path[0][0] === path.at(-1)![0] && path[0][1] === path.at(-1)![1];

function verticesOf(name: string, entity: Entity, vertices: Entity[]): Vertex[][] | undefined {
  try {
    const paths = pathsOf(entity, vertices)?.filter(({ length }) => length > 0);
    if (paths?.some((path) => path.some((at) => !at.every((value) => Math.abs(value) < 1e15))))
      throw new RangeError('a vertex has no place');
    // A drawing cannot tell no height from a height of 0.
    return paths?.map((path) => (path.some(([, , z]) => z !== 0) ? path : path.map(([x, y]: Xyz): Vertex => [x, y])));
  } catch (error) {
    throw unreadable(name, `the ${excerpt(entity.type, 30)} at line ${grouped(entity.line)}`, error);
  }
}
