// The composite method of Lancaster and Salkauskas, section 9: a surface's values and gradients at the nodes of a grid
// determine a C¹ spline. It is kept as the pyramid is, a level at a time, so its cells follow the density of the points.
import { BLOCK_CELLS, cellSize, squaresIn, tilesUnder, type Block } from '../../core/grid.js';
import { pointsOf, XY } from '../../core/points.js';
import { BLOCK_LENGTH } from '../../numerics/bernstein/nodes.js';
import type { Field } from '../model.js';
import { CubicPyramidField } from '../pyramid/field.js';
import { ABSENT, CROWDED } from './cell-block.js';
import type { Stacks } from './stack.js';
import { sitesOf } from './thinning.js';
import type { Term, Work } from './work.js';

const SIDE = BLOCK_CELLS + 1;
const NODES = SIDE * SIDE;

export function compositeField({ model, blocks }: Stacks): Field {
  const { levels = [] } = model.stacks.spline ?? {};
  const { cell, topLevel, trend, spline } = model;
  return new CubicPyramidField({ cell, topLevel, trend, zUnit: spline!.zUnit }, (level, column, row) =>
    levels.includes(level) ? blocks(level, column, row, 'spline') : undefined,
  );
}

export function* sampleNodes(work: Work, surface: Term): Iterable<Block> {
  const { model, tile, notes } = work;
  const { level } = tile;
  const { zUnit, depth } = model.spline!;
  const sites = sitesOf(work);
  const above = compositeField(work);
  const side = cellSize(model, level);
  const treeLevel = Math.min(level + depth, model.topLevel);
  const shrink = 2 ** (level - treeLevel);
  // Each node, the middle of the edge to its east, and that of the edge to its north.
  const places = pointsOf(new Float64Array(6 * NODES), XY);
  const [heights, slopes, jets] = [3, 6, 3].map((each) => new Float64Array(each * NODES));
  const out = new Float64Array(4);
  for (const [column, row] of squaresIn(tile)) {
    const eastOf = (node: number): number => column * BLOCK_CELLS + (node % SIDE);
    const northOf = (node: number): number => row * BLOCK_CELLS + Math.floor(node / SIDE);
    const states = new Uint8Array(NODES).map((_, node) =>
      sites.stateOf(treeLevel, Math.floor(eastOf(node) * shrink), Math.floor(northOf(node) * shrink)),
    );
    if (states.every((state) => state === ABSENT)) continue;
    for (let node = 0; node < NODES; node++) {
      const [x, y] = [eastOf(node) * side, northOf(node) * side];
      places.values.set([x, y, x + side / 2, y, x, y + side / 2], 6 * node);
      if (!states[node] && !(node % SIDE > 0 && states[node - 1]) && !states[node - SIDE]) continue;
      // Detail that finer levels will hold would only alias here.
      surface.addTo(out.fill(0), x, y, states[node] === CROWDED ? level : 0, true);
      jets.set(out.subarray(0, 3), 3 * node);
    }
    above.evaluate(places, level + 1, heights, slopes);
    const halves = new Uint16Array(BLOCK_LENGTH);
    for (let node = 0; node < NODES; node++) {
      if (states[node] === ABSENT) continue;
      const [jet, slope] = [3 * node, 6 * node];
      // Across an edge the slope is taken to change evenly, which keeps quadratics exact.
      const numbers = [
        jets[jet] - heights[jet],
        side * (jets[jet + 1] - slopes[slope]),
        side * (jets[jet + 2] - slopes[slope + 1]),
        node % SIDE < BLOCK_CELLS ? side * ((jets[jet + 2] + jets[jet + 5]) / 2 - slopes[slope + 3]) : 0,
        node + SIDE < NODES ? side * ((jets[jet + 1] + jets[jet + 3 * SIDE + 1]) / 2 - slopes[slope + 4]) : 0,
      ];
      for (let k = 0; k < numbers.length; k++) halves[numbers.length * node + k] = toBinary16(numbers[k] / zUnit);
    }
    notes.next.addRange(tilesUnder(column, row, tile.cells / BLOCK_CELLS));
    // Only an estimate, for progress.
    if (level === 0) notes.points += ((BLOCK_CELLS * side) / Math.max(model.spacing, side)) ** 2;
    yield { column, row, record: new Uint8Array(halves.buffer) };
  }
}

const LARGEST_BINARY16 = 65504;

function toBinary16(value: number): number {
  const size = Math.min(Math.abs(value), LARGEST_BINARY16);
  const exponent = Math.max(Math.floor(Math.log2(size)), -14);
  // The leading 1 carries into the exponent's bits, which also makes subnormals come out right.
  return (value < 0 ? 0x8000 : 0) | (((exponent + 14) << 10) + Math.round(size * 2 ** (10 - exponent)));
}
