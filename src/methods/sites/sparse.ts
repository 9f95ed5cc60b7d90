// Sparse systems of compact kernels that span tiles, by restricted additive Schwarz iteration: each square is solved with
// a halo and keeps its own centres' coefficients, and that is repeated on the residual. The squares are fixed, so tiles
// change nothing. A model with a `radius` has one system. Any other has one a level, as in Floater and Iske's method.
import { BLOCK_CELLS, cellSize, squaresIn, tilesUnder, type Block } from '../../core/grid.js';
import { ceilLog2 } from '../../core/numbers.js';
import { PointList } from '../../core/points.js';
import { largestSize } from '../../core/vectors.js';
import { planeAt } from '../../numerics/linear/plane.js';
import { kernelNamed } from '../../numerics/rbf/kernels/catalogue.js';
import { kernelEntry, SparseSystem } from '../../numerics/rbf/sparse.js';
import { KdTree } from '../../spatial/kd-tree.js';
import { BlockBuilder, cellInBlock } from './cell-block.js';
import { COEFFICIENT, KERNEL_ROW, KernelSum } from './kernel-sum.js';
import type { SiteModel } from './model.js';
import { Stack, windowAt, type CellWindow, type Stacks } from './stack.js';
import { FULL_GAP, GAP, SITE_COLUMNS, sitesOf, WEIGHT } from './thinning.js';
import { mapRows, type Term, type Work } from './work.js';

export const SQUARE_CELLS = 128;
export const WIDEST_HALO = 48;
/** The support of a step's kernels, and the most that a sole system's may be, in the cells of its level. */
const STEP_CELLS = 5;
export const WIDEST_SUPPORT = 6;
/** A leaf's closest sites join this many levels below it, whatever their gaps. */
const LAST_STEP_BELOW = 2;
/** While it is being solved, a kernel's row goes on with the value that the sum must have at its centre. */
const TARGET = KERNEL_ROW;
const DRAFT_ROW = KERNEL_ROW + 1;
/** The halo leaves more than this share of a residual, so a square need not be solved any closer. */
const REDUCTION = 1e-7;

/** The largest residual that is left on a level. */
export function toleranceOf({ zRange: [low, high] }: SiteModel): number {
  return Math.max(4e-8 * (high - low), 1e-15 * Math.max(-low, high), 1e-150);
}

/** The level of the one system, for a model that has only one. */
export function soleLevel({ radius, cell }: SiteModel): number | undefined {
  return radius === undefined ? undefined : ceilLog2(radius / (WIDEST_SUPPORT * cell));
}

export function supportCells(model: SiteModel): number {
  return model.radius === undefined ? STEP_CELLS : model.radius / cellSize(model, soleLevel(model)!);
}

function sumOver(stacks: Stacks, stack: Stack): KernelSum {
  const { model } = stacks;
  return new KernelSum(stack, kernelNamed(model.kernel!, 2), supportCells(model), model.radius === undefined);
}

/** The trend, and the levels that have been solved. */
export function sparseTerm(stacks: Stacks): Term {
  const { trend } = stacks.model;
  const kernels = sumOver(stacks, new Stack(stacks, 'kernels', KERNEL_ROW));
  return {
    addTo(out, x, y, level, withSlopes) {
      out[0] += planeAt(trend, x, y);
      out[1] += trend.slopeX;
      out[2] += trend.slopeY;
      kernels.addTo(out, x, y, level, withSlopes);
    },
  };
}

/** Calls `visit` with each site in a square that is not a twin, and the level from which it is a centre. */
function forEachSite(
  { model, tile }: Work,
  sites: Stack,
  window: CellWindow,
  visit: (numbers: Float64Array, at: number, joins: number, east: number, north: number) => void,
): void {
  const onlyLevel = soleLevel(model);
  sites.forEachInWindow(
    window,
    tile.level === onlyLevel ? -Infinity : tile.level,
    (numbers, at, level, east, north) => {
      if (numbers[at + GAP] < model.twinGap) return;
      let below = 0;
      while (below < LAST_STEP_BELOW && numbers[at + GAP] * (1 << below) < FULL_GAP) below++;
      visit(numbers, at, onlyLevel ?? level - below, east, north);
    },
  );
}

/** Notes what the levels above leave at each new centre. At the older ones they leave nothing. */
export function* findTargets(work: Work): Iterable<Block> {
  const { model, tile, notes } = work;
  const sites = sitesOf(work);
  const above = sparseTerm(work);
  const support = supportCells(model) * cellSize(model, tile.level);
  const builder = new BlockBuilder(DRAFT_ROW);
  const out = new Float64Array(4);
  for (const [column, row] of squaresIn(tile)) {
    const window = windowAt(model, tile.level, [column, row], BLOCK_CELLS);
    let hasLater = false;
    forEachSite(work, sites, window, (numbers, at, joins, east, north) => {
      if (joins < tile.level) hasLater = true;
      if (joins !== tile.level) return;
      above.addTo(out.fill(0), numbers[at], numbers[at + 1], 0, false);
      builder.add(cellInBlock(east, north), [numbers[at], numbers[at + 1], support, 0, numbers[at + 2] - out[0]]);
      notes.points++;
    });
    if (hasLater) notes.below.addRange(tilesUnder(column, row, tile.cells / BLOCK_CELLS));
    yield* finished(work, builder, column, row);
  }
}

