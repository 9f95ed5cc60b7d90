// Contours traced patch by patch, joined where they cross from one to the next, and passed on as soon as they end.
import { countOf, type Place, type Points } from '../../core/points.js';
import type { Surface } from '../../surface/surface.js';
import { cornerPlaces, type Image, type Patch } from '../raster/image.js';
import { verticesOn } from './refine.js';
import { levelOfContour, traceContours } from './trace.js';

/** Past this much unfinished text, lines are written as they stand, and so are split where they would have joined. */
const MOST_WAITING_CHARACTERS = 2 ** 26;

/** As on a map, every fifth contour is a major one. */
const MAJOR_STEPS = 5;

/** A whole contour. */
export interface Line {
  elevation: number;
  isMajor: boolean;
  /** Its list of positions. */
  json: string;
}

export const placesOn = ({ json }: Line): Place[] => JSON.parse(json) as Place[];

/** Part of a contour. Its ends are named alike in the two patches that share them. */
export interface Strand {
  step: number;
  from: string;
  to: string;
  /** The first position as JSON, and then the others, each after a comma. */
  head: string;
  tail: string;
}

export function traceStrands(surface: Surface, patch: Patch, interval: number): Strand[] {
  const { image, left, top } = patch;
  const [width, height] = [patch.width + 1, patch.height + 1];
  const at = (places: Points): Float64Array => {
    const found = new Float64Array(countOf(places));
    surface.evaluate(places, image.level, found);
    return found;
  };
  const nodes = at(cornerPlaces(patch));
  const contours = traceContours(nodes, width, height, interval);
  const vertices = verticesOn(contours, patch, { nodes, at, interval });
  return contours.map(({ step, from, to }, number) => {
    const nameOf = (edge: number): string =>
      `${edge & 1} ${top + Math.floor(edge / 2 / width)} ${left + ((edge >> 1) % width)} ${step}`;
    const positions = vertices[number].map(({ x, y }) => `[${x},${y}]`);
    const [head, ...rest] = positions.filter((position, i) => position !== positions[i - 1]);
    return { step, from: nameOf(from), to: nameOf(to), head, tail: rest.map((position) => `,${position}`).join('') };
  });
}

export async function* joinStrands(
  image: Image,
  interval: number,
  patches: AsyncIterable<{ patch: Patch; strands: Strand[] }>,
): AsyncIterable<Line> {
  const ended: Line[] = [];
  const waiting = new Joiner(({ step, head, tail }) => {
    if (tail !== '')
      ended.push({
        elevation: levelOfContour(step, interval),
        isMajor: step % MAJOR_STEPS === 0,
        json: `[${head}${tail}]`,
      });
  });
  for await (const { patch, strands } of patches) {
    for (const strand of strands) waiting.add(strand);
    // After a row of patches, only ends on its southern edge can still be met.
    const southernEdge = `0 ${patch.top + patch.height} `;
    if (patch.left + patch.width === image.width) waiting.release((end) => end.startsWith(southernEdge));
    if (waiting.characters > MOST_WAITING_CHARACTERS) waiting.release(() => false);
    yield* ended.splice(0);
  }
  waiting.release(() => false);
  yield* ended;
}

class Joiner {
  characters = 0;
  readonly #byFrom = new Map<string, Strand>();
  readonly #byTo = new Map<string, Strand>();

  constructor(private readonly write: (line: Strand) => void) {}

  add(strand: Strand): void {
    const join = (a?: Strand, b?: Strand): Strand => (a && b ? { ...a, to: b.to, tail: a.tail + b.tail } : (a ?? b)!);
    let line = join(this.#take(this.#byTo.get(strand.from)), strand);
    line = join(line, this.#take(this.#byFrom.get(line.to)));
    if (line.from === line.to) return this.write(line);
    this.#byFrom.set(line.from, line);
    this.#byTo.set(line.to, line);
    this.characters += line.tail.length;
  }

  /** Writes the lines that have no end that `isOpen`. */
  release(isOpen: (end: string) => boolean): void {
    for (const line of this.#byFrom.values()) if (!isOpen(line.from) && !isOpen(line.to)) this.write(this.#take(line)!);
  }

  #take(line: Strand | undefined): Strand | undefined {
    if (!line) return undefined;
    this.#byFrom.delete(line.from);
    this.#byTo.delete(line.to);
    this.characters -= line.tail.length;
    return line;
  }
}
