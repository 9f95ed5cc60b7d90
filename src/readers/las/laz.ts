import type { LazPerf } from 'laz-perf';
import { withFile } from '../../system/files.js';
import { readExactly } from '../reader.js';
import type { Chunk } from './chunk-table.js';
import { badLas, beyondClaim } from './header.js';
import { keepNeededLayers, LEAN_FORMAT, LEAN_RECORD_LENGTH } from './layers.js';
import type { LasPiece } from './piece.js';

const BATCH_BYTES = 2 ** 16;
/** The arithmetic decoder looks a few bytes past a chunk's end. */
const READ_AHEAD = 64;

/** In sides of the header's bounds. */
const WILD = 2;

let loading: Promise<LazPerf> | undefined;

export function loadLazPerf(): Promise<LazPerf> {
  return (loading ??= (async () => {
    const { createLazPerf } = await import('laz-perf');
    const events = ['uncaughtException', 'unhandledRejection'];
    const emitter: NodeJS.EventEmitter = process;
    const before = events.flatMap((event) => emitter.listeners(event));
    const lazPerf = await createLazPerf({ print: () => {}, printErr: () => {} });
    // It installs handlers for the whole thread, which are not its to install.
    for (const event of events) {
      for (const added of emitter.listeners(event))
        if (!before.includes(added)) emitter.off(event, added as () => void);
    }
    return lazPerf;
  })());
}

type Visit = (records: Uint8Array, recordLength: number) => void;

/** Decodes the chunks of a piece, and hands `visit` a few records at a time. Only their places, returns, classes and flags are sure. */
export function decodeChunks(lazPerf: LazPerf, piece: LasPiece, chunks: Chunk[], visit: Visit) {
  withFile(piece.path, (file) => {
    for (const chunk of chunks) {
      const source = lazPerf._malloc(chunk.bytes + READ_AHEAD);
      readExactly(file, piece, lazPerf.HEAPU8.subarray(source, source + chunk.bytes), chunk.start);
      lazPerf.HEAPU8.fill(0, source + chunk.bytes, source + chunk.bytes + READ_AHEAD);
      decodeChunk(lazPerf, piece, chunk, source, visit);
      lazPerf._free(source);
    }
  });
}

function decodeChunk(lazPerf: LazPerf, piece: LasPiece, chunk: Chunk, source: number, visit: Visit) {
  const isLean = keepNeededLayers(
    lazPerf.HEAPU8.subarray(source, source + chunk.bytes),
    piece.pointFormat,
    piece.recordLength,
  );
  const { pointFormat, recordLength } = isLean ? { pointFormat: LEAN_FORMAT, recordLength: LEAN_RECORD_LENGTH } : piece;
  const batch = Math.floor(BATCH_BYTES / recordLength);
  const records = lazPerf._malloc(BATCH_BYTES);
  const decoder = new lazPerf.ChunkDecoder();
  let trustsBounds: boolean | undefined;
  const damaged = (sign: string): Error => {
    // The decoder's memory is now in doubt.
    loading = undefined;
    return badLas(piece.name, `the LAZ chunk at byte ${chunk.start} is damaged: it decodes to ${sign}`);
  };
  const decode = (step: () => void): void => {
    try {
      step();
    } catch {
      throw damaged('nothing');
    }
  };
  decode(() => decoder.open(pointFormat, recordLength, source));
  for (let left = chunk.count; left > 0; left -= batch) {
    const end = records + Math.min(batch, left) * recordLength;
    decode(() => {
      for (let record = records; record < end; record += recordLength) decoder.getPoint(record);
    });
    const view = new DataView(lazPerf.HEAPU8.buffer);
    // The first point is not compressed. If the header's bounds hold it, a point far outside them is garbage.
    trustsBounds ??= beyondClaim(piece.claimed, view, records) === 0;
    for (let record = records; trustsBounds && record < end; record += recordLength) {
      if (beyondClaim(piece.claimed, view, record) > WILD) throw damaged("points far outside the header's bounds");
    }
    visit(lazPerf.HEAPU8.subarray(records, end), recordLength);
  }
  decoder.delete();
  lazPerf._free(records);
}
