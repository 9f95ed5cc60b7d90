// The lines that each kind of entity draws, in the drawing's coordinates. A closed one ends where it starts.
import { arc, cross, ellipse, inWorld, scaled, spline, sweepOf, unit, withBulges, type Xyz } from './curves.js';
import { numberIn, numberOf, type Entity } from './entities.js';
import { ringsOfHatch } from './hatch.js';

const [CLOSED, IN_SPACE, MESHES] = [1, 8, 16 | 64];
/** A smoothed polyline keeps the corners that it was made from. */
const FRAME_VERTEX = 16;
const RADIANS = Math.PI / 180;

const placeOf = (entity: Entity, code: number): Xyz => [0, 10, 20].map((step) => numberOf(entity, code + step)) as Xyz;

/** Each group `code` starts a vertex, which the groups after it fill in. */
function verticesOf({ pairs }: Entity, code: number, z: number): { at: Xyz; bulge: number }[] {
  const vertices: { at: Xyz; bulge: number }[] = [];
  for (const pair of pairs) {
    const last = vertices.at(-1);
    if (pair[0] === code) vertices.push({ at: [numberIn(pair), NaN, z], bulge: 0 });
    else if (last && pair[0] === code + 10) last.at[1] = numberIn(pair);
    else if (last && pair[0] === code + 20) last.at[2] = numberIn(pair);
    else if (last && pair[0] === 42) last.bulge = numberIn(pair);
  }
  return vertices;
}

/** Undefined for an entity that has lines which are not read. `vertices` are those that follow a POLYLINE. */
export function pathsOf(entity: Entity, vertices: Entity[]): Xyz[][] | undefined {
  const normal: Xyz = [numberOf(entity, 210), numberOf(entity, 220), numberOf(entity, 230, 1)];
  const flags = (): number => numberOf(entity, 70);
  const all = (code: number): number[] => entity.pairs.filter((pair) => pair[0] === code).map(numberIn);
  switch (entity.type) {
    case 'LINE':
      return [[placeOf(entity, 10), placeOf(entity, 11)]];
    case 'LWPOLYLINE':
      return [inWorld(withBulges(verticesOf(entity, 10, numberOf(entity, 38)), Boolean(flags() & CLOSED)), normal)];
    case 'POLYLINE': {
      if (flags() & MESHES) return undefined;
      const [isInSpace, level] = [flags() & IN_SPACE, numberOf(entity, 30)];
      const corners = vertices
        .filter((vertex) => !(numberOf(vertex, 70) & FRAME_VERTEX))
        .map((vertex) => {
          const [x, y, z] = placeOf(vertex, 10);
          return { at: [x, y, isInSpace ? z : level || z] satisfies Xyz, bulge: isInSpace ? 0 : numberOf(vertex, 42) };
        });
      const path = withBulges(corners, Boolean(flags() & CLOSED));
      return [isInSpace ? path : inWorld(path, normal)];
    }
    case 'CIRCLE':
    case 'ARC': {
      const [from, to] = [50, 51].map((code) => RADIANS * numberOf(entity, code));
      return [inWorld(arc(placeOf(entity, 10), numberOf(entity, 40), from, sweepOf(from, to)), normal)];
    }
    case 'ELLIPSE': {
      const [major, from] = [placeOf(entity, 11), numberOf(entity, 41)];
      const minor = scaled(cross(unit(normal), major), numberOf(entity, 40));
      return [ellipse(placeOf(entity, 10), major, minor, from, sweepOf(from, numberOf(entity, 42)))];
    }
    case 'SPLINE': {
      const controls = verticesOf(entity, 10, 0).map(({ at }) => at);
      if (controls.length === 0) return undefined;
      const path = spline(numberOf(entity, 71), all(40), controls, all(41));
      return [flags() & CLOSED ? [...path.slice(0, -1), ...path.slice(0, 1)] : path];
    }
    case 'HATCH':
      return ringsOfHatch(entity).map((ring) => inWorld(ring, normal));
    default:
      return /^(POINT|M?TEXT|ATT(RIB|DEF)|DIMENSION|(MULTI)?LEADER|VIEWPORT|VERTEX|SEQEND|IMAGE)$/.test(entity.type)
        ? []
        : undefined;
  }
}
