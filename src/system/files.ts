import { randomBytes } from 'node:crypto';
import {
  closeSync,
  fsync,
  fsyncSync,
  openSync,
  readdirSync,
  readSync,
  renameSync,
  rmSync,
  statfsSync,
  statSync,
  writeSync,
  writevSync,
} from 'node:fs';
import { open } from 'node:fs/promises';
import { basename, dirname, join } from 'node:path';
import { setTimeout } from 'node:timers/promises';
import { promisify } from 'node:util';
import { explain, systemCode, TilefitError } from '../core/errors.js';
import { requireUnder } from './roots.js';

const COMPARED_BYTES = 2 ** 20;
/** How Windows says that another program has a file open. */
const HELD = ['EPERM', 'EBUSY', 'EACCES'];
/** In milliseconds. A virus scanner lets go within these. */
const RENAME_WAITS = [10, 20, 50, 100, 200, 400, 700, 1000, 1000, 1500];
/** For `rm`, which may meet the same scanner. */
export const PATIENTLY = { maxRetries: 8, retryDelay: 50 };

const DRAFT = /^\.(.*)\.([0-9a-f]{6})[0-9a-f]{6}\.partial$/s;
/** In milliseconds, between a living process's writes. */
const LONGEST_PAUSE = 3_600_000;
const draftsInUse = new Set<string>();

let sharedRoots: readonly string[] | undefined;

/**
 * For a thread that works for a queue. From now on it opens no file outside `roots`, and allows that another machine
 * may have written the same file already, and that others are reading it.
 */
export function shareFilesUnder(roots: readonly string[]): void {
  sharedRoots = roots;
}

function allowed(path: string): string {
  if (sharedRoots) requireUnder(sharedRoots, path);
  return path;
}

/** How a task opens any file that it reads. */
export function openToRead(path: string): number {
  return openSync(allowed(path), 'r');
}

/** Fills `into` from `position`, and returns how many bytes there were: fewer only at the end of the file. */
export function readAt(file: number, into: Uint8Array, position: number): number {
  let filled = 0;
  while (filled < into.length) {
    const count = readSync(file, into, filled, into.length - filled, position + filled);
    if (count === 0) break;
    filled += count;
  }
  return filled;
}

/** Up to `length` bytes from `position`. */
export function readRange(file: number, position: number, length: number): Buffer {
  const bytes = Buffer.allocUnsafeSlow(length);
  return bytes.subarray(0, readAt(file, bytes, position));
}

export function withFile<T>(path: string, use: (file: number) => T): T {
  const file = openToRead(path);
  try {
    return use(file);
  } finally {
    closeSync(file);
  }
}

/** Infinite where the disk will not say. */
export function freeBytes(folder: string): number {
  try {
    const { blocks, bavail, bsize } = statfsSync(folder);
    return blocks > 0 ? bavail * bsize : Infinity;
  } catch {
    return Infinity;
  }
}

/** What Finder and Explorer leave in any folder that they show. */
export function isClutter(name: string): boolean {
  return /^(\.DS_Store|\._.*|\.localized|Icon\r|(eh)?thumbs\.db|desktop\.ini)$/i.test(name);
}

export function bytesOf(array: ArrayBufferView): Uint8Array {
  return new Uint8Array(array.buffer, array.byteOffset, array.byteLength);
}

/** A file that appears under its name whole and synced, or not at all. */
export class AtomicFile {
  readonly path: string;
  readonly #draft: string;
  #file: number | undefined;
  /** Where the next `append` goes. */
  length = 0;

