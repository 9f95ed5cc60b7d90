import { BINS_PER_CELL_SIDE, cellSize } from '../geometry/grid.js';
import { PointSample } from '../geometry/sample.js';
import { localSpacings, shareLeftByMerging, typicalSpacing } from '../geometry/spacing.js';
import { heightSteps, type HeightSteps } from '../kernels/window.js';
import type { Census, Model } from '../methods/method.js';
import { spillFolder, type JobPlace } from '../store/layout.js';
import type { Survey } from '../store/manifest.js';
import { PackReader } from '../store/pack.js';
import { SpillReader, type Run } from '../store/spill.js';

/** One pass over a level's tiles. */
export interface Stage {
  level: number;
  /** The level whose bin means it reads. Absent: the points themselves. */
  source?: number;
  tileCells: number;
  /** An estimate of its cost, for progress. */
  work: number;
}

export interface Plan {
  survey: Survey;
  model: Model;
  heights: HeightSteps;
  /** From fine to coarse. Which levels are binned depends on the points alone, as it affects rounding. */
  binning: Stage[];
  /** From coarse to fine. */
  fitting: Stage[];
}

/** Bin means are spilled when they are this many times fewer than their source, until they are few. */
const WORTHWHILE_SHRINK = 10;
const FEW_POINTS = 30_000;
/** Tiles shrink to about this many points, so that coarse levels are shared among workers too. */
const TILE_POINTS = 700_000;
const SMALLEST_CHOSEN_TILE = 32;
/** All the means of a binned tile are held at once, in the room that reading had for points. */
const LARGEST_BINNED_TILE = 128;

export function takeCensus(place: JobPlace, survey: Survey, runs: Run[]): Census {
  const packs = new PackReader();
  const sample = new PointSample();
  try {
    const spill = new SpillReader(packs, spillFolder(place));
    for (const run of runs) sample.add(spill.sampleOf(run));
  } finally {
    packs.close();
  }
  const { bounds, zRange, points } = survey;
  return {
    count: points.used,
    bounds,
    zRange,
    sample: sample.points,
    spacings: localSpacings(sample.points, sample.share),
  };
}

/** `tileCells` is an upper limit, unless `exactly`. */
export function makePlan(survey: Survey, census: Census, model: Model, tileCells: number, exactly: boolean): Plan {
  const binSide = (level: number): number => cellSize(model, level) / BINS_PER_CELL_SIDE;
  const sizeOf = (level: number | undefined): number =>
    level === undefined
      ? census.count
      : Math.max(1, census.count * shareLeftByMerging(census.spacings, binSide(level)));
  const stage = (level: number, source: number | undefined): Stage => {
    const spacing = Math.max(typicalSpacing(census.spacings), source === undefined ? 0 : binSide(source));
    const isCrowded = (cells: number): boolean => ((cells * cellSize(model, level)) / spacing) ** 2 > TILE_POINTS;
    let cells = tileCells;
    while (!exactly && cells > SMALLEST_CHOSEN_TILE && isCrowded(cells)) cells /= 2;
    return { level, source, tileCells: cells, work: sizeOf(source) + 4 * sizeOf(level) };
  };
  const binning: Stage[] = [];
  const fitting: Stage[] = [];
  let source: number | undefined;
  for (let level = 0; level <= model.topLevel; level++) {
    if (sizeOf(source) > FEW_POINTS && sizeOf(level) * WORTHWHILE_SHRINK <= sizeOf(source)) {
      const whole = stage(level, source);
      binning.push({ ...whole, tileCells: Math.min(whole.tileCells, LARGEST_BINNED_TILE) });
      source = level;
    }
    fitting.unshift(stage(level, source));
  }
  return { survey, model, heights: heightSteps(census.zRange, census.count), binning, fitting };
}
