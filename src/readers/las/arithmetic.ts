// The adaptive arithmetic code of the LAZ specification, as far as its chunk table needs it. It is not tuned:
// a table has one entry for about 50,000 points.

const RENORMALISE_BELOW = 2 ** 24;

class Decoder {
  #value = 0;
  #length = 2 ** 32 - 1;
  #read = 0;

  constructor(private readonly bytes: Uint8Array) {
    while (this.#read < 4) this.#shiftIn();
  }

  /** Picks among intervals that start at `starts`, in steps of 2^-`bits` of the range. */
  choose(starts: readonly number[], bits: number): number {
    const step = Math.floor(this.#length / 2 ** bits);
    const chosen = starts.findLastIndex((start) => start * step <= this.#value);
    const end = chosen + 1 < starts.length ? starts[chosen + 1] * step : this.#length;
    this.#narrow(starts[chosen] * step, end);
    return chosen;
  }

  raw(bits: number): number {
    if (bits > 19) return this.raw(16) + 65536 * this.raw(bits - 16);
    const step = Math.floor(this.#length / 2 ** bits);
    const number = Math.floor(this.#value / step);
    this.#narrow(number * step, (number + 1) * step);
    return number;
  }

  #narrow(start: number, end: number): void {
    this.#value -= start;
    this.#length = Math.max(end - start, 1);
    for (; this.#length < RENORMALISE_BELOW; this.#length *= 256) this.#shiftIn();
  }

  #shiftIn(): void {
    this.#value = (this.#value * 256 + (this.bytes[this.#read++] ?? 0)) % 2 ** 32;
  }
}

/** Learns how often each symbol comes, and refreshes its odds at growing intervals. */
class SymbolModel {
  #counts: number[];
  #starts: number[] = [];
  #interval: number;
  #untilRefresh: number;

  constructor(symbols: number) {
    this.#counts = new Array<number>(symbols).fill(1);
    this.#untilRefresh = this.#interval = (symbols + 6) >> 1;
    this.#refresh();
  }

  read(decoder: Decoder): number {
    const symbol = decoder.choose(this.#starts, 15);
    this.#counts[symbol]++;
    if (--this.#untilRefresh === 0) {
      this.#refresh();
      this.#untilRefresh = this.#interval = Math.min((5 * this.#interval) >> 2, 8 * (this.#counts.length + 6));
    }
    return symbol;
  }

  #refresh(): void {
    const total = (): number => this.#counts.reduce((a, b) => a + b);
    if (total() > 2 ** 15) this.#counts = this.#counts.map((count) => (count + 1) >> 1);
    const scale = Math.floor(2 ** 31 / total());
    let before = 0;
    this.#starts = this.#counts.map((count) => Math.floor((scale * ((before += count) - count)) / 2 ** 16));
  }
}

class BitModel {
  #zeros = 1;
  #total = 2;
  #oneStart = 2 ** 12;
  #interval = 4;
  #untilRefresh = 4;

  read(decoder: Decoder): number {
    const bit = decoder.choose([0, this.#oneStart], 13);
    if (bit === 0) this.#zeros++;
    if (--this.#untilRefresh === 0) {
      this.#total += this.#interval;
      if (this.#total > 2 ** 13) {
        this.#zeros = (this.#zeros + 1) >> 1;
        this.#total = Math.max((this.#total + 1) >> 1, this.#zeros + 1);
      }
      this.#oneStart = Math.floor((this.#zeros * Math.floor(2 ** 31 / this.#total)) / 2 ** 18);
      this.#untilRefresh = this.#interval = Math.min((5 * this.#interval) >> 2, 64);
    }
    return bit;
  }
}

/** Reads 32-bit numbers, each coded as its width in bits and then its difference from the last of its `context`. */
export class IntegerReader {
  readonly #decoder: Decoder;
  readonly #last: number[] = [];
  readonly #widths: SymbolModel[] = [];
  readonly #highBits: SymbolModel[] = [];
  readonly #zeroOrOne = new BitModel();

  constructor(bytes: Uint8Array) {
    this.#decoder = new Decoder(bytes);
  }

  next(context: number): number {
    const width = (this.#widths[context] ??= new SymbolModel(33)).read(this.#decoder);
    return (this.#last[context] = ((this.#last[context] ?? 0) + this.#difference(width)) >>> 0);
  }

  #difference(width: number): number {
    if (width === 0) return this.#zeroOrOne.read(this.#decoder);
    if (width === 32) return -(2 ** 31);
    const rawBits = Math.max(width - 8, 0);
    const high = (this.#highBits[width] ??= new SymbolModel(2 ** (width - rawBits))).read(this.#decoder);
    const code = high * 2 ** rawBits + (rawBits > 0 ? this.#decoder.raw(rawBits) : 0);
    return code >= 2 ** (width - 1) ? code + 1 : code - (2 ** width - 1);
  }
}
