// Puts a contour's vertices on the surface, which need not run straight from one node of the grid to the next.
import { pointsOf, XY, type Points } from '../../core/points.js';
import type { Patch } from '../raster/image.js';
import type { Contour } from './trace.js';

/** In intervals. */
const TOLERANCE = 0.005;
const MOST_HALVINGS = 40;

interface Vertex {
  step: number;
  /** Column and row in the patch. One is whole, and the other runs `along` the grid's edge. */
  at: [number, number];
  along: number;
  /** The ends of a bracket on that edge: where the surface is below the contour, and where it is not. */
  low: number;
  high: number;
  x: number;
  y: number;
  isOff: boolean;
}

export interface Heights {
  /** At the patch's nodes, row by row, and anywhere else. */
  nodes: Float64Array;
  at(places: Points): Float64Array;
  interval: number;
}

/**
 * The x and y of each contour's vertices, in no more digits than they need. Wherever the straight line misses, it bisects
 * the grid's edge. What happens on an edge depends on that edge alone, so patches agree where they meet.
 */
export function verticesOn(contours: Contour[], patch: Patch, heights: Heights): { x: number; y: number }[][] {
  const { image, left, top, width } = patch;
  const lines = contours.map(({ step, path }) =>
    Array.from({ length: path.length / 2 }, (_, i): Vertex => {
      const at: Vertex['at'] = [path[2 * i], path[2 * i + 1]];
      const along = Number.isInteger(at[0]) ? 1 : 0;
      const first = Math.floor(at[along]);
      const rises = heights.nodes[Math.floor(at[1]) * (width + 1) + Math.floor(at[0])] / heights.interval < step;
      const last = Math.ceil(at[along]);
      return { step, at, along, low: rises ? first : last, high: rises ? last : first, x: 0, y: 0, isOff: false };
    }),
  );
  let open = lines.flat();
  for (let halvings = 0; open.length > 0 && halvings <= MOST_HALVINGS; halvings++) {
    const digits =
      Math.max(3, 1 + halvings * Math.log10(2)) - Math.log10(Math.min(image.pixelWidth, image.pixelHeight));
    const decimals = Math.min(Math.max(Math.ceil(digits), 0), 100);
    const values = new Float64Array(2 * open.length);
    open.forEach((vertex, i) => {
      values[2 * i] = vertex.x = Number((image.west + (left + vertex.at[0]) * image.pixelWidth).toFixed(decimals));
      values[2 * i + 1] = vertex.y = Number((image.north - (top + vertex.at[1]) * image.pixelHeight).toFixed(decimals));
    });
    const found = heights.at(pointsOf(values, XY));
    open = open.filter((vertex, i) => {
      const miss = found[i] / heights.interval - vertex.step;
      vertex.isOff = Number.isNaN(miss);
      if (!(Math.abs(miss) > TOLERANCE)) return false;
      // Halving the whole edge, and not from the first guess, keeps neighbouring contours in their order.
      // The bracket ends at the rounded place, as the exact one may lie on the contour's other side.
      const tried =
        vertex.along === 0
          ? (vertex.x - image.west) / image.pixelWidth - left
          : (image.north - vertex.y) / image.pixelHeight - top;
      if (halvings > 0) vertex[miss < 0 ? 'low' : 'high'] = tried;
      vertex.at[vertex.along] = (vertex.low + vertex.high) / 2;
      return true;
    });
  }
  // An edge may cross a notch in the surface's outline. A line's ends stay, as other lines join them.
  return lines.map((line) => line.filter(({ isOff }, i) => !isOff || i === 0 || i === line.length - 1));
}
