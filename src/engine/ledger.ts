import { realpathSync } from 'node:fs';
import { crc32 } from 'node:zlib';
import { Level } from 'level';
import { damaged, explain, systemCode, TilefitError } from '../core/errors.js';
import { tileName } from '../core/grid.js';
import { bytesOf } from '../system/files.js';
import { decodeRecord, encodeRecord } from '../system/records.js';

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

  /** `store` is what the lock protects. */
  static async open(folder: string, store: string): Promise<Ledger> {
    const busy = new TilefitError('busy', `${store}: another tilefit is writing this store. Wait for it, or stop it.`);
    const realStore = realpathSync(store);
    if (openHere.has(realStore)) throw busy;
    openHere.add(realStore);
    const db = new Level<string, Uint8Array>(folder, { valueEncoding: 'view', cacheSize: 2 ** 20 });
    try {
      await db.open().catch(async (error: Error) => {
        if (systemCode(error.cause) !== 'LEVEL_CORRUPTION') throw error;
        // Without its ledger a job only does its tasks again.
        await destroyAt(db.location);
        await db.open();
      });
    } catch (error) {
      openHere.delete(realStore);
      const cause = (error as Error).cause ?? error;
      throw systemCode(cause) === 'LEVEL_LOCKED' ? busy : explain(cause, folder);
    }
    return new Ledger(db, realStore);
  }

  async result<Result>(stage: string, task: string): Promise<Result | undefined> {
    const bytes = (await this.db.get(`done/${stage}/${task}`)) as Uint8Array | undefined;
    return bytes && (this.unseal(bytes) as Result);
  }

  /** Marks a task done, together with the tiles that it found, in one atomic write. */
  async commit(stage: string, task: string, result: unknown, found?: FoundTiles): Promise<void> {
    const batch = this.db.batch().put(`done/${stage}/${task}`, seal(result));
    for (const tile of found?.tiles ?? []) batch.put(`grid/${found!.stage}/${tileName(...tile)}`, seal(tile));
    await batch.write();
  }

  async *tiles(stage: string): AsyncIterable<[column: number, row: number]> {
    for await (const bytes of this.db.values(under(`grid/${stage}`))) yield this.unseal(bytes) as [number, number];
  }

  countTiles(stage: string): Promise<number> {
    return this.count(`grid/${stage}`);
  }

  countDone(stage: string): Promise<number> {
    return this.count(`done/${stage}`);
  }

  private unseal(bytes: Uint8Array): unknown {
    const record = bytes.subarray(4);
    if (bytes.length < 4 || Buffer.from(bytes).readUInt32LE() !== crc32(record))
      throw damaged(this.db.location, 'a record fails its checksum');
    return decodeRecord(record);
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
    await destroyAt(this.db.location).catch(() => {});
  }
}

/** On Node, `Level` is classic-level, whose `destroy` takes the lock first. */
function destroyAt(location: string): Promise<void> {
  return (Level as unknown as { destroy(location: string): Promise<void> }).destroy(location);
}

function seal(value: unknown): Uint8Array {
  const record = encodeRecord(value);
  return Buffer.concat([bytesOf(Uint32Array.of(crc32(record))), record]);
}

function under(prefix: string): { gt: string; lt: string } {
  return { gt: `${prefix}/`, lt: `${prefix}0` };
}