  /** The draft is kept in `draftFolder`, which must be on the same disk. */
  constructor(path: string, draftFolder = dirname(path)) {
    this.path = allowed(path);
    // The name tells which process is writing it.
    const tag = (process.pid % 2 ** 24).toString(16).padStart(6, '0') + randomBytes(3).toString('hex');
    this.#draft = join(allowed(draftFolder), `.${basename(path)}.${tag}.partial`);
    this.#file = this.#attempt(() => openSync(this.#draft, 'wx'));
    draftsInUse.add(basename(this.#draft));
  }

  append(...parts: Uint8Array[]): void {
    let written = parts.length > 1 ? this.#attempt(() => writevSync(this.#file!, parts, this.length)) : 0;
    for (const part of parts) {
      // One call may stop short. Writing the rest finishes the job, or raises the reason.
      if (written < part.length) this.writeAt(part.subarray(written), this.length + written);
      written = Math.max(written - part.length, 0);
      this.length += part.length;
    }
  }

  writeAt(bytes: Uint8Array, position: number): void {
    for (let done = 0; done < bytes.length;) {
      done += this.#attempt(() => writeSync(this.#file!, bytes, done, bytes.length - done, position + done));
    }
  }

  async commit(): Promise<void> {
    try {
      await promisify(fsync)(this.#file!);
      this.#close();
      // Replacing a file would pull it from under the readers on other machines.
      if (sharedRoots && isSyncedCopy(this.path, this.#draft)) this.discard();
      else await this.#rename();
      await syncFolder(dirname(this.path));
    } catch (error) {
      throw this.#fail(error);
    }
  }

  /**
   * Syncs the file and its name together, in half the trips to the disk. A power cut before this resolves may leave
   * part of the file under its name, so it suits only files that nothing refers to until then.
   */
  async commitUnreferenced(): Promise<void> {
    // A queue's task may be running for the second time, when its file is referred to already.
    if (sharedRoots) return this.commit();
    await this.#rename().catch((error: unknown) => Promise.reject(this.#fail(error)));
    try {
      await Promise.all([promisify(fsync)(this.#file!), syncFolder(dirname(this.path))]);
      this.#close();
    } catch (error) {
      rmSync(this.path, { force: true });
      throw this.#fail(error);
    }
  }

  discard(): void {
    this.#close();
    draftsInUse.delete(basename(this.#draft));
    removeIfPossible(this.#draft);
  }

  async #rename(): Promise<void> {
    for (let tries = 0; ; tries++) {
      try {
        renameSync(this.#draft, this.path);
        draftsInUse.delete(basename(this.#draft));
        return;
      } catch (error) {
        if (!HELD.includes(systemCode(error) ?? '')) throw error;
        if (tries < RENAME_WAITS.length) await setTimeout(RENAME_WAITS[tries]);
        else throw cannotReplace(this.path, error);
      }
    }
  }

  #close(): void {
    if (this.#file !== undefined) closeSync(this.#file);
    this.#file = undefined;
  }

  #attempt<T>(action: () => T): T {
    try {
      return action();
    } catch (error) {
      throw this.#fail(error);
    }
  }

  #fail(error: unknown): Error {
    if (this.#file !== undefined || draftsInUse.has(basename(this.#draft))) this.discard();
    // The user knows the final name, not the draft's.
    return explain(Object.assign(error as Error, { path: this.path }));
  }
}

function cannotReplace(path: string, cause: unknown): TilefitError {
  const fault = 'it is open in another program, such as a GIS, or is read-only, so it cannot be replaced';
  return new TilefitError('system', `${path}: ${fault}. Close it there, or choose another name.`, { cause });
}

/** A draft that cannot be removed now is cleared later. */
export function removeIfPossible(path: string): void {
  try {
    rmSync(path, { force: true });
  } catch {
    // Another program has it open.
  }
}

/** Removes the drafts of `path` that killed processes left beside it. */
export function clearAbandonedDrafts(path: string): void {
  let names: string[];
  try {
    names = readdirSync(dirname(path));
  } catch {
    // A folder may allow writing and not listing.
    return;
  }
  for (const name of names) {
    const [, target, writer] = DRAFT.exec(name) ?? [];
    if (target !== basename(path) || draftsInUse.has(name)) continue;
    const draft = join(dirname(path), name);
    // A process's number may have passed to another.
    const age = Date.now() - (statSync(draft, { throwIfNoEntry: false })?.mtimeMs ?? 0);
    if (age > LONGEST_PAUSE || !isOtherProcess(parseInt(writer, 16))) removeIfPossible(draft);
  }
}

function isOtherProcess(id: number): boolean {
  try {
    // Signal 0 only asks.
    return id > 1 && id !== process.pid && process.kill(id, 0);
  } catch {
    return false;
  }
}

/** Whether `path` has the bytes of `original`. If so it is synced, as its writer may have died before that. */
function isSyncedCopy(path: string, original: string): boolean {
  const compare = (copy: number, file: number): boolean => {
    for (let position = 0; ; position += COMPARED_BYTES) {
      const bytes = readRange(file, position, COMPARED_BYTES);
      if (!bytes.equals(readRange(copy, position, COMPARED_BYTES))) return false;
      if (bytes.length < COMPARED_BYTES) break;
    }
    fsyncSync(copy);
    return true;
  };
  let copy: number | undefined;
  try {
    // Windows syncs only a file that is open for writing.
    copy = openSync(allowed(path), 'r+');
    return withFile(original, (file) => compare(copy!, file));
  } catch (error) {
    if (['ENOENT', 'EACCES'].includes(systemCode(error) ?? '')) return false;
    throw error;
  } finally {
    if (copy !== undefined) closeSync(copy);
  }
}

async function syncFolder(path: string): Promise<void> {
  // Windows and some network disks cannot sync a folder.
  if (process.platform === 'win32') return;
  const folder = await open(path, 'r').catch(() => undefined);
  await folder?.sync().catch(() => undefined);
  await folder?.close();
}
