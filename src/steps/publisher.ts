import { cellSize } from '../core/grid.js';
import type { OnProgress } from '../core/progress.js';
import { typicalSpacing } from '../core/spacing.js';
import type { PointStats } from '../methods/model.js';
import type { Survey } from '../store/job.js';
import type { JobFolders } from '../store/layout.js';
import { HEARTBEAT_MILLISECONDS, readLive, spacingOfSample, writeLive } from '../store/live.js';
import type { FittedLevels, Heartbeat, Snapshot } from '../store/live.js';

const FLUSH_MILLISECONDS = 200;
/** After these, each level is a stage, and the last is the surface with its creases. */
const STAGES = { read: 0, filtered: 1, topLevel: 2 };

/** Tells any server of the store how far the job is, and what of it can be shown. */
export class Publisher {
  readonly #timer = setInterval(() => this.#flush(), FLUSH_MILLISECONDS).unref();
  readonly #heartbeat: Heartbeat;
  #snapshot: Snapshot | undefined;
  #isNews = true;

  constructor(private readonly folders: JobFolders) {
    // An earlier run's snapshot holds until this one has passed it.
    const stage = readLive(folders, 'snapshot')?.stage;
    this.#heartbeat = { time: 0, progress: { phase: 'read', done: 0, unit: 'bytes' }, isStopped: false, stage };
  }

  readonly report: OnProgress = ({ phase, done, total, unit }) => {
    this.#heartbeat.progress = { phase, done, total, unit };
    this.#isNews = true;
  };

  showSample(stage: 'read' | 'filtered', survey: Survey, { sample, spacings }: PointStats): void {
    this.#snapshot = { stage: STAGES[stage], survey, sample, spacings };
  }

  /** Levels are passed over until they have more detail than the sample. */
  showLevels(levels: FittedLevels, isLast = false): void {
    const snapshot = this.#snapshot!;
    const { model, level } = levels;
    if (level > 0 && cellSize(model, level) > spacingOfSample(snapshot, typicalSpacing(snapshot.spacings))) return;
    this.#snapshot = { ...snapshot, stage: STAGES.topLevel + model.topLevel - level + Number(isLast), levels };
  }

  /** An unfinished job leaves all that it had to show. */
  stop(isFinished: boolean): void {
    clearInterval(this.#timer);
    if (isFinished) return;
    this.#heartbeat.isStopped = this.#isNews = true;
    this.#flush();
  }

  #flush(): void {
    const [heartbeat, snapshot] = [this.#heartbeat, this.#snapshot];
    if (snapshot && snapshot.stage > (heartbeat.stage ?? -1) && writeLive(this.folders, 'snapshot', snapshot)) {
      heartbeat.stage = snapshot.stage;
      this.#isNews = true;
    }
    if (!this.#isNews && Math.abs(Date.now() - heartbeat.time) < HEARTBEAT_MILLISECONDS) return;
    heartbeat.time = Date.now();
    this.#isNews = !writeLive(this.folders, 'heartbeat', heartbeat);
  }
}
