// Deflate and LZW for a TIFF's blocks. The library's own have no limit on their output, and its LZW can loop on damage.
import { inflateSync } from 'node:zlib';
import { BaseDecoder, getDecoder } from 'geotiff';

const [LZW, DEFLATE, OLD_DEFLATE] = [5, 8, 32946];
const [CLEAR, END, FIRST_CODE, CODES] = [256, 257, 258, 4096];

type Parameters = ConstructorParameters<typeof BaseDecoder>[0];

class BoundedDecoder extends BaseDecoder {
  constructor(
    parameters: Parameters,
    private readonly unpack: (bytes: Uint8Array) => Uint8Array,
  ) {
    super(parameters);
  }

  override decodeBlock(buffer: ArrayBufferLike): ArrayBufferLike {
    return new Uint8Array(this.unpack(new Uint8Array(buffer))).buffer;
  }
}

/** In the shape of the library's pool, for blocks of at most `size` bytes. */
export function decodersFor(size: number) {
  return {
    bindParameters(compression: number, parameters: Parameters) {
      if (compression === LZW) return new BoundedDecoder(parameters, (bytes) => unpackLzw(bytes, size));
      if (compression === DEFLATE || compression === OLD_DEFLATE)
        return new BoundedDecoder(parameters, (bytes) => inflateSync(bytes, { maxOutputLength: size }));
      return { decode: async (buffer: ArrayBuffer) => (await getDecoder(compression, parameters)).decode(buffer) };
    },
  };
}

/** Each code stands for a stretch of the output so far. */
function unpackLzw(input: Uint8Array, size: number): Uint8Array {
  const out = new Uint8Array(size);
  const [starts, lengths] = [new Uint32Array(CODES), new Uint32Array(CODES)];
  let [filled, next, width, lastLength] = [0, FIRST_CODE, 9, 0];
  for (let bit = 0; bit + width <= 8 * input.length && filled < size;) {
    const at = bit >> 3;
    const code =
      (((input[at] << 16) | (input[at + 1] << 8) | input[at + 2]) >> (24 - width - (bit & 7))) & ((1 << width) - 1);
    bit += width;
    if (code === END) break;
    if (code === CLEAR) {
      [next, width, lastLength] = [FIRST_CODE, 9, 0];
      continue;
    }
    if (lastLength > 0 && next < CODES) {
      starts[next] = filled - lastLength;
      lengths[next++] = lastLength + 1;
      if (next + 1 === 1 << width && width < 12) width++;
    }
    if (code >= next) throw new RangeError('its LZW data is damaged');
    lastLength = code < CLEAR ? 1 : Math.min(lengths[code], size - filled);
    if (code < CLEAR) out[filled++] = code;
    else for (let i = 0; i < lastLength; i++) out[filled++] = out[starts[code] + i];
  }
  return out.subarray(0, filled);
}
