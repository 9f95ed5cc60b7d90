import { BLOCK_BINS } from '../../constraints/envelope.js';
import { longerSide } from '../../core/bounds.js';
import { badInput } from '../../core/errors.js';
import { tileName } from '../../core/grid.js';
import { median, sumOver } from '../../core/numbers.js';
import { typicalSpacing } from '../../core/spacing.js';
import { flagOf } from '../../core/words.js';
import { groundScale } from '../../crs/crs.js';
import type { GridFilter, Metres } from '../../filters/filter.js';
import type { FilterChoice } from '../../filters/index.js';
import { cellsAUnit, largestTile, STEPS_A_METRE } from '../../filters/lowest-grid.js';
import { degreesWarnings } from '../../readers/check-crs.js';
import { writeEnvelopeIndex } from '../../store/envelope.js';
import type { ShapingFile, Survey } from '../../store/job.js';
import { extentOf, pointsIn } from '../../store/run.js';
import { locateTiles } from '../fit/bin.js';
import { pointStatsOf } from '../ingest/stats.js';
import type { Job } from '../job.js';
import type { Detail } from '../tune/index.js';
import type { Filtered } from './filtered.js';

/** A tile of dense points is made smaller, to about this many, but no narrower than its halo. */
const AIMED_POINTS = 2_000_000;
/** Cross-validation takes what it cannot predict for noise. So terrain gets cells, in metres, that can hold a quarry's edge. */
const EDGE_CELL = 2.5;
/** For the same reason, treetops get settings that follow them. */
const [CELLS_A_BIN, CLOSE_SMOOTHING] = [2, 0.06];

/** Judges the points a tile at a time. The tiles depend on the points alone, never on --tile-cells. */
export async function filterByGrid(
  job: Job,
  filter: GridFilter,
  choice: FilterChoice,
  survey: Survey,
): Promise<{ results: Filtered[]; detail: Detail; files?: ShapingFile[] }> {
  const { folders, ledger } = job;
  const metres = metresIn(survey, choice);
  const { bounds, spacings, count, sample } = await pointStatsOf(job);
  const spacing = (share: number): number => metres.across * typicalSpacing(spacings, share);
  const layout = filter.layOut(spacing, choice);
  const aimed = Math.floor((Math.sqrt(AIMED_POINTS) * spacing(0.5)) / layout.cell);
  const cells =
    BLOCK_BINS * Math.floor(Math.min(Math.max(aimed, layout.halo, BLOCK_BINS), largestTile(layout)) / BLOCK_BINS);
  const grid = { cell: 1 / cellsAUnit(layout, metres) };
  const shared = {
    folders,
    choice,
    layout,
    metres,
    grid,
    bounds,
    // Not the middle of the range, as one wild height would then cost all the others their precision.
    middle: Math.round(median(sample.values.filter((_, at) => at % sample.stride === 2))),
    columns: sample.columns,
    cells,
  };

  const advance = job.progressOver('clean', count);
  await locateTiles(job, grid, { level: 0, source: undefined, cells }, 'sift');
  const results = new Map<string, Filtered>();
  await job.forEach(ledger.tiles(job.stage('sift')), async ([column, row]) => {
    const name = tileName(column, row);
    const result = await job.once('sift', name, () => job.executor.run('sift', { ...shared, column, row }));
    results.set(name, result);
    advance((pointsIn(result.kept) + sumOver(Object.values(result.skipped), Number)) / count);
  });
  if (![...results.values()].some(({ kept }) => kept.length > 0))
    throw badInput(`${flagOf(choice.name)} kept none of the points. Check their units, or leave it out.`);
  const tiles = [...results.keys()].sort();
  const sorted = tiles.map((name) => results.get(name)!);
  if (!filter.keepsToBins) return { results: sorted, detail: { coarsestCell: EDGE_CELL / metres.across } };
  const [binsAUnit, step] = [cellsAUnit(layout, metres), 1 / (STEPS_A_METRE * metres.up)];
  const widest = extentOf(sorted.flatMap(({ kept }) => kept)).zRange;
  await writeEnvelopeIndex(folders, { binsAUnit, bins: cells, tiles, middle: shared.middle, step, widest });
  const settings = { cell: grid.cell / CELLS_A_BIN, smoothing: CLOSE_SMOOTHING };
  return { results: sorted, detail: { settings }, files: ['envelope'] };
}

/** A cloud that is wider than this is a site on a local grid, even if its coordinates could be degrees. */
const WIDEST_IN_DEGREES = 5;

/** With no CRS, x, y and z are taken to be metres. */
function metresIn(survey: Survey, { name }: FilterChoice): Metres {
  const { crs } = survey;
  if (longerSide(survey.bounds) < WIDEST_IN_DEGREES && degreesWarnings(survey).length > 0) {
    const remedy = 'Give their CRS with --crs, as EPSG:4326, or that of any grid in metres if they are metres';
    throw badInput(`x and y look like degrees, and there is no CRS, so ${flagOf(name)} cannot tell sizes. ${remedy}.`);
  }
  const up = crs?.metresPerZ ?? 1;
  return { across: groundScale(crs, 0)[1] * up, up };
}
