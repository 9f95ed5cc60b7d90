import { significant } from '../../core/numbers.js';

/** A contour at `step` intervals, with higher ground on its right as seen from above. */
export interface Contour {
  step: number;
  /** Column and row in turn, counted in the grid's steps. A closed line ends where it starts. */
  path: number[];
  /** The grid edges of its two ends: twice the number of the edge's first node, plus 1 if it runs down a column. */
  from: number;
  to: number;
}

export function levelOfContour(step: number, interval: number): number {
  return significant(step * interval, 14);
}

/** Marching squares on heights in rows from the north. Squares with a NaN corner have no lines. */
export function traceContours(heights: Float64Array, width: number, height: number, interval: number): Contour[] {
  // For each step, the edge by which a line leaves a square, by the edge by which it enters.
  const links = new Map<number, Map<number, number>>();
  const corners = new Float64Array(4);
  for (let row = 0; row + 1 < height; row++) {
    for (let node = row * width; node + 1 < (row + 1) * width; node++) {
      // Clockwise from the north-west. Side k runs from corner k to the next.
      corners[0] = heights[node] / interval;
      corners[1] = heights[node + 1] / interval;
      corners[2] = heights[node + width + 1] / interval;
      corners[3] = heights[node + width] / interval;
      const highest = Math.max(corners[0], corners[1], corners[2], corners[3]);
      for (
        let step = Math.floor(Math.min(corners[0], corners[1], corners[2], corners[3])) + 1;
        step <= highest;
        step++
      ) {
        if (!links.has(step)) links.set(step, new Map());
        linkSquare(corners, step, [2 * node, 2 * node + 3, 2 * (node + width), 2 * node + 1], links.get(step)!);
      }
    }
  }
  return [...links].flatMap(([step, next]) => {
    const crossing = (edge: number): number[] => {
      const node = edge >> 1;
      const [start, end] = [heights[node] / interval, heights[node + (edge & 1 ? width : 1)] / interval];
      const share = (step - start) / (end - start);
      return [(node % width) + (edge & 1 ? 0 : share), Math.floor(node / width) + (edge & 1 ? share : 0)];
    };
    const entered = new Set(next.values());
    const contours: Contour[] = [];
    // Open lines first, from their starts. What is left is closed.
    for (const from of [...[...next.keys()].filter((edge) => !entered.has(edge)), ...next.keys()]) {
      if (!next.has(from)) continue;
      const path = crossing(from);
      let to = from;
      for (let onward; (onward = next.get(to)) !== undefined; to = onward) {
        next.delete(to);
        path.push(...crossing(onward));
      }
      contours.push({ step, path, from, to });
    }
    return contours;
  });
}

function linkSquare(corners: Float64Array, step: number, edges: number[], next: Map<number, number>): void {
  const isHigh = (corner: number): boolean => corners[corner & 3] >= step;
  // At a saddle, the square's middle says whether its high corners are joined.
  const turn = (corners[0] + corners[1] + corners[2] + corners[3]) / 4 >= step ? 1 : 3;
  for (let side = 0; side < 4; side++) {
    if (!isHigh(side) || isHigh(side + 1)) continue;
    let exit = side + turn;
    while (isHigh(exit) || !isHigh(exit + 1)) exit += turn;
    next.set(edges[side], edges[exit & 3]);
  }
}
