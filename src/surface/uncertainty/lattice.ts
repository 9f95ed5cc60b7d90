import { countOf, PointList, XY, type Points } from '../../core/points.js';

/** Interpolates bilinearly between the nodes of a lattice, at which alone `valuesAt` is asked. */
export function viaLattice(
  places: Points,
  step: number,
  valuesAt: (nodes: Points) => Float64Array,
  out: Float64Array,
): void {
  const nodes = new PointList(XY);
  const rows = new Map<number, Map<number, number>>();
  const numberOf = (column: number, row: number): number => {
    const line = rows.get(row) ?? rows.set(row, new Map()).get(row)!;
    if (!line.has(column)) {
      line.set(column, nodes.count);
      nodes.add([column * step, row * step]);
    }
    return line.get(column)!;
  };
  const inSteps = (i: number, axis: number): number => places.values[i * places.stride + axis] / step;
  const corners = new Int32Array(4 * countOf(places)).map((_, at) =>
    numberOf(Math.floor(inSteps(at >> 2, 0)) + (at & 1), Math.floor(inSteps(at >> 2, 1)) + ((at >> 1) & 1)),
  );
  const values = valuesAt(nodes.points);
  const along = (at: number, share: number): number =>
    (1 - share) * values[corners[at]] + share * values[corners[at + 1]];
  for (let i = 0; 4 * i < corners.length; i++) {
    const u = inSteps(i, 0) - Math.floor(inSteps(i, 0));
    const v = inSteps(i, 1) - Math.floor(inSteps(i, 1));
    out[i] = (1 - v) * along(4 * i, u) + v * along(4 * i + 2, u);
  }
}
