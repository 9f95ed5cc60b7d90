// The layers that describe the points themselves, each for pixels of a given size.
import { pad } from '../core/bounds.js';
import { boundsOf, countOf, PointList, slice, type Points } from '../core/points.js';
import { MARK } from '../store/point-tree/nodes.js';
import type { PointTree } from '../store/point-tree/tree.js';

export type PointLayer = 'density' | 'distance' | 'residual' | 'uncertainty';

/** Places are taken together while they span at most this many radii each way. */
const MOST_RADII = 64;

const marks = new PointList(['x', 'y', 'count', 'residual']);

/** `radius` is how far the density and the mean residual reach, with weights that fall to zero there. */
export function pointLayer(
  tree: PointTree,
  layer: Exclude<PointLayer, 'uncertainty'>,
  places: Points,
  pixel: number,
  radius: number,
  out: Float64Array,
): void {
  const { values, stride } = places;
  const count = countOf(places);
  if (layer === 'distance') {
    for (let i = 0; i < count; i++) out[i] = tree.distance(values[i * stride], values[i * stride + 1], pixel / 4);
    return;
  }
  if (count === 0) return;
  const box = pad(boundsOf(places), radius);
  const [columns, rows] = [box[2] - box[0], box[3] - box[1]].map((side) => Math.floor(side / radius) + 2);
  if (count > 1 && Math.max(columns, rows) > MOST_RADII) {
    pointLayer(tree, layer, slice(places, 0, count >> 1), pixel, radius, out);
    pointLayer(tree, layer, slice(places, count >> 1, count), pixel, radius, out.subarray(count >> 1));
    return;
  }
  marks.clear();
  tree.collect(box, radius / 2, marks);
  const found = marks.points.values;
  // Linked lists of the marks in each square of one radius.
  const squareOf = (x: number, y: number): number =>
    Math.floor((y - box[1]) / radius) * columns + Math.floor((x - box[0]) / radius);
  const heads = new Int32Array(columns * rows).fill(-1);
  const links = new Int32Array(marks.count);
  for (let mark = 0; mark < links.length; mark++) {
    const square = squareOf(found[MARK * mark], found[MARK * mark + 1]);
    links[mark] = heads[square];
    heads[square] = mark;
  }
  for (let i = 0; i < count; i++) {
    const x = values[i * stride];
    const y = values[i * stride + 1];
    let points = 0;
    let residuals = 0;
    for (let neighbour = 0, middle = squareOf(x, y); neighbour < 9; neighbour++) {
      const square = middle + (Math.floor(neighbour / 3) - 1) * columns + (neighbour % 3) - 1;
      for (let mark = heads[square] ?? -1; mark >= 0; mark = links[mark]) {
        const at = MARK * mark;
        const weight =
          Math.max(1 - ((found[at] - x) ** 2 + (found[at + 1] - y) ** 2) / radius ** 2, 0) ** 2 * found[at + 2];
        points += weight;
        residuals += weight * found[at + 3];
      }
    }
    // The weights add up to a third of the circle's area.
    out[i] = layer === 'density' ? (3 * points) / (Math.PI * radius ** 2) : residuals / points;
  }
}
