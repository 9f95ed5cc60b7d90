import Flatbush from 'flatbush';
import { pad, type Bounds } from '../../core/bounds.js';
import { sumOver } from '../../core/numbers.js';

/** A segment is x, y and z of its start, and then of its end. */
export const SEGMENT = 6;

export type Line = [x: number, y: number, z: number][];

export const lengthOf = (line: Line): number =>
  sumOver(
    line.slice(1).map(([x, y], i) => Math.hypot(x - line[i][0], y - line[i][1])),
    (each) => each,
  );

/** Cuts the lines into segments of at most `step`. Those that are far from `bounds` are left out. */
export function segmentsOf(lines: Line[], step: number, bounds: Bounds): Float64Array {
  const numbers: number[] = [];
  for (const line of lines) {
    for (let i = 1; i < line.length; i++) {
      const [from, to] = [line[i - 1], line[i]];
      const [enters, leaves] = sharesWithin(from, to, bounds);
      const parts = Math.ceil(((leaves - enters) * Math.hypot(to[0] - from[0], to[1] - from[1])) / step);
      const at = (part: number): number[] =>
        from.map((value, k) => value + (to[k] - value) * (enters + ((leaves - enters) * part) / parts));
      for (let part = 0; part < parts; part++) numbers.push(...at(part), ...at(part + 1));
    }
  }
  return Float64Array.from(numbers);
}

/** Liang and Barsky's clipping: how far along a segment it enters a box and leaves it. */
function sharesWithin(from: number[], to: number[], bounds: Bounds): [number, number] {
  let [enters, leaves] = [0, 1];
  for (const axis of [0, 1]) {
    const [a, b] = [bounds[axis], bounds[axis + 2]].map((edge) => (edge - from[axis]) / (to[axis] - from[axis]));
    if (Number.isNaN(a + b) && from[axis] >= bounds[axis] && from[axis] <= bounds[axis + 2]) continue;
    [enters, leaves] = [Math.max(enters, Math.min(a, b)), Math.min(leaves, Math.max(a, b))];
  }
  return enters < leaves ? [enters, leaves] : [0, 0];
}

/** An index of the segments that start the rows of `width` numbers, each with a margin. */
export function segmentIndex(rows: Float64Array, width: number, marginOf: (at: number) => number = () => 0): Flatbush {
  const index = new Flatbush(rows.length / width);
  for (let at = 0; at < rows.length; at += width) {
    const [x0, y0, , x1, y1] = rows.subarray(at, at + SEGMENT);
    index.add(...pad([Math.min(x0, x1), Math.min(y0, y1), Math.max(x0, x1), Math.max(y0, y1)], marginOf(at)));
  }
  index.finish();
  return index;
}

const VERTICES_AT_ONCE = 1024;

/** Douglas and Peucker's simplification, to a tolerance across the line and another in z. */
export function simplified(line: Line, across: number, inHeight: number): Line {
  const isKept = line.map((_, i) => i % VERTICES_AT_ONCE === 0 || i === line.length - 1);
  for (let first = 0; first < line.length - 1;) {
    const last = isKept.indexOf(true, first + 1);
    const [x, y, z] = line[first];
    const [byX, byY, byZ] = line[last].map((value, k) => value - line[first][k]);
    let [farthest, most] = [-1, 1];
    for (let i = first + 1; i < last; i++) {
      const [dx, dy, dz] = [line[i][0] - x, line[i][1] - y, line[i][2] - z];
      const share = Math.min(Math.max((dx * byX + dy * byY) / (byX * byX + byY * byY) || 0, 0), 1);
      const miss = Math.max(
        Math.hypot(dx - share * byX, dy - share * byY) / across,
        Math.abs(dz - share * byZ) / inHeight || 0,
      );
      if (miss > most) [farthest, most] = [i, miss];
    }
    if (farthest < 0) first = last;
    else isKept[farthest] = true;
  }
  return line.filter((_, i) => isKept[i]);
}