/** The block, if it has any centres. The next round must visit every tile that they can affect. */
function* finished({ tile, notes }: Work, builder: BlockBuilder, column: number, row: number): Iterable<Block> {
  const record = builder.finish();
  if (!record) return;
  const margin = WIDEST_HALO + WIDEST_SUPPORT;
  const [west, south] = [column, row].map((block) => Math.floor((block * BLOCK_CELLS - margin) / tile.cells));
  const [east, north] = [column, row].map((block) => Math.floor(((block + 1) * BLOCK_CELLS + margin) / tile.cells));
  notes.next.addRange([west, south, east, north]);
  yield { column, row, record };
}

/** Weak, so that its space goes once the rounds are over. */
let kept: WeakRef<SparseSystem> | undefined;

/** One round. Its figure is the largest residual that it found in the tile. */
export function* solveRound(work: Work): Iterable<Block> {
  const { model, pass, tile, notes } = work;
  const sites = sitesOf(work);
  const last = new Stack(work, pass.replaces!, DRAFT_ROW);
  const kernel = kernelNamed(model.kernel!, 2);
  const halo = pass.halo!;
  const support = supportCells(model) * cellSize(model, tile.level);
  const tolerance = toleranceOf(model);
  const side = SQUARE_CELLS / BLOCK_CELLS;
  const builders = Array.from({ length: side * side }, () => new BlockBuilder(DRAFT_ROW));
  const system = kept?.deref() ?? new SparseSystem();
  kept = new WeakRef(system);
  notes.figures = [0];
  for (const place of squaresIn(tile, SQUARE_CELLS)) {
    const window = windowAt(model, tile.level, place, SQUARE_CELLS, halo);
    const centres = centresIn(work, sites, last, window);
    if (!centres) continue;
    const { count, at, drafts, residuals, nugget } = centres;
    const largest = largestSize(residuals);
    const corrections =
      largest > tolerance
        ? system
            .assemble(new KdTree({ dimension: 2, count, at }), support, kernelEntry(kernel, nugget))
            .solve(residuals, Math.max(tolerance / 4, REDUCTION * largest))
        : undefined;
    for (let i = 0; i < count; i++) {
      const east = Math.floor(at[3 * i] * window.perUnit) - window.column - halo;
      const north = Math.floor(at[3 * i + 1] * window.perUnit) - window.row - halo;
      if (east < 0 || north < 0 || east >= SQUARE_CELLS || north >= SQUARE_CELLS) continue;
      notes.figures[0] = Math.max(notes.figures[0], Math.abs(residuals[i]));
      const coefficient = drafts[2 * i] + (corrections?.[i] ?? 0);
      // Coefficients die away from the new centres, and are dropped once they are far below the tolerance.
      if (drafts[2 * i + 1] === 0 && Math.abs(coefficient) < tolerance / 64) continue;
      const builder = builders[Math.floor(north / BLOCK_CELLS) * side + Math.floor(east / BLOCK_CELLS)];
      builder.add(cellInBlock(east, north), [at[3 * i], at[3 * i + 1], support, coefficient, drafts[2 * i + 1]]);
    }
    for (const [k, builder] of builders.entries()) {
      yield* finished(work, builder, place[0] * side + (k % side), place[1] * side + Math.floor(k / side));
    }
  }
}

/** The centres in a window, each with its coefficient and target so far, and its residual. None if nothing reaches it. */
function centresIn(work: Work, sites: Stack, last: Stack, window: CellWindow) {
  const { model, tile } = work;
  const [on] = last.levels;
  const [x, y] = [window.column, window.row].map((first) => (first + window.cells / 2) * on.side);
  if (last.findRuns(on, x, y, (window.cells / 2 + WIDEST_SUPPORT) * on.side) === 0) return undefined;
  const list = new PointList(SITE_COLUMNS);
  forEachSite(work, sites, window, (numbers, at, joins) => joins >= tile.level && list.add(numbers, at));
  const { count } = list;
  const { values } = list.points;
  const [at, drafts, residuals, nugget] = [3, 2, 1, 1].map((width) => new Float64Array(width * count));
  const soFar = work.pass.replaces === 'targets' ? undefined : sumOver(work, last);
  const out = new Float64Array(4);
  for (let i = 0; i < count; i++) {
    const east = (at[3 * i] = values[list.stride * i]);
    const north = (at[3 * i + 1] = values[list.stride * i + 1]);
    const end = last.findRuns(on, east, north, 0) > 0 ? last.runEnds[1] : 0;
    for (let row = last.runEnds[0], numbers = last.runNumbers[0]; row < end; row += DRAFT_ROW) {
      if (numbers[row] !== east || numbers[row + 1] !== north) continue;
      drafts[2 * i] = numbers[row + COEFFICIENT];
      drafts[2 * i + 1] = numbers[row + TARGET];
    }
    out[0] = 0;
    soFar?.addTo(out, east, north, 0, false);
    nugget[i] = model.smoothing / values[list.stride * i + WEIGHT];
    residuals[i] = drafts[2 * i + 1] - out[0] - nugget[i] * drafts[2 * i];
  }
  return { count, at, drafts, residuals, nugget };
}

/** Copies the last round without its targets. */
export function keepKernels(work: Work): Iterable<Block> {
  return mapRows(work, new Stack(work, work.pass.replaces!, DRAFT_ROW), KERNEL_ROW, (row) => row[COEFFICIENT] !== 0);
}
