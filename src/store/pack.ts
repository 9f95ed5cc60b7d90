import { closeSync, fstatSync } from 'node:fs';
import { crc32 } from 'node:zlib';
import { LRUCache } from 'lru-cache';
import { record, verbatim, type Codec } from '../core/codec.js';
import { damaged, explain, systemCode } from '../core/errors.js';
import { AtomicFile, openToRead, readAt, readRange } from '../system/files.js';
import { openFilesAllowed } from '../system/limits.js';
import { decodeRecord, encodeRecord } from '../system/records.js';

/*
 * Every bulk file of a store is a pack: numbered parts that can be read alone, each with a checksum.
 *
 *     part 0 | part 1 | ... | directory record | its length, its CRC-32 (32 bits each, little-endian) | "TFPK"
 */
const MAGIC = 'TFPK';
const TRAILER_BYTES = 12;

export interface Pack<Meta> {
  path: string;
  meta: Meta;
  /** Where each part starts, and where the last ends. */
  offsets: Uint32Array | Float64Array;
  checksums: Uint32Array;
  /** If a reader sets this, each part is checked only the first time that it is read, and flagged here. */
  isChecked?: Uint8Array;
}

const DIRECTORY = record<Pick<Pack<object | null>, 'meta' | 'offsets' | 'checksums'>>({
  meta: ['meta', verbatim()],
  offsets: 'offsets',
  checksums: 'checksums',
});

/** The parts are written before this returns, so the caller may reuse them. The promise is the wait for the disk. */
export function writePack(path: string, draftFolder: string, meta: unknown, parts: Uint8Array[] = []): Promise<void> {
  const offsets = new Float64Array(parts.length + 1);
  const checksums = new Uint32Array(parts.length);
  for (let i = 0; i < parts.length; i++) {
    offsets[i + 1] = offsets[i] + parts[i].length;
    checksums[i] = crc32(parts[i]);
  }
  const narrowest = offsets[parts.length] < 2 ** 32 ? new Uint32Array(offsets) : offsets;
  const directory = encodeRecord(DIRECTORY.write({ meta: meta as object | null, offsets: narrowest, checksums }));
  const trailer = Buffer.alloc(TRAILER_BYTES);
  trailer.writeUInt32LE(directory.length, 0);
  trailer.writeUInt32LE(crc32(directory), 4);
  trailer.write(MAGIC, 8, 'latin1');
  const file = new AtomicFile(path, draftFolder);
  file.append(...joinNeighbours(parts), directory, trailer);
  return file.commitUnreferenced();
}

/** Most parts lie end to end in memory, and the system writes a few large pieces much sooner than many small ones. */
function joinNeighbours(parts: Uint8Array[]): Uint8Array[] {
  const joined: Uint8Array[] = [];
  for (let next = 0; next < parts.length;) {
    const { buffer, byteOffset } = parts[next];
    let end = byteOffset;
    while (next < parts.length && parts[next].byteOffset === end && parts[next].buffer === buffer)
      end += parts[next++].length;
    joined.push(new Uint8Array(buffer, byteOffset, end - byteOffset));
  }
  return joined;
}

/** Reads packs, keeping a bounded number of them open. Packs never change, so nothing goes stale. */
export class PackReader {
  readonly #files = new LRUCache<string, { file: number }>({
    max: openFilesAllowed(),
    dispose: ({ file }) => closeSync(file),
  });
  readonly #packs = new LRUCache<string, Pack<unknown>>({ maxSize: 16 * 2 ** 20 });
  #buffer = new Uint8Array(0);
  #directory = Buffer.alloc(0);

  open<Meta>(path: string, codec: Codec<Meta> = verbatim()): Pack<Meta> {
    let pack = this.#packs.get(path);
    if (!pack) {
      const file = this.#file(path);
      const end = fstatSync(file).size - TRAILER_BYTES;
      const trailer = readRange(file, Math.max(end, 0), TRAILER_BYTES);
      if (trailer.toString('latin1', 8) !== MAGIC || trailer.readUInt32LE(0) > end) {
        throw damaged(path, 'the file is cut short');
      }
      const directory = this.#readDirectory(file, end, trailer.readUInt32LE(0));
      if (directory.length === 0 || crc32(directory) !== trailer.readUInt32LE(4))
        throw damaged(path, 'its directory fails its checksum');
      const { meta, offsets, checksums } = DIRECTORY.read(decodeRecord(directory));
      pack = { path, meta: codec.read(meta), offsets, checksums, isChecked: undefined };
      if (pack.offsets.at(-1) !== end - directory.length) throw damaged(path, 'its length has changed');
      this.#packs.set(path, pack, { size: 1024 + directory.length });
    }
    return pack as Pack<Meta>;
  }

  /** Parts `first` to `last` in one view, aligned for doubles, that lasts until the next read. Or else at the start of `into`. */
  read(
    { path, offsets, checksums, isChecked }: Pack<unknown>,
    first: number,
    last = first,
    into?: Uint8Array,
  ): Uint8Array {
    const start = offsets[first];
    const length = offsets[last + 1] - start;
    if (!into && this.#buffer.length < length) this.#buffer = new Uint8Array(Math.max(length, 2 * this.#buffer.length));
    const bytes = (into ?? this.#buffer).subarray(0, length);
    if (readAt(this.#file(path), bytes, start) < length) throw damaged(path, 'the file is cut short');
    for (let part = first; part <= last; part++) {
      if (isChecked?.[part]) continue;
      if (crc32(bytes.subarray(offsets[part] - start, offsets[part + 1] - start)) !== checksums[part]) {
        throw damaged(path, `the record at byte ${offsets[part]} fails its checksum`);
      }
      if (isChecked) isChecked[part] = 1;
    }
    return bytes;
  }

  close(): void {
    this.#files.clear();
    this.#packs.clear();
  }

  /** Decoding copies what it keeps, so one buffer serves all. */
  #readDirectory(file: number, end: number, length: number): Uint8Array {
    if (this.#directory.length < length) this.#directory = Buffer.alloc(2 * length);
    return this.#directory.subarray(0, readAt(file, this.#directory.subarray(0, length), end - length));
  }

  #file(path: string): number {
    let open = this.#files.get(path);
    if (!open) {
      try {
        open = { file: openToRead(path) };
      } catch (error) {
        throw systemCode(error) === 'ENOENT' ? damaged(path, 'the file is missing') : explain(error);
      }
      this.#files.set(path, open);
    }
    return open.file;
  }
}
