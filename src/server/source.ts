import { LRUCache } from 'lru-cache';
import type { Place } from '../core/points.js';
import { threadExecutor } from '../engine/executor.js';
import type { StepExecutor } from '../steps/tasks.js';
import { requireFinished } from '../store/manifest.js';
import type { Probed } from '../surface/probe.js';
import { factsOf, type SurfaceSource } from '../surface/source.js';
import type { SurfaceFacts } from '../surface/surface.js';
import { mapFrameOf } from '../writers/map/frame.js';
import type { MapFrame } from '../writers/map/mercator.js';
import type { RenderedTile, TileRequest } from '../writers/map/render.js';
import { RenderQueue } from './render-queue.js';

const CACHE_BYTES = 32 * 2 ** 20;
const MOST_WAITING = 512;
const RECHECK_MILLISECONDS = 1000;

export interface Served {
  source: SurfaceSource;
  facts: SurfaceFacts;
  frame: MapFrame;
}

/** A store's tiles and samples, made on worker threads. */
export class TileSource {
  readonly #executor: StepExecutor;
  readonly #queue: RenderQueue;
  readonly #cache = new LRUCache<string, Uint8Array>({
    maxSize: CACHE_BYTES,
    sizeCalculation: ({ length }) => length + 512,
  });
  readonly #underWay = new Map<string, { bytes: Promise<Uint8Array>; askers: AbortSignal[] }>();
  #served: Served | undefined;
  #checked = -Infinity;

  constructor(
    private readonly store: string,
    workers: number,
  ) {
    this.current();
    this.#executor = threadExecutor(workers);
    this.#queue = new RenderQueue(this.#executor.slots, MOST_WAITING);
  }

  /** The store's surface, which a later fit may replace. */
  current(): Served {
    if (performance.now() - this.#checked > RECHECK_MILLISECONDS) {
      const job = requireFinished(this.store);
      const source = { store: this.store, job };
      if (job.id !== this.#served?.facts.id) {
        const facts = factsOf(source);
        this.#served = { source, facts, frame: mapFrameOf(facts) };
      }
      this.#checked = performance.now();
    }
    return this.#served!;
  }

  /** `key` must tell the surface and the request from all others. */
  async tile({ source }: Served, key: string, part: TileRequest, signal: AbortSignal): Promise<Uint8Array> {
    const cached = this.#cache.get(key);
    if (cached) return cached;
    const shared = this.#underWay.get(key);
    if (shared) {
      shared.askers.push(signal);
      return shared.bytes;
    }
    const askers = [signal];
    const render = async () =>
      ((await this.#executor.run('renderPart', { source, writer: 'archive', part })) as RenderedTile).bytes;
    const bytes = this.#queue.run(() => askers.some(({ aborted }) => !aborted), render);
    this.#underWay.set(key, { bytes, askers });
    this.#cache.set(key, await bytes.finally(() => this.#underWay.delete(key)));
    return bytes;
  }

  probe({ source }: Served, part: Place[], signal: AbortSignal): Promise<Probed[]> {
    return this.#queue.run(
      () => !signal.aborted,
      () => this.#executor.run('probes', { source, part }),
    );
  }

  close(): Promise<void> {
    return this.#executor.close();
  }
}
