import { intersection, pad, type Bounds } from '../../core/bounds.js';
import { cellsPerUnit, tileName, type Grid } from '../../core/grid.js';
import { pointsOf, XYZ, type Columns, type Points } from '../../core/points.js';
import { allOf } from '../../core/promises.js';
import type { GridFilter, GridLayout, Judge, Metres } from '../../filters/filter.js';
import { loadFilter, type FilterChoice } from '../../filters/index.js';
import { boundsOfCells, cellsAUnit } from '../../filters/lowest-grid.js';
import { writeEnvelopeTile } from '../../store/envelope.js';
import type { Run } from '../../store/formats/packs.js';
import type { JobFolders } from '../../store/layout.js';
import { writeRun, type RunTarget } from '../../store/run.js';
import { withWorkspace, type Workspace } from '../../wasm/workspace.js';
import { spillOf } from '../task-files.js';
import { keptTarget, rejectedTarget, whenWritten, type Filtered } from './filtered.js';

export interface SiftTask {
  folders: JobFolders;
  choice: FilterChoice;
  layout: GridLayout;
  metres: Metres;
  grid: Grid;
  /** Of all the points. */
  bounds: Bounds;
  middle: number;
  columns: Columns;
  /** The tile's side, and its place from the coordinate origin. */
  cells: number;
  column: number;
  row: number;
}

/** The two runs that are being filled share the workspace's `points` area. */
const RUN_NUMBERS = 750_000;

/** Reads a tile and its halo into the filter's grid, and then the tile again, to sort its points. */
export async function sift(task: SiftTask): Promise<Filtered> {
  const { folders, choice, layout, metres, middle, columns, cells, column, row } = task;
  const filter = (await loadFilter(choice)) as GridFilter;
  const scale = cellsAUnit(layout, metres);
  const tile: Bounds = [column * cells, row * cells, (column + 1) * cells - 1, (row + 1) * cells - 1];
  const window = intersection(pad(tile, layout.halo), task.bounds.map((edge) => Math.floor(edge * scale)) as Bounds);
  const name = tileName(column, row);
  const counts = new Float64Array(filter.reasons.length + 1);
  const [written] = await withWorkspace((workspace) => {
    const source = spillOf(workspace, folders).points;
    const { judge, envelope } = filter.judge({
      source,
      layout,
      metres,
      tile,
      window,
      middle,
      settings: choice,
      workspace,
    });
    const kept = new RunFiller(workspace, 0, columns, (part) => keptTarget(folders, `${name}-${part}`));
    const rejected = new RunFiller(workspace, 1, XYZ, (part) => rejectedTarget(folders, `${name}-${part}`));
    const fillers = [kept, ...filter.reasons.map(({ isStored }) => (isStored ? rejected : undefined))];
    source(boundsOfCells(tile, scale), (batch) => sortOut(batch, task, judge, fillers, counts));
    const enveloping = envelope && writeEnvelopeTile(folders, { column, row, bins: cells }, envelope);
    return allOf([whenWritten(kept.finish(), rejected.finish()), enveloping]);
  });
  return { ...written, skipped: Object.fromEntries(filter.reasons.map((reason, i) => [reason.name, counts[i + 1]])) };
}

function sortOut(
  { values, stride }: Points,
  { grid, cells, column, row }: SiftTask,
  judge: Judge,
  fillers: (RunFiller | undefined)[],
  counts: Float64Array,
): void {
  // As the tiles were located, so that a point on an edge is in one that has a task.
  const scale = cellsPerUnit(grid, 0) / cells;
  for (let at = 0; at < values.length; at += stride) {
    if (Math.floor(values[at] * scale) !== column || Math.floor(values[at + 1] * scale) !== row) continue;
    const verdict = judge(values[at], values[at + 1], values[at + 2]);
    counts[verdict]++;
    fillers[verdict]?.add(values, at);
  }
}

/** Gathers points, and writes a run whenever it is full. */
class RunFiller {
  readonly #values: Float64Array;
  readonly #runs: Promise<Run>[] = [];
  #filled = 0;

  constructor(
    private readonly workspace: Workspace,
    half: 0 | 1,
    private readonly columns: Columns,
    private readonly targetOf: (part: number) => RunTarget,
  ) {
    this.#values = workspace
      .doubles('points')
      .subarray(half * (RUN_NUMBERS + 8))
      .subarray(0, RUN_NUMBERS);
  }

  add(values: Float64Array, at: number): void {
    const stride = this.columns.length;
    for (let k = 0; k < stride; k++) this.#values[this.#filled++] = values[at + k];
    if (this.#filled + stride > RUN_NUMBERS) this.#write();
  }

  finish(): Promise<Run>[] {
    if (this.#filled > 0) this.#write();
    return this.#runs;
  }

  #write(): void {
    const points = pointsOf(this.#values.subarray(0, this.#filled), this.columns);
    this.#runs.push(writeRun(this.workspace, this.targetOf(this.#runs.length), points));
    this.#filled = 0;
  }
}
