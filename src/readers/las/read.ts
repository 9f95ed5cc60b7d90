import { withFile } from '../../system/files.js';
import { holds, noneOutside, noteOutside } from '../crop.js';
import { readExactly, type PointSink, type Tally } from '../reader.js';
import { RowBuffer } from '../row-buffer.js';
import { GROUND, NOISE, OVERLAP } from './classes.js';
import { beyondClaim } from './header.js';
import { decodeChunks, loadLazPerf } from './laz.js';
import type { LasPiece } from './piece.js';

const IS_GROUND = new Uint8Array(256).map((_, code) => +GROUND.includes(code));

export async function loadLas(piece: LasPiece): Promise<(sink: PointSink) => Tally> {
  if (piece.unread) return () => ({ outside: piece.unread });
  const lazPerf = piece.chunks && (await loadLazPerf());
  return (sink) => {
    const filter = new RecordFilter(piece, sink);
    if (lazPerf) decodeChunks(lazPerf, piece, piece.chunks!, (records, length) => filter.take(records, length));
    else readPlain(piece, filter);
    return filter.finish();
  };
}

function readPlain(piece: LasPiece, filter: RecordFilter): void {
  const buffer = new Uint8Array(Math.floor(2 ** 18 / piece.recordLength) * piece.recordLength);
  withFile(piece.path, (file) => {
    for (let position = piece.start; position < piece.end; position += buffer.length) {
      const records = buffer.subarray(0, piece.end - position);
      readExactly(file, piece, records, position);
      filter.take(records, piece.recordLength);
    }
  });
}

/** The byte has the return's number in its low `bits`, and then its pulse's count. Either is 0 if it was never set. */
function isReturn(wanted: 'first' | 'last', byte: number, bits: number): boolean {
  const mask = (1 << bits) - 1;
  const number = byte & mask;
  return wanted === 'first' ? number <= 1 : number === 0 || number >= ((byte >> bits) & mask);
}

/** Counts LAS point records by class and passes on the wanted ones. */
class RecordFilter {
  readonly #byClass = new Float64Array(256);
  readonly #wanted = new Uint8Array(256);
  readonly #rows: RowBuffer;
  readonly #outside = noneOutside();
  #withheld = 0;
  #overlap = 0;
  #otherReturns = 0;
  #outsideHeader = 0;
  #awaitingGround: boolean;

  constructor(
    private readonly piece: LasPiece,
    private readonly sink: PointSink,
  ) {
    const { classes } = piece;
    this.#rows = new RowBuffer(sink);
    this.#awaitingGround = classes === undefined;
    this.#wanted.forEach((_, code) => {
      this.#wanted[code] = +(classes === undefined || classes === 'all but noise'
        ? !NOISE.includes(code)
        : classes === 'all' || classes.includes(code));
    });
  }

  take(records: Uint8Array, recordLength: number): void {
    const { pointFormat, crop, returns, dropOverlap } = this.piece;
    const [scaleX, scaleY, scaleZ] = this.piece.scale;
    const [offsetX, offsetY, offsetZ] = this.piece.offset;
    const [withheldBit, classByte, classMask] = pointFormat >= 6 ? [0x04, 16, 0xff] : [0x80, 15, 0x1f];
    const [overlapBit, returnBits] = pointFormat >= 6 ? [0x08, 4] : [0, 3];
    const view = new DataView(records.buffer, records.byteOffset, records.length);
    for (let at = 0; at < records.length; at += recordLength) {
      const x = view.getInt32(at, true) * scaleX + offsetX;
      const y = view.getInt32(at + 4, true) * scaleY + offsetY;
      // This comes first, so that the counts and the choice of classes are the same whether or not a part is skipped.
      if (crop && !holds(crop, x, y)) {
        noteOutside(this.#outside, x, y);
        continue;
      }
      if (records[at + 15] & withheldBit) {
        this.#withheld++;
        continue;
      }
      const code = records[at + classByte] & classMask;
      if (dropOverlap && (code === OVERLAP || records[at + 15] & overlapBit)) {
        this.#overlap++;
        continue;
      }
      if (returns && !isReturn(returns, records[at + 14], returnBits)) {
        this.#otherReturns++;
        continue;
      }
      this.#byClass[code]++;
      if (this.#awaitingGround && IS_GROUND[code]) this.#keepOnlyGround();
      if (!this.#wanted[code]) continue;
      if (beyondClaim(this.piece.claimed, view, at) > 0) this.#outsideHeader++;
      this.#rows.push(x, y, view.getInt32(at + 8, true) * scaleZ + offsetZ, 1);
    }
  }

  finish(): Tally {
    this.#rows.flush();
    const classes = Object.fromEntries([...this.#byClass.entries()].filter(([, count]) => count > 0));
    return {
      classes,
      withheld: this.#withheld,
      overlap: this.#overlap,
      otherReturns: this.#otherReturns,
      ...(this.#outside.count > 0 && { outside: this.#outside }),
      outsideHeader: this.#outsideHeader,
      groundless: this.#awaitingGround,
    };
  }

  #keepOnlyGround(): void {
    this.#awaitingGround = false;
    this.#wanted.set(IS_GROUND);
    this.#outsideHeader = 0;
    this.#rows.flush();
    this.sink.restart();
  }
}
