import { BLOCK_CELLS } from '../../core/grid.js';
import { countOf, type Points } from '../../core/points.js';
import { BLOCK_LENGTH } from '../../numerics/bernstein/nodes.js';
import type { Plane } from '../../numerics/linear/plane.js';
import { addressOf, arenaRoutines, AT, doublesIn } from '../arena.js';
import { addBlock, type BlockCoding } from './blocks.js';

interface Routines {
  refineQuarter(coarse: number, east: number, north: number, fine: number): void;
  openSurface(
    ...numbers: [x: number, y: number, z: number, slopeX: number, slopeY: number, squares: number, slots: number]
  ): void;
  setPage(x: number, y: number, squaresPerUnit: number, page: number, cellsPerUnit: number): void;
  evaluatePlaces(places: number, end: number, stride: number, heights: number, slopes: number): number;
}

/** A trend plus a spline. `pageOf` gives the page over a square of a grid of `squaresPerUnit`, and always the same. */
export interface PagedSurface {
  trend: Plane;
  squaresPerUnit: number;
  pageOf(column: number, row: number): Page;
}

/** A block of a spline, in the pool. */
export interface Page {
  address: number;
  cellsPerUnit: number;
}

/** The area takes 120 more, which is more than the levels of any pyramid. */
const MOST_PAGES = 512;
const PLACES_AT_ONCE = 3072;
const PAGE_BYTES = 8 * (BLOCK_LENGTH + 3);
const PAGES = AT.pages + PAGE_BYTES;

export const EMPTY_PAGE: Page = { address: AT.pages, cellsPerUnit: 0 };

/** Space for the pages of any number of surfaces. Callers visit places in runs, so when it is full it just starts afresh. */
class PagePool {
  /** Pages made in an earlier epoch are gone. */
  epoch = 0;
  readonly #routines = arenaRoutines<Routines>();
  #used = 0;
  #open: PagedSurface | undefined;

  /** Makes sure of space for a page on every level. */
  reserve(): void {
    if (this.#used < MOST_PAGES) return;
    this.#used = 0;
    this.#open = undefined;
    this.epoch++;
  }

  /** The address of a new page: a quarter of `parent` on cells of half the side, plus a stored block. */
  add(parent: Page, east: number, north: number, block: Uint8Array | undefined, coding: BlockCoding): number {
    const address = PAGES + PAGE_BYTES * this.#used++;
    if (parent === EMPTY_PAGE)
      doublesIn('pages').fill(0, (address - AT.pages) / 8, (address + PAGE_BYTES - AT.pages) / 8);
    else this.#routines.refineQuarter(parent.address, east, north, address);
    if (block) addBlock(block, coding, address);
    return address;
  }

  /** The routines remember the last surface's squares, so it is quickest to keep to one. */
  evaluate(surface: PagedSurface, places: Points, heights: Float64Array, slopes?: Float64Array): void {
    const { values, stride } = places;
    if (this.#open !== surface) this.#start(surface);
    if (!slopes && heights.buffer === values.buffer && values.buffer === this.#routines.memory.buffer)
      return this.#evaluateAt(surface, values, stride, values.byteOffset, heights.byteOffset, 0);
    for (let first = 0; first < countOf(places); first += PLACES_AT_ONCE) {
      const part = values.subarray(stride * first, stride * (first + PLACES_AT_ONCE));
      const count = part.length / stride;
      this.#evaluateAt(surface, part, stride, addressOf(part, 'inbox'), AT.heights, slopes ? AT.slopes : 0);
      heights.set(doublesIn('heights', count), first);
      slopes?.set(doublesIn('slopes', 2 * count), 2 * first);
    }
  }

  /** The last three are addresses. */
  #evaluateAt(
    surface: PagedSurface,
    values: Float64Array,
    stride: number,
    start: number,
    heights: number,
    slopes: number,
  ): void {
    const end = start + values.byteLength;
    for (
      let at = start, i = 0;
      (at = this.#routines.evaluatePlaces(at, end, stride, heights + 8 * i, slopes && slopes + 16 * i)) < end;
    ) {
      i = (at - start) / (8 * stride);
      this.#findPage(surface, values[stride * i], values[stride * i + 1]);
    }
  }

  #start(surface: PagedSurface): void {
    const { x, y, z, slopeX, slopeY } = surface.trend;
    this.#routines.openSurface(x, y, z, slopeX, slopeY, surface.squaresPerUnit, AT.slots);
    this.#open = surface;
  }

  #findPage(surface: PagedSurface, x: number, y: number): void {
    const column = Math.floor(x * surface.squaresPerUnit);
    const row = Math.floor(y * surface.squaresPerUnit);
    if (!Number.isFinite(column + row)) throw new RangeError(`The place ${x} ${y} is nowhere.`);
    const { address, cellsPerUnit } = surface.pageOf(column, row);
    if (this.#open !== surface) this.#start(surface);
    // A page coarser than the grid was given because nothing finer lies under this quarter of it.
    const squaresPerUnit = Math.min(surface.squaresPerUnit, cellsPerUnit / (BLOCK_CELLS / 2));
    this.#routines.setPage(x, y, squaresPerUnit, address, cellsPerUnit);
  }
}

let shared: PagePool | undefined;

/** This thread's pool. */
export function sharedPool(): PagePool {
  return (shared ??= new PagePool());
}
