// Snappy, decoded a part at a time. The libraries take only a whole block, which in Parquet may be 100 MB.

/** The format allows longer reaches, but its compressor works on 64 KB at a time. */
const REACH = 2 ** 16;
const PART_BYTES = 2 ** 18;
const LONGEST_TAG = 5;
const LONGEST_COPY = 64;

/** Yields the bytes of a block in parts, each of which lasts until the next. `read` gives bytes of the block. */
export function* unsnappy(read: (start: number, length: number) => Uint8Array, length: number): Generator<Uint8Array> {
  const out = new Uint8Array(REACH + PART_BYTES + LONGEST_COPY);
  const state: State = { at: 0, filled: 0, literal: 0 };
  // The block's own length comes first, as a varint.
  let start = 1 + read(0, Math.min(LONGEST_TAG, length)).findIndex((byte) => byte < 0x80);
  while (start < length) {
    const input = read(start, Math.min(PART_BYTES, length - start));
    const kept = Math.min(state.filled, REACH);
    out.copyWithin(0, state.filled - kept, state.filled);
    state.filled = kept;
    state.at = 0;
    decode(input, start + input.length < length ? input.length - LONGEST_TAG : input.length, out, state);
    start += state.at;
    yield out.subarray(kept, state.filled);
  }
}

interface State {
  /** Where the input is read, and where the output is written. */
  at: number;
  filled: number;
  /** How many bytes of a literal are still to come. */
  literal: number;
}

function decode(input: Uint8Array, end: number, out: Uint8Array, state: State): void {
  let { at, filled, literal } = state;
  const capacity = out.length - LONGEST_COPY;
  const littleEndian = (bytes: number): number => {
    let value = 0;
    for (let i = 0; i < bytes; i++) value += input[at++] * 2 ** (8 * i);
    return value;
  };
  while (at < end && filled < capacity) {
    if (literal > 0) {
      const count = Math.min(literal, end - at, capacity - filled);
      if (count > 32) out.set(input.subarray(at, at + count), filled);
      else for (let i = 0; i < count; i++) out[filled + i] = input[at + i];
      at += count;
      filled += count;
      literal -= count;
      continue;
    }
    const tag = input[at++];
    const kind = tag & 3;
    if (kind === 0) {
      literal = 1 + (tag >> 2 < 60 ? tag >> 2 : littleEndian((tag >> 2) - 59));
      continue;
    }
    const count = kind === 1 ? 4 + ((tag >> 2) & 7) : 1 + (tag >> 2);
    const back = kind === 1 ? ((tag >> 5) << 8) + input[at++] : littleEndian(kind === 2 ? 2 : 4);
    if (!(back > 0 && back <= filled)) throw new RangeError('a large Snappy page refers too far back');
    for (const stop = filled + count; filled < stop; filled++) out[filled] = out[filled - back];
  }
  Object.assign(state, { at, filled, literal });
}
