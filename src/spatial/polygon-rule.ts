// A midpoint rule over the part of a box that is inside some polygons. Its rows break wherever an edge starts, ends or
// leaves the box, so its areas are exact.
import type { Bounds } from '../core/bounds.js';

/** With more corners than this in a box, they are so close that even rows serve. */
const MOST_BREAKS = 128;

/** Of some directed edges, those that decide what is inside a box. There are none if all of it is outside. */
export function edgesDeciding(edges: Float64Array, [west, south, east, north]: Bounds): Float64Array {
  const kept: number[] = [];
  let isCrossed = false;
  for (let at = 0; at < edges.length; at += 4) {
    const [x, y, endX, endY] = [edges[at], edges[at + 1], edges[at + 2], edges[at + 3]];
    if (Math.max(y, endY) < south || Math.min(y, endY) > north) continue;
    const xAt = (level: number): number =>
      x + ((endX - x) * (Math.min(Math.max(level, south), north) - y)) / (endY - y);
    const [from, to] = y === endY ? [x, endX] : [xAt(y), xAt(endY)];
    if (Math.min(from, to) > east) continue;
    isCrossed ||= Math.max(from, to) >= west;
    kept.push(x, y, endX, endY);
  }
  const deciding = Float64Array.from(kept);
  return isCrossed || spansAt(deciding, (south + north) / 2, west, east).length > 0 ? deciding : new Float64Array(0);
}

/** Visits the middle and the area of each piece. The box has at least `steps` of them each way. */
export function forEachPiece(
  edges: Float64Array,
  box: Bounds,
  steps: number,
  visit: (x: number, y: number, area: number) => void,
): void {
  const [west, south, east, north] = box;
  const breaks = breaksIn(edges, box);
  for (let band = 1; band < breaks.length; band++) {
    const rows = Math.ceil((steps * (breaks[band] - breaks[band - 1])) / (north - south));
    const height = (breaks[band] - breaks[band - 1]) / rows;
    for (let row = 0; row < rows; row++) {
      const y = breaks[band - 1] + (row + 0.5) * height;
      for (const [from, to] of spansAt(edges, y, west, east)) {
        const columns = Math.ceil((steps * (to - from)) / (east - west));
        const width = (to - from) / columns;
        for (let column = 0; column < columns; column++) visit(from + (column + 0.5) * width, y, width * height);
      }
    }
  }
}

function breaksIn(edges: Float64Array, [west, south, east, north]: Bounds): number[] {
  const breaks = new Set<number>();
  for (let at = 0; at < edges.length; at += 4) {
    const [x, y, endX, endY] = [edges[at], edges[at + 1], edges[at + 2], edges[at + 3]];
    if (Math.max(x, endX) < west) continue;
    for (const [cornerX, cornerY] of [
      [x, y],
      [endX, endY],
    ]) {
      const inBox = Math.min(Math.max(cornerX, west), east);
      const level = inBox === cornerX ? cornerY : y + ((endY - y) * (inBox - x)) / (endX - x);
      if (level > south && level < north) breaks.add(level);
    }
  }
  return [south, ...(breaks.size > MOST_BREAKS ? [] : [...breaks].sort((a, b) => a - b)), north];
}

/** The stretches of a row that the edges wind counter-clockwise around. */
function spansAt(edges: Float64Array, y: number, west: number, east: number): [from: number, to: number][] {
  const crossings: [x: number, turn: number][] = [];
  let winding = 0;
  for (let at = 0; at < edges.length; at += 4) {
    if (edges[at + 1] > y === edges[at + 3] > y) continue;
    const x = edges[at] + ((edges[at + 2] - edges[at]) * (y - edges[at + 1])) / (edges[at + 3] - edges[at + 1]);
    const turn = edges[at + 1] > y ? 1 : -1;
    if (x <= west) winding += turn;
    else if (x < east) crossings.push([x, turn]);
  }
  const spans: [number, number][] = [];
  let from = west;
  for (const [x, turn] of [...crossings.sort((a, b) => a[0] - b[0]), [east, 0]]) {
    if (winding > 0 && x > from) spans.push([from, x]);
    winding += turn;
    from = x;
  }
  return spans;
}
