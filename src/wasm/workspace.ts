// The memory of a thread's kernels, cut into areas, so that one kernel works on what another has left where it lies. A
// task must not wait while it holds anything there. The system backs only the pages that are touched.
import { FIRST_FREE_BYTE, instantiate } from './instance.js';

export const AREA_NUMBERS = 1_800_000;

/** The areas, by their bytes. Each has a few to spare, as kernels may run on to a whole vector. */
const SIZES = {
  small: 2 ** 18,
  /** Points as they were read from a run, and unpacked. */
  packed: 2 ** 16,
  batch: 2 ** 18,
  sample: 2 ** 20,
  /** What the window and the page pool are handed from outside, and the pool's results. */
  inbox: 2 ** 17,
  heights: 2 ** 15,
  slopes: 2 ** 16,
  record: 2 ** 14,
  page: 2 ** 14,
  slots: 2 ** 21,
  pages: 7 * 2 ** 20,
  /** At the very worst, each point is a bucket. */
  buckets: (40 * AREA_NUMBERS) / 3,
  counts: 2 ** 22,
  keys: 2 ** 21,
  points: 8 * AREA_NUMBERS,
  spare: 8 * AREA_NUMBERS,
  /** For points that were handed over from outside the room, or for records made from those in it. */
  copy: 8 * AREA_NUMBERS,
};
type Area = keyof typeof SIZES;

let end = FIRST_FREE_BYTE;
export const AT = Object.fromEntries(
  Object.entries(SIZES).map(([area, bytes]) => [area, (end += bytes + 64) - bytes - 64]),
) as Record<Area, number>;

/** The window's tables follow the areas. As a large one grows the memory, no view of it lasts through the start of a fit. */
export const END_OF_AREAS = end;
const USUAL_WINDOW_BYTES = 56 * 2 ** 20;

let instance: { memory: WebAssembly.Memory } | undefined;

export function roomKernels<Routines>(): Routines & { memory: WebAssembly.Memory } {
  return (instance ??= instantiate(end + USUAL_WINDOW_BYTES)) as Routines & { memory: WebAssembly.Memory };
}

export function doublesIn(area: Area, length = SIZES[area] / 8): Float64Array {
  if (8 * length > SIZES[area]) throw new RangeError(`${length} numbers do not fit in the area "${area}".`);
  return new Float64Array(roomKernels().memory.buffer, AT[area], length);
}

export function bytesIn(area: Area): Uint8Array {
  return new Uint8Array(roomKernels().memory.buffer, AT[area], SIZES[area]);
}

/** Where the numbers are in the room, after copying them to `area` if they were not in it. */
export function addressOf(values: Float64Array, area: Area): number {
  if (values.buffer === roomKernels().memory.buffer) return values.byteOffset;
  doublesIn(area, values.length).set(values);
  return AT[area];
}
