import { grouped, inBytes } from '../../core/words.js';
import { readRange } from '../../system/files.js';
import { IntegerReader } from './arithmetic.js';
import { badLas, RECORD, SHORTEST_RECORD, type LasHeader } from './header.js';

/** A run of points that decodes alone. */
export interface Chunk {
  start: number;
  bytes: number;
  count: number;
}

const VARIABLE_CHUNKS = 0xffffffff;
const WAVEFORM_FORMATS = [4, 5, 9, 10];
const MOST_CHUNK_BYTES = 2 ** 28;
const MOST_POINTS_A_BYTE = 500;
const MOST_CHUNKS = 2 ** 20;
const RECOMPRESS = 'Decompress it to LAS, or compress it again, with a current laszip or PDAL';

/** Checks that laz-perf can decode the file, and returns the points a chunk. */
function chunkSizeOf(name: string, { pointFormat, recordLength, records }: LasHeader): number {
  if (WAVEFORM_FORMATS.includes(pointFormat)) {
    const remedy = 'Decompress it to LAS with laszip or PDAL, or convert it to a format without waveforms';
    throw badLas(name, `LAZ with waveforms (point format ${pointFormat}) cannot be decoded`, remedy);
  }
  const laszip = records.get(RECORD.laszip);
  if (!laszip || laszip.length < 34 + 6)
    throw badLas(name, 'the points are compressed, but the LASzip record is missing');
  const layered = pointFormat >= 6;
  const compressor = laszip.readUInt16LE(0);
  const itemVersion = laszip.readUInt16LE(38);
  if (compressor !== (layered ? 3 : 2) || !(layered ? [3, 4] : [2]).includes(itemVersion)) {
    throw badLas(
      name,
      `this early kind of LAZ (compressor ${compressor}, version ${itemVersion}) cannot be decoded`,
      RECOMPRESS,
    );
  }
  if (recordLength - SHORTEST_RECORD[pointFormat] > 4096) {
    throw badLas(name, `its ${recordLength}-byte records have over 4,096 extra bytes`, 'Decompress it to LAS');
  }
  // The specification allows 0 for it too.
  return laszip.readUInt32LE(12) || VARIABLE_CHUNKS;
}

export function readChunkTable(file: number, name: string, size: number, header: LasHeader): Chunk[] {
  const chunkSize = chunkSizeOf(name, header);
  const firstChunk = header.pointsStart + 8;
  const offsetAt = (position: number): number => {
    const bytes = readRange(file, position, 8);
    return bytes.length === 8 ? Number(bytes.readBigInt64LE()) : NaN;
  };
  // A writer that could not seek back leaves -1 here, and the offset at the very end.
  const stated = offsetAt(header.pointsStart);
  const tableStart = stated === -1 ? offsetAt(size - 8) : stated;
  if (!(tableStart >= firstChunk && tableStart + 8 <= size)) {
    throw badLas(name, `the file is cut short or unfinished: it has ${grouped(size)} bytes and no LAZ chunk table`);
  }
  const damaged = (fault: string) => badLas(name, `the LAZ chunk table at byte ${tableStart} is damaged: ${fault}`);
  const entries = readRange(file, tableStart, 8).readUInt32LE(4);
  if (entries > Math.min(MOST_CHUNKS, tableStart - firstChunk + 1))
    throw damaged(`it lists ${grouped(entries)} chunks`);

  const numbers = new IntegerReader(readRange(file, tableStart + 8, 16 + 12 * entries));
  const chunks: Chunk[] = [];
  let start = firstChunk;
  let left = header.count;
  for (let i = 0; i < entries; i++) {
    const listed = chunkSize === VARIABLE_CHUNKS ? numbers.next(0) : Math.min(chunkSize, left);
    const bytes = numbers.next(1);
    if (start + bytes > tableStart) throw damaged(`chunk ${i + 1} runs past the points`);
    if (bytes > MOST_CHUNK_BYTES)
      throw badLas(name, `chunk ${i + 1} is larger than ${inBytes(MOST_CHUNK_BYTES)}`, RECOMPRESS);
    // From point format 6 a chunk states its own count, after its first point.
    const statesCount = header.pointFormat >= 6 && bytes >= header.recordLength + 4;
    const count = statesCount ? readRange(file, start + header.recordLength, 4).readUInt32LE() : listed;
    const isLast = i === entries - 1 && chunkSize !== VARIABLE_CHUNKS;
    if (isLast ? count > chunkSize : count !== (chunkSize === VARIABLE_CHUNKS ? listed : chunkSize)) {
      throw damaged(`chunk ${i + 1} and the header disagree on its number of points`);
    }
    if (count > 0 ? bytes < header.recordLength || count > MOST_POINTS_A_BYTE * bytes : bytes > header.recordLength) {
      throw damaged(`the ${grouped(bytes)} bytes of chunk ${i + 1} cannot be its ${grouped(count)} points`);
    }
    if (count > 0) chunks.push({ start, bytes, count });
    start += bytes;
    left -= count;
  }
  if (left > 0 && header.pointFormat < 6 && chunkSize !== VARIABLE_CHUNKS) {
    throw damaged(
      `it has room for ${grouped(header.count - left)} points, and the header counts ${grouped(header.count)}`,
    );
  }
  return chunks;
}
