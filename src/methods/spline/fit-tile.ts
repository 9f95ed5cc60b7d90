import { contains, intersection, intersects, pad, type Bounds } from '../../core/bounds.js';
import { BLOCK_CELLS, type Block } from '../../core/grid.js';
import { Neighbours } from '../../spatial/neighbours.js';
import type { TileWork } from '../passes.js';
import { splineBlocks, storedCells } from './blocks.js';
import { boundsOfCells, cellsCovering, type SplineModel } from './model.js';
import { Operator } from './operator.js';

/** Two cells for the stencils, one for the discs, and one for most of those that grow. */
const HALO = 4;
const WIDEST_PATCH = 512;

/** Its figures count the local fits by degree. */
export function* fitTile({ model, tile, points, notes }: TileWork<SplineModel>): Iterable<Block> {
  const { lattice } = model;
  const neighbours = new Neighbours(points, model.bounds);
  const operator = new Operator(model, neighbours, Math.min(2 * tile.cells, WIDEST_PATCH), 2 * BLOCK_CELLS);
  const counted = cellsCovering(lattice, model.bounds);
  const stored = storedCells(model);
  const tally = (notes.figures = new Array<number>(model.degree + 1).fill(0));
  const numbersOf: Operator['numbersOf'] = (column, row, out, at) => {
    operator.numbersOf(column, row, out, at);
    if (contains(counted, column, row)) operator.tally(column, row, tally);
  };

  /** Cuts a crowded square down until its points fit in memory. The blocks are the same however it is cut. */
  function* fitSquare(west: number, south: number, side: number): Iterable<Block> {
    const cells: Bounds = [west, south, west + side - 1, south + side - 1];
    if (!intersects(cells, stored)) return;
    if (neighbours.focus(boundsOfCells(lattice, pad(intersection(cells, stored), HALO))) || side === BLOCK_CELLS) {
      yield* splineBlocks(model, cells, numbersOf);
      return;
    }
    const half = side / 2;
    for (let i = 0; i < 4; i++) yield* fitSquare(west + half * (i & 1), south + half * (i >> 1), half);
  }
  yield* fitSquare(tile.column * tile.cells, tile.row * tile.cells, tile.cells);
}
