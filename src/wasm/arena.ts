// The memory of a thread's routines, cut into areas, so that one routine works on what another has left where it lies.
// The system backs only the pages that are touched.
import { FIRST_FREE_BYTE, instantiate } from './instance.js';

const AREA_NUMBERS = 1_800_000;

/** By their bytes. These belong to whoever has leased the workspace. */
const LEASED = {
  small: 2 ** 18,
  /** Points as they were read from a run, and unpacked. */
  packed: 2 ** 16,
  batch: 2 ** 18,
  sample: 2 ** 20,
  /** At the very worst, each point is a bucket. */
  buckets: (40 * AREA_NUMBERS) / 3,
  counts: 2 ** 22,
  keys: 2 ** 21,
  points: 8 * AREA_NUMBERS,
  spare: 8 * AREA_NUMBERS,
  /** For points that were handed over from outside, or for records made from those in `points`. */
  copy: 8 * AREA_NUMBERS,
};

/** These belong to the page pool, which is a cache, and so outlives any lease. */
const POOLED = {
  inbox: 2 ** 17,
  heights: 2 ** 15,
  slopes: 2 ** 16,
  record: 2 ** 14,
  page: 2 ** 14,
  slots: 2 ** 21,
  pages: 7 * 2 ** 20,
};

const SIZES = { ...POOLED, ...LEASED };
export type LeasedArea = keyof typeof LEASED;
type Area = keyof typeof SIZES;

let end = FIRST_FREE_BYTE;
/** Each area has a few bytes to spare, as a routine may run on to a whole vector. */
export const AT = Object.fromEntries(
  Object.entries(SIZES).map(([area, bytes]) => [area, (end += bytes + 64) - bytes - 64]),
) as Record<Area, number>;

/** The window's tables follow the areas. As a large one grows the memory, no view of it lasts through the start of a fit. */
export const END_OF_AREAS = end;
const USUAL_WINDOW_BYTES = 56 * 2 ** 20;

let instance: { memory: WebAssembly.Memory } | undefined;

export function arenaRoutines<Routines>(): Routines & { memory: WebAssembly.Memory } {
  return (instance ??= instantiate(end + USUAL_WINDOW_BYTES)) as Routines & { memory: WebAssembly.Memory };
}

export function doublesIn(area: Area, length = SIZES[area] / 8): Float64Array {
  if (8 * length > SIZES[area]) throw new RangeError(`${length} numbers do not fit in the area "${area}".`);
  return new Float64Array(arenaRoutines().memory.buffer, AT[area], length);
}

export function bytesIn(area: Area): Uint8Array {
  return new Uint8Array(arenaRoutines().memory.buffer, AT[area], SIZES[area]);
}

/** Where the numbers are in the arena, after copying them to `area` if they were not in it. */
export function addressOf(values: Float64Array, area: Area): number {
  if (values.buffer === arenaRoutines().memory.buffer) return values.byteOffset;
  doublesIn(area, values.length).set(values);
  return AT[area];
}
