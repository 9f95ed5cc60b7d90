// Follows what a store has to show, as jobs start, sharpen it, stop and finish.
import { resolve } from 'node:path';
import { crc32 } from 'node:zlib';
import { quantile, significant } from '../core/numbers.js';
import { countOf, type Place } from '../core/points.js';
import type { Progress } from '../core/progress.js';
import { tidyFromPlane } from '../crs/frame.js';
import type { FinishedJob, PendingJob } from '../store/job.js';
import { HEARTBEAT_MILLISECONDS, readLive, type Heartbeat } from '../store/live.js';
import { readManifest, requireFinished, requireManifest } from '../store/manifest.js';
import { lessBase, storeNamedBy } from '../surface/base.js';
import type { Probed } from '../surface/probe.js';
import { factsOf, type SurfaceSource } from '../surface/source.js';
import type { SurfaceFacts } from '../surface/surface.js';
import { mapFrameOf } from '../writers/map/frame.js';
import type { MapFrame } from '../writers/map/mercator.js';

const RECHECK_MILLISECONDS = 200;
const LONGEST_SILENCE = 8 * HEARTBEAT_MILLISECONDS;
const PLACES_FOR_STEEPNESS = 200;

export interface Served {
  source: SurfaceSource;
  facts: SurfaceFacts;
  frame: MapFrame;
  /** The same for surfaces that differ only in how far one fit has sharpened them, and so may be seen side by side. */
  lineage: string;
  warnings: string[];
}

export interface Fitting {
  progress: Omit<Progress, 'notice'>;
  /** It was interrupted, failed or was killed. */
  isStopped: boolean;
}

export interface StoreState {
  /** Absent until the points have been read. */
  served?: Served;
  /** The job that `served` is of, or will be. */
  finished?: FinishedJob;
  pending?: PendingJob;
  /** Present while the store has an unfinished job, served or not. */
  fitting?: Fitting;
}

export interface Watching {
  base?: string | number;
  /** The store need not exist yet, and an unfinished job is shown in place of the surface that it will replace. */
  watch?: boolean;
}

export class StoreWatcher {
  readonly #store: string;
  readonly #baseStore: string | undefined;
  #state: Promise<StoreState> | undefined;
  #checked = -Infinity;
  #last: { key: string; served: Served } | undefined;
  #heard: { key: string; at: number } | undefined;
  #looked = 0;

  /** `name` is the store as the user gave it, for messages. */
  constructor(
    private readonly name: string,
    private readonly watching: Watching,
    private readonly probe: (source: SurfaceSource, places: Place[]) => Promise<Probed[]>,
  ) {
    this.#store = resolve(name);
    this.#baseStore = watching.base === undefined ? undefined : storeNamedBy(watching.base);
    if (this.#baseStore !== undefined) requireFinished(this.#baseStore);
    if (!watching.watch) requireManifest(name);
  }

  current(): Promise<StoreState> {
    return performance.now() - this.#checked > RECHECK_MILLISECONDS ? this.recheck() : this.#state!;
  }

  recheck(): Promise<StoreState> {
    if (this.#checked === Infinity) return this.#state!;
    this.#checked = Infinity;
    return (this.#state = this.#read().finally(() => (this.#checked = performance.now())));
  }

  async #read(): Promise<StoreState> {
    const [store, { watch }] = [this.#store, this.watching];
    const { finished, pending } = watch ? (readManifest(store) ?? {}) : requireManifest(store);
    const heartbeat = pending && readLive({ store, id: pending.id }, 'heartbeat');
    const fitting = pending && this.#fittingOf(pending, heartbeat);
    if (pending && (!finished || watch)) {
      const served = await this.#previewOf(pending, heartbeat?.stage);
      if (served || !finished) return { served, pending, fitting };
    }
    const served = finished && (await this.#serve(finished.id, () => Promise.resolve({ store, job: finished })));
    return { served, finished, fitting };
  }

  /** A heartbeat's own time counts only when it is first seen, as it may come from another machine's clock. */
  #fittingOf({ id }: PendingJob, heartbeat: Heartbeat | undefined): Fitting {
    const [key, now] = [`${id} ${heartbeat?.time}`, Date.now()];
    const wasJustHere = now - this.#looked < LONGEST_SILENCE;
    if (this.#heard?.key !== key) this.#heard = { key, at: wasJustHere ? now : Math.min(heartbeat?.time ?? now, now) };
    this.#looked = now;
    return {
      progress: heartbeat?.progress ?? { phase: 'read', done: 0, unit: 'bytes' },
      isStopped: (heartbeat?.isStopped ?? false) || now - this.#heard.at > LONGEST_SILENCE,
    };
  }

  async #previewOf(pending: PendingJob, stage: number | undefined): Promise<Served | undefined> {
    const store = this.#store;
    const served =
      stage === undefined
        ? undefined
        : await this.#serve(`${pending.id}-${stage}`, async () => {
            const snapshot = readLive({ store, id: pending.id }, 'snapshot');
            if (!snapshot) return undefined;
            const { previewOf } = await import('../surface/preview.js');
            return this.#withSteepness({ store, ...(await previewOf(pending, snapshot)) });
          });
    return served ?? (this.#last?.served.source.job.id === pending.id ? this.#last.served : undefined);
  }

  async #withSteepness(source: Required<Pick<SurfaceSource, 'store' | 'job' | 'preview'>>): Promise<SurfaceSource> {
    const { job, preview } = source;
    const { values, stride } = preview.sample;
    const places = Array.from({ length: Math.min(countOf(preview.sample), PLACES_FOR_STEEPNESS) }, (_, i) =>
      tidyFromPlane(job.survey.frame, values[i * stride], values[i * stride + 1]),
    );
    // A worker keeps the facts of the surface that it has open, so these must not pass for the last ones.
    const probed = await this.probe({ ...source, preview: { ...preview, stage: -1 - preview.stage } }, places);
    const gradients = probed.map(({ dzdx, dzdy }) => Math.hypot(dzdx, dzdy)).filter(Number.isFinite);
    const steepness = gradients.length > 0 ? significant(quantile(gradients, 0.9)) : 0;
    return { ...source, job: { ...job, display: { ...job.display, steepness } } };
  }

  async #serve(id: string, open: () => Promise<SurfaceSource | undefined>): Promise<Served | undefined> {
    const { base } = this.watching;
    const baseId = this.#baseStore === undefined ? base : requireFinished(this.#baseStore).id;
    const key = `${id} ${baseId}`;
    if (this.#last?.key === key) return this.#last.served;
    const stored = await open();
    if (!stored) return undefined;
    const { source, warnings } = await lessBase(this.name, stored, base);
    const facts = factsOf(source);
    const frame = mapFrameOf(facts);
    const served = {
      source,
      facts,
      frame,
      lineage: stored.job.id + crc32([baseId, facts.extent, stored.job.survey.zRange].join()).toString(36),
      warnings: [...warnings, ...frame.placement.warnings, ...facts.slopeWarnings],
    };
    this.#last = { key, served };
    return served;
  }
}
