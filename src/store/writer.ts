import { randomBytes } from 'node:crypto';
import { mkdirSync, readdirSync, rmdirSync, rmSync, statSync } from 'node:fs';
import { rm } from 'node:fs/promises';
import { basename, join } from 'node:path';
import { TilefitError } from '../core/errors.js';
import { listed } from '../core/words.js';
import { Ledger } from '../engine/ledger.js';
import { isClutter, PATIENTLY } from '../system/files.js';
import type { FinishedJob, PendingJob } from './job.js';
import * as layout from './layout.js';
import { FORMAT_VERSION, readManifest, writeManifest, type Manifest } from './manifest.js';
import { changesBetween } from './request.js';

export function changed(store: string, changes: string[]): TilefitError {
  return new TilefitError(
    'changed',
    `${store} holds a different job: ${listed(changes, 5, '; ')}. Add --overwrite to replace it, or choose another -o.`,
  );
}

/**
 * What the store holds. Refuses a folder that belongs to something else, whatever the flags say. With a lost
 * or damaged manifest it holds nothing that can be used.
 */
export function inspectStore(store: string): Manifest {
  const kind = statSync(store, { throwIfNoEntry: false });
  if (!kind) return {};
  const entries = kind.isDirectory() ? readdirSync(store).filter((name) => !isClutter(name)) : [];
  const isOurs = (name: string): boolean => name === layout.WORK || layout.SURFACE_FOLDER.test(name);
  let manifest: Manifest | undefined;
  try {
    manifest = readManifest(store);
  } catch (error) {
    if (entries.some(isOurs) && (error as TilefitError).code === 'damaged') return {};
    throw error;
  }
  if (manifest) return manifest;
  if (kind.isDirectory() && entries.every(isOurs)) return {};
  throw new TilefitError(
    'store',
    `${store} exists and is not a tilefit store, so it is left alone. Give -o a new or empty folder.`,
  );
}

/** The one process that may change a store. It touches only the names in layout.ts, so a user's files are safe. */
export class StoreWriter {
  #manifest: Manifest = {};

  private constructor(
    readonly store: string,
    readonly ledger: Ledger,
    private readonly madeFolder: boolean,
  ) {}

  static async lock(store: string): Promise<StoreWriter> {
    const madeFolder = mkdirSync(store, { recursive: true }) !== undefined;
    mkdirSync(layout.ledgerFolder(store), { recursive: true });
    return new StoreWriter(store, await Ledger.open(layout.ledgerFolder(store), store), madeFolder);
  }

  /** Takes up the pending job if it is the one asked for and `mayResume`, or else starts a new one. */
  async begin(
    asked: Omit<PendingJob, 'id' | 'formatVersion'>,
    overwrite: boolean,
    mayResume: boolean,
  ): Promise<PendingJob> {
    const { request } = asked;
    this.#manifest = inspectStore(this.store);
    const { pending, finished } = this.#manifest;
    const resumes =
      pending?.formatVersion === FORMAT_VERSION && mayResume && changesBetween(pending.request, request).length === 0;
    const held = pending ?? finished;
    if (held && !resumes && !overwrite) {
      const changes = changesBetween(held.request, request);
      throw changed(this.store, changes.length > 0 ? changes : ['another tilefit has just finished it']);
    }
    rmSync(layout.draftFolder(this.store), { recursive: true, force: true, ...PATIENTLY });
    mkdirSync(layout.draftFolder(this.store));
    if (resumes) return pending;
    // In this order, a kill leaves no job with another's ledger.
    if (pending) await this.#save({ finished });
    await this.ledger.clear();
    const job = { id: randomBytes(6).toString('hex'), formatVersion: FORMAT_VERSION, ...asked };
    await this.update(job);
    await this.#sweep();
    return job;
  }

  update(pending: PendingJob): Promise<void> {
    return this.#save({ finished: this.#manifest.finished, pending });
  }

  /** Makes the surface live. */
  finish(finished: FinishedJob): Promise<void> {
    return this.#save({ finished });
  }

  /** Deletes what the finished surface does not need, and gives up the lock. An unfinished job keeps its work. */
  leave(): Promise<void> {
    return this.#manifest.pending ? this.ledger.close() : this.#leave();
  }

  /** Drops a job that cannot succeed, so that the corrected command needs no --overwrite. */
  async abandon(): Promise<void> {
    const { finished } = this.#manifest;
    await this.#save({ finished });
    if (!finished) {
      await this.#sweep();
      rmSync(layout.manifestPath(this.store));
    }
    await this.#leave();
    if (!finished && this.madeFolder) removeIfEmpty(this.store);
  }

  /** Removes what a job that was killed just after it finished left behind. */
  async tidy(): Promise<void> {
    this.#manifest = inspectStore(this.store);
    await this.leave();
  }

  async #save(manifest: Manifest): Promise<void> {
    await writeManifest(this.store, manifest);
    this.#manifest = manifest;
  }

  async #leave(): Promise<void> {
    await this.#sweep();
    rmSync(layout.draftFolder(this.store), { recursive: true, force: true, ...PATIENTLY });
    await this.ledger.destroy();
    removeIfEmpty(layout.workFolder(this.store));
  }

  /** Deletes the files of jobs that the manifest no longer names. */
  async #sweep(): Promise<void> {
    const { store } = this;
    const { finished, pending } = this.#manifest;
    const surfaces = [finished, pending].map((job) => job && basename(layout.surfaceFolder({ store, id: job.id })));
    const work = [basename(layout.ledgerFolder(store)), basename(layout.draftFolder(store)), pending?.id];
    const remove = async (folder: string, isStale: (name: string) => boolean): Promise<void> => {
      // Unlike rmSync, it deletes several files at a time.
      for (const name of readdirSync(folder).filter(isStale))
        await rm(join(folder, name), { recursive: true, ...PATIENTLY });
    };
    await remove(store, (name) => layout.SURFACE_FOLDER.test(name) && !surfaces.includes(name));
    await remove(layout.workFolder(store), (name) => !work.includes(name));
  }
}

function removeIfEmpty(folder: string): void {
  try {
    rmdirSync(folder);
  } catch {
    // Someone is using it.
  }
}
