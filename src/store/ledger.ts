import { realpathSync } from 'node:fs';
import { Level } from 'level';
import { explain, systemCode, TilefitError } from '../errors.js';
import { ledgerFolder } from './layout.js';
import { decodeRecord, encodeRecord } from './records.js';
import { tileName } from './tiles.js';

/** Tiles that a task has found to need work in a later stage. */
export interface FoundTiles {
  stage: string;
  tiles: [column: number, row: number][];
}

/** A failed second open in one process would drop the first one's lock, so it must never be tried. */
const openHere = new Set<string>();

/**
 * The coordinator's memory: under `done/`, each finished task's result, and under `grid/`, the index of the tiles that
 * each stage covers. Holding it open is also the store's write lock, which the system frees if the process dies.
 */
export class Ledger {
  private constructor(
    private readonly db: Level<string, Uint8Array>,
    private readonly realStore: string,
  ) {}

  static async open(store: string): Promise<Ledger> {
    const busy = new TilefitError('busy', `${store}: another tilefit is writing this store. Wait for it, or stop it.`);
    const realStore = realpathSync(store);
    if (openHere.has(realStore)) throw busy;
    openHere.add(realStore);
    const db = new Level<string, Uint8Array>(ledgerFolder(store), { valueEncoding: 'view', cacheSize: 2 ** 20 });
    try {
      await db.open();
    } catch (error) {
      openHere.delete(realStore);
      const cause = (error as Error).cause ?? error;
      throw systemCode(cause) === 'LEVEL_LOCKED' ? busy : explain(cause, ledgerFolder(store));
    }
    return new Ledger(db, realStore);
  }

  async result<Result>(stage: string, task: string): Promise<Result | undefined> {
    const bytes = (await this.db.get(`done/${stage}/${task}`)) as Uint8Array | undefined;
    return bytes && (decodeRecord(bytes) as Result);
  }

  /** Marks a task done, together with the tiles that it found, in one atomic write. */
  async commit(stage: string, task: string, result: unknown, found?: FoundTiles): Promise<void> {
    const batch = this.db.batch().put(`done/${stage}/${task}`, encodeRecord(result));
    for (const tile of found?.tiles ?? []) batch.put(`grid/${found!.stage}/${tileName(...tile)}`, encodeRecord(tile));
    await batch.write();
  }

  async *tiles(stage: string): AsyncIterable<[column: number, row: number]> {
    for await (const bytes of this.db.values(under(`grid/${stage}`))) yield decodeRecord(bytes) as [number, number];
  }

  countTiles(stage: string): Promise<number> {
    return this.count(`grid/${stage}`);
  }

  countDone(stage: string): Promise<number> {
    return this.count(`done/${stage}`);
  }

  private async count(prefix: string): Promise<number> {
    const keys = this.db.keys(under(prefix));
    let count = 0;
    for (let page; (page = await keys.nextv(1000)).length > 0;) count += page.length;
    await keys.close();
    return count;
  }

  clear(): Promise<void> {
    return this.db.clear();
  }

  async close(): Promise<void> {
    try {
      await this.db.close();
    } finally {
      openHere.delete(this.realStore);
    }
  }

  /** Closes and deletes the ledger, unless another writer has taken it in between. */
  async destroy(): Promise<void> {
    await this.close();
    // On Node, `Level` is classic-level, whose `destroy` takes the lock first.
    await (Level as unknown as { destroy(location: string): Promise<void> }).destroy(this.db.location).catch(() => {});
  }
}

function under(prefix: string): { gt: string; lt: string } {
  return { gt: `${prefix}/`, lt: `${prefix}0` };
}
