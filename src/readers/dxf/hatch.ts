// The rings around a HATCH, which is what GIS software writes a polygon as. Its groups mean something only in their order.
import { ellipse, spline, sweepOf, withBulges, type Xyz } from './curves.js';
import { numberIn, numberOf, type Entity, type Pair } from './entities.js';

const IS_POLYLINE = 2;
const [LINE, ARC, ELLIPSE, SPLINE] = [1, 2, 3, 4];

class Groups {
  #at = 0;

  constructor(private readonly pairs: Pair[]) {}

  /** The next with this code. */
  next(code: number): number {
    while (this.#at < this.pairs.length && this.pairs[this.#at][0] !== code) this.#at++;
    if (this.#at === this.pairs.length) throw new RangeError(`it lacks a group ${code}`);
    return numberIn(this.pairs[this.#at++]);
  }

  /** The very next, if it has this code. */
  optional(code: number, otherwise: number): number {
    return this.pairs[this.#at]?.[0] === code ? this.next(code) : otherwise;
  }

  /** `read` must take a group each time, so that a false count soon runs out of them. */
  repeat<Item>(count: number, read: () => Item): Item[] {
    const items: Item[] = [];
    while (items.length < count) items.push(read());
    return items;
  }
}

/** In the hatch's own plane. */
export function ringsOfHatch(hatch: Entity): Xyz[][] {
  const groups = new Groups(hatch.pairs);
  const z = numberOf(hatch, 30);
  const place = (code: number): Xyz => [groups.next(code), groups.next(code + 10), z];
  const curve = (centre: Xyz, [x, y]: number[], ratio: number): Xyz[] => {
    // The angles are true ones, and an ellipse is drawn by its parameter.
    const [from, to] = [50, 51]
      .map((code) => (groups.next(code) * Math.PI) / 180)
      .map((angle) => Math.atan2(Math.sin(angle) / ratio, Math.cos(angle)));
    const way = groups.next(73) ? 1 : -1;
    return ellipse(centre, [x, y, 0], [-y * ratio, x * ratio, 0], way * from, way * sweepOf(from, to));
  };
  const edge = (): Xyz[] => {
    const kind = groups.next(72);
    if (kind === LINE) return [place(10), place(11)];
    if (kind === ARC) return curve(place(10), [groups.next(40), 0], 1);
    if (kind === ELLIPSE) return curve(place(10), place(11), groups.next(40));
    if (kind !== SPLINE) throw new RangeError(`${kind} is no kind of edge`);
    const [degree, knotCount, count] = [94, 95, 96].map((code) => groups.next(code));
    const knots = groups.repeat(knotCount, () => groups.next(40));
    const controls = groups.repeat(count, () => ({ at: place(10), weight: groups.optional(42, 1) }));
    return spline(
      degree,
      knots,
      controls.map(({ at }) => at),
      controls.map(({ weight }) => weight),
    );
  };
  return groups.repeat(groups.next(91), () => {
    const isPolyline = groups.next(92) & IS_POLYLINE;
    const count = groups.next(93);
    const path = isPolyline
      ? withBulges(
          groups.repeat(count, () => ({ at: place(10), bulge: groups.optional(42, 0) })),
          true,
        )
      : groups.repeat(count, edge).flat();
    return [...path, ...path.slice(0, 1)];
  });
}
