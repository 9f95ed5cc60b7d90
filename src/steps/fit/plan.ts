import { longerSide } from '../../core/bounds.js';
import { refuse } from '../../core/errors.js';
import { BINS_PER_CELL_SIDE, cellSize } from '../../core/grid.js';
import { significant, sumOver } from '../../core/numbers.js';
import { shareLeftByMerging, typicalSpacing } from '../../core/spacing.js';
import { inBytes } from '../../core/words.js';
import { methodNamed } from '../../methods/index.js';
import type { Extent, Model, PointStats } from '../../methods/model.js';
import type { Layout, Pass } from '../../methods/passes.js';
import { freeBytes } from '../../system/files.js';
import { binScales, type BinScales } from '../../wasm/window/window.js';

export interface LevelPlan extends Pick<Pass, 'level' | 'cells' | 'windowCells' | 'source'> {
  /** Estimates of the level's occupied bins, and of its share of the work. */
  size: number;
  share: number;
}

/** `cells` is an upper limit on the tile, unless `isExact`. */
export interface Tiling {
  cells: number;
  isExact: boolean;
}

export interface Plan {
  count: number;
  model: Model;
  extent: Extent;
  scales: BinScales;
  /** From fine to coarse. Which levels are binned depends on the points alone, as it affects rounding. */
  binning: LevelPlan[];
  layout: Layout;
}

/** Bin means are spilled when they are this many times fewer than their source, until they are few. */
const WORTHWHILE_SHRINK = 10;
const FEW_POINTS = 30_000;
const MANY_POINTS = 250_000;
/** Tiles shrink to about this many points, so that coarse levels are shared among workers too. */
const TILE_POINTS = 1_000_000;
/** Where cells outnumber the points, a tile grows to several windows, up to this many points, or this share of all. */
const SPARSE_TILE_POINTS = 250_000;
const SPARSE_TILE_SHARE = 1 / 4;
const LARGEST_SPARSE_TILE = 1024;
/** Levels with no more points than this to read, and no more cells across, take less to fit than to hand out. */
const SMALL_LEVEL_POINTS = 60_000;
const SMALL_LEVEL_CELLS = 128;
const STORED_BYTES_A_CELL = 15;
const SMALLEST_CHOSEN_TILE = 32;
/**
 * The most for a tile whose bins may all be in use: in a cluster, or when its means are all held at once, in the space that
 * reading had for points.
 */
const LARGEST_FULL_TILE = 128;

/** Levels stop where the points run out, so such a cell could only be a slip. */
export function requireSaneCell({ count, spacings }: PointStats, cell: number, store: string): void {
  const spacing = typicalSpacing(spacings);
  const [bytes, free] = [STORED_BYTES_A_CELL * count * (spacing / cell) ** 2, freeBytes(store)];
  if (bytes <= free || cell > typicalSpacing(spacings, 0) / 16) return;
  refuse(
    `--cell ${cell} is far finer than the points, which are about ${significant(spacing, 2)} apart. Such cells would take ` +
      `about ${inBytes(bytes)} to cover them, and ${inBytes(free)} is free. Use a larger cell, or leave it out.`,
  );
}

/** A single spline covers its whole box, however little of that has points. */
export function requireSpace({ model, extent: { bytes = 0 } }: Plan, store: string): void {
  const free = freeBytes(store);
  if (bytes <= free) return;
  refuse(
    `Cells of ${significant(model.cell, 3)} would take ${inBytes(bytes)} to cover the points' bounding box, and ` +
      `${inBytes(free)} is free. Use larger cells, or the default method, which stores nothing for empty ground.`,
  );
}

export function makePlan(stats: PointStats, model: Model, tiling: Tiling): Plan {
  const method = methodNamed(model.method);
  const binSide = (level: number): number => cellSize(model, level) / BINS_PER_CELL_SIDE;
  const sizeOf = (level: number | undefined): number =>
    level === undefined ? stats.count : Math.max(1, stats.count * shareLeftByMerging(stats.spacings, binSide(level)));
  const planOf = (level: number, source: number | undefined): LevelPlan => {
    const pointsIn = (cells: number, share: number): number => {
      const spacing = Math.max(typicalSpacing(stats.spacings, share), source === undefined ? 0 : binSide(source));
      return ((cells * cellSize(model, level)) / spacing) ** 2;
    };
    const isCrowded = (cells: number): boolean =>
      pointsIn(cells, 0.5) > TILE_POINTS || (cells > LARGEST_FULL_TILE && pointsIn(cells, 0.1) > 1.5 * TILE_POINTS);
    let { cells } = tiling;
    while (!tiling.isExact && cells > SMALLEST_CHOSEN_TILE && isCrowded(cells)) cells /= 2;
    const windowCells = cells;
    const most = Math.min(SPARSE_TILE_POINTS, SPARSE_TILE_SHARE * stats.count);
    while (method.readsBinMeans && !tiling.isExact && cells < LARGEST_SPARSE_TILE && pointsIn(2 * cells, 0.5) <= most)
      cells *= 2;
    return {
      level,
      source,
      cells,
      windowCells,
      size: sizeOf(level),
      share: sizeOf(source) + 4 * sizeOf(level),
    };
  };
  const binning: LevelPlan[] = [];
  const fitting: LevelPlan[] = [];
  let source: number | undefined;
  for (let level = 0; level <= model.topLevel; level++) {
    if (method.readsBinMeans && sizeOf(source) > FEW_POINTS && sizeOf(level) * WORTHWHILE_SHRINK <= sizeOf(source)) {
      const whole = planOf(level, source);
      binning.push({ ...whole, cells: Math.min(whole.windowCells!, LARGEST_FULL_TILE) });
      // The first means serve the level below too, which spares a pass over the points. Finer levels correct it, but seen
      // alone, at a low zoom, it aliases more.
      if (source === undefined && level > 1 && stats.count >= MANY_POINTS)
        fitting[level - 1] = planOf(level - 1, level);
      source = level;
    }
    fitting.push(planOf(level, source));
  }
  const { count, bounds, zRange, mostWeight } = stats;
  const isSmall = ({ level, source, windowCells }: LevelPlan): boolean =>
    sizeOf(source) <= SMALL_LEVEL_POINTS &&
    longerSide(bounds) <= Math.min(windowCells!, SMALL_LEVEL_CELLS) * cellSize(model, level);
  const finestSmall = method.readsBinMeans ? fitting.find(isSmall)?.level : undefined;
  const levels = inShares(fitting).map(({ level, cells, windowCells, source, share }) => ({
    cells,
    windowCells,
    source,
    share,
    isSmall: level >= (finestSmall ?? Infinity),
  }));
  const extent = method.extent(model, bounds);
  const layout = { points: count, tileCells: tiling.cells, levels, topCells: extent.cells };
  return { count, model, extent, scales: binScales(zRange, count, mostWeight), binning: inShares(binning), layout };
}

function inShares(levels: LevelPlan[]): LevelPlan[] {
  const all = sumOver(levels, ({ share }) => share);
  return levels.map((level) => ({ ...level, share: level.share / all }));
}
