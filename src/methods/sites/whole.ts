// A small set is solved all at once, and kept in one record, as doubles. For each sum of kernels:
//
//     its centres n | scale | the tail's degree | origin x, y | n places of three numbers | n coefficients | the tail
import { BLOCK_CELLS, squaresTouching, type Block } from '../../core/grid.js';
import { PointList } from '../../core/points.js';
import { Monomials } from '../../numerics/monomials.js';
import { Expansion } from '../../numerics/rbf/expansion.js';
import { sumOf, type Data } from '../../spatial/cloud.js';
import { KdTree } from '../../spatial/kd-tree.js';
import { LocalBasis } from './basis.js';
import type { Stacks } from './stack.js';
import { GAP, SITE, SITE_COLUMNS, sitesOf, WEIGHT } from './thinning.js';
import type { Term, Work } from './work.js';

const HEAD = 5;

export function* storeWhole(work: Work, solve: (data: Data, basis: LocalBasis) => Expansion[]): Iterable<Block> {
  const data = allSites(work);
  const expansions = solve(data, new LocalBasis(work.model));
  const numbers = expansions.flatMap(({ basis, centres, origin, coefficients }) => [
    ...[centres.length / 3, basis.scale, basis.monomials.degree, origin[0], origin[1]],
    ...centres,
    ...coefficients[0],
  ]);
  work.notes.points = data.count;
  yield { column: 0, row: 0, record: new Uint8Array(Float64Array.from(numbers).buffer) };
}

function allSites(work: Work): Data {
  const { bounds, twinGap, topLevel } = work.model;
  const sites = sitesOf(work);
  const list = new PointList(SITE_COLUMNS);
  // Block by block from the top, as a search of the whole extent would visit every empty block of a fine level.
  const visit = (level: number, column: number, row: number): void => {
    const block = sites.block(level, column, row);
    if (!block) return;
    const { numbers } = block;
    for (let at = 0; at < numbers.length; at += SITE) if (numbers[at + GAP] >= twinGap) list.add(numbers, at);
    for (let quarter = 0; quarter < 4; quarter++)
      visit(level - 1, 2 * column + (quarter & 1), 2 * row + (quarter >> 1));
  };
  const [west, south, east, north] = squaresTouching(work.model, topLevel, BLOCK_CELLS, bounds);
  for (let row = south; row <= north; row++)
    for (let column = west; column <= east; column++) visit(topLevel, column, row);
  const { count } = list;
  const { values } = list.points;
  const column = (k: number): Float64Array => new Float64Array(count).map((_, i) => values[SITE * i + k]);
  const at = new Float64Array(3 * count).map((_, i) => (i % 3 < 2 ? values[SITE * Math.floor(i / 3) + (i % 3)] : 0));
  return { dimension: 2, count, at, values: [column(2)], weights: column(WEIGHT) };
}

export function wholeTerm({ model, blocks }: Stacks): Term {
  const { kernel } = new LocalBasis(model);
  const { buffer } = new Uint8Array(blocks(model.topLevel, 0, 0, 'whole')!);
  const expansions: Expansion[] = [];
  for (let rest = new Float64Array(buffer); rest.length > 0;) {
    const [count, scale, degree, x, y] = rest;
    const monomials = new Monomials(2, degree);
    const at = rest.subarray(HEAD, HEAD + 3 * count);
    const end = HEAD + 4 * count + monomials.count;
    const tree = kernel.isCompact ? new KdTree({ dimension: 2, count, at }) : undefined;
    expansions.push(
      new Expansion({ kernel, scale, monomials }, at, [x, y, 0], [rest.subarray(HEAD + 3 * count, end)], tree),
    );
    rest = rest.subarray(end);
  }
  const sum = sumOf(expansions);
  return { addTo: (out, x, y, _level, withSlopes) => sum.addTo(out, x, y, 0, withSlopes) };
}
