// The members of a zip archive, as streams. Nothing is unpacked to disk under a member's name.
import { crc32 } from 'node:zlib';
import { openPromise, type Entry, type ZipFile } from 'yauzl';
import { badInput } from '../core/errors.js';
import { excerpt, grouped, inBytes } from '../core/words.js';
import { LONGEST_RECORD, unreadable } from './bytes.js';
import type { InputFile } from './reader.js';

const MOST_MEMBERS = 2 ** 16;
/** A table of blank fields packs a few hundred times. Only a run of one byte packs more. */
const MOST_EXPANSION = 600;

export interface Member {
  name: string;
  size: number;
  /** Ends in an error, and not early, if the member is not what the archive says it is. */
  open(): AsyncGenerator<Buffer, void, void>;
}

export async function membersOf(file: InputFile): Promise<Member[]> {
  const members: Member[] = [];
  let zip: ZipFile | undefined;
  try {
    zip = await openPromise(file.path, { autoClose: false });
    if (zip.entryCount > MOST_MEMBERS) throw new RangeError(`it has over ${grouped(MOST_MEMBERS)} members`);
    for await (const entry of zip.eachEntry()) {
      if (/(^|\/)(__MACOSX\/|\._)|\/$/.test(entry.fileName)) continue;
      members.push({ name: entry.fileName, size: entry.uncompressedSize, open: () => inflate(file, entry) });
    }
  } catch (error) {
    const isCut = /central directory record signature not found/.test((error as Error).message);
    throw unreadable(file.name, 'the zip archive', isCut ? new RangeError('it is cut short') : error);
  } finally {
    zip?.close();
  }
  return members;
}

async function* inflate({ name, path }: InputFile, entry: Entry): AsyncGenerator<Buffer, void, void> {
  const { compressedSize: packed, uncompressedSize: size } = entry;
  const member = excerpt(entry.fileName);
  if (size > LONGEST_RECORD && size > MOST_EXPANSION * packed) {
    throw badInput(
      `${name}: ${member} expands from ${inBytes(packed)} to ${inBytes(size)}, far more than data does. Check where the file came from.`,
    );
  }
  if (entry.isEncrypted()) throw badInput(`${name}: ${member} has a password. Unpack it, or save it without one.`);
  let zip: ZipFile | undefined;
  try {
    zip = await openPromise(path, { autoClose: false });
    let checksum = 0;
    // The library stops a member that passes its stated size.
    for await (const chunk of (await zip.openReadStreamPromise(entry)) as AsyncIterable<Buffer>) {
      checksum = crc32(chunk, checksum);
      yield chunk;
    }
    if (checksum !== entry.crc32) throw new RangeError('it fails its checksum');
  } catch (error) {
    const isEndless = /too many bytes/.test((error as Error).message);
    throw unreadable(name, member, isEndless ? new RangeError('it expands past its stated size') : error);
  } finally {
    zip?.close();
  }
}

/** Takes a member's bytes in order, in lengths of the caller's choice. */
export class MemberReader {
  position = 0;
  readonly #chunks: AsyncGenerator<Buffer, void, void>;
  #rest: Buffer = Buffer.alloc(0);

  constructor(private readonly member: Member) {
    this.#chunks = member.open();
  }

  async take(length: number): Promise<Buffer> {
    if (!(length >= 0 && length <= LONGEST_RECORD)) throw new RangeError('a part of it is over 64 MB');
    if ((this.position += length) > this.member.size) throw new RangeError('it is cut short');
    const bytes = Buffer.allocUnsafe(length);
    for (let filled = 0; filled < length;) {
      if (this.#rest.length === 0) this.#rest = (await this.#chunks.next()).value!;
      const copied = this.#rest.copy(bytes, filled);
      this.#rest = this.#rest.subarray(copied);
      filled += copied;
    }
    return bytes;
  }

  /** Reads to the end, where the checksum is checked. */
  async finish(): Promise<void> {
    while (!(await this.#chunks.next()).done);
  }

  async close(): Promise<void> {
    await this.#chunks.return();
  }
}

/** Up to `most` bytes from a member's start. */
export async function headOf(member: Member, most: number): Promise<Buffer> {
  const reader = new MemberReader(member);
  return reader.take(Math.min(most, member.size)).finally(() => reader.close());
}
