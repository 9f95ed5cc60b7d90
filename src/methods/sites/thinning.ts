// Grid thinning, from the top level down. Each distinct place becomes a site on exactly one level, so the sites from
// any level up are an even, nested subset. A cell is crowded if it or a neighbour overflows. A crowded cell gives at
// most one site, and has four children. Any other is a leaf, and gives all its places.
import { contains } from '../../core/bounds.js';
import { BLOCK_CELLS, squaresIn, tileBounds, type Block } from '../../core/grid.js';
import { INDEXED, PointList, type Columns } from '../../core/points.js';
import { ABSENT, BLOCK_AREA, BlockBuilder, CROWDED, LEAF } from './cell-block.js';
import { CAPACITY, CellPoints, OFF_CENTRE, SLOT } from './cell-points.js';
import { topCells } from './model.js';
import { Stack, windowAt, type CellWindow, type Stacks } from './stack.js';
import type { Work } from './work.js';

/** A site is x, y, z, its weight, and its gap: the distance to the nearest older site, in cells of its level. */
export const SITE_COLUMNS: Columns = ['x', 'y', 'z', 'weight', 'gap'];
export const SITE = 5;
export const WEIGHT = 3;
export const GAP = 4;
/** A crowded cell gives no site nearer than this to an older one. Wider gaps are not told apart. */
export const FULL_GAP = 0.5;

/** The figures of a tile: 1 if it has a twin, and the most places in one of its blocks. */
export const HAS_TWINS = 0;
export const DENSEST_BLOCK = 1;

const HALO = 2;

export const sitesOf = (stacks: Stacks): Stack => new Stack(stacks, 'sites', SITE);

export function* thinTile(work: Work): Iterable<Block> {
  const { model, tile, notes } = work;
  const thinner = new Thinner(work);
  const builder = new BlockBuilder(SITE);
  const site = new Float64Array(SITE);
  const { window, held, states, offers } = thinner;
  notes.figures = [0, 0];
  for (const [column, row] of squaresIn(tile)) {
    const corner = (row * BLOCK_CELLS - window.row) * window.cells + (column * BLOCK_CELLS - window.column);
    let places = 0;
    for (let own = 0; own < BLOCK_AREA; own++) {
      const cell = corner + Math.floor(own / BLOCK_CELLS) * window.cells + (own % BLOCK_CELLS);
      builder.states[own] = states[cell];
      places += held.counts[cell];
      for (let k = 0; offers[cell] >> k > 0; k++) {
        if (((offers[cell] >> k) & 1) === 0) continue;
        const slot = (cell * CAPACITY + k) * SLOT;
        site[GAP] = thinner.gapAt(cell, slot);
        if (states[cell] === CROWDED && site[GAP] < FULL_GAP) continue;
        if (site[GAP] < model.twinGap) notes.figures[HAS_TWINS] = 1;
        held.read(slot, site);
        builder.add(own, site);
        notes.points++;
      }
    }
    for (let own = 0; own < BLOCK_AREA; own++) {
      if (builder.states[own] !== CROWDED) continue;
      const [east, north] = [
        column * BLOCK_CELLS + (own % BLOCK_CELLS),
        row * BLOCK_CELLS + Math.floor(own / BLOCK_CELLS),
      ];
      notes.next.add(Math.floor((2 * east) / tile.cells), Math.floor((2 * north) / tile.cells));
      // The rest of this half of the line has the same children's tile.
      own |= BLOCK_CELLS / 2 - 1;
    }
    const record = builder.finish();
    if (!record) continue;
    notes.figures[DENSEST_BLOCK] = Math.max(notes.figures[DENSEST_BLOCK], places);
    yield { column, row, record };
  }
}

/** A tile's cells and those around it: their places, their states, and the sites that the levels above put there. */
class Thinner {
  readonly window: CellWindow;
  readonly held: CellPoints;
  readonly states: Uint8Array;
  /** For each cell, a bit for each slot that it offers as a site. */
  readonly offers: Uint8Array;
  /** x, y, and the number of the one before it in the same cell, or -1. */
  readonly #older: Float64Array;
  readonly #lastOlder: Int32Array;

  constructor(work: Work) {
    const { model, tile, points } = work;
    const window = (this.window = windowAt(model, tile.level, [tile.column, tile.row], tile.cells, HALO));
    const { cells } = window;
    const held = (this.held = new CellPoints(model, window));
    points(tileBounds(model, tile, HALO), (batch) => held.add(batch));

    const sites = sitesOf(work);
    const older = new PointList(INDEXED);
    const lastOlder = (this.#lastOlder = new Int32Array(cells * cells).fill(-1));
    sites.forEachInWindow(window, tile.level + 1, (numbers, at, _, east, north) => {
      older.add([numbers[at], numbers[at + 1], lastOlder[north * cells + east]]);
      lastOlder[north * cells + east] = older.count - 1;
    });
    this.#older = older.points.values;

    this.states = new Uint8Array(cells * cells);
    this.offers = new Uint8Array(cells * cells);
    const top = topCells(model);
    const exists = (column: number, row: number): boolean =>
      tile.level === model.topLevel
        ? contains(top, column, row)
        : sites.stateOf(tile.level + 1, Math.floor(column / 2), Math.floor(row / 2)) === CROWDED;
    for (let north = 1; north < cells - 1; north++) {
      for (let east = 1; east < cells - 1; east++) {
        if (exists(window.column + east, window.row + north))
          this.#settle(north * cells + east, tile.level > model.bottomLevel);
      }
    }
  }

  /** The distance from an offered place to the nearest older site, or to an offer that precedes it. */
  gapAt(cell: number, slot: number): number {
    const { held, offers } = this;
    const { slots } = held;
    const { cells, perUnit } = this.window;
    const older = this.#older;
    const x = slots[slot];
    const y = slots[slot + 1];
    let least = Infinity;
    for (let k = 0; k < 9; k++) {
      const beside = cell + (((k / 3) | 0) - 1) * cells + (k % 3) - 1;
      for (let i = this.#lastOlder[beside]; i >= 0; i = older[3 * i + 2]) {
        least = Math.min(least, (older[3 * i] - x) ** 2 + (older[3 * i + 1] - y) ** 2);
      }
      for (let bits = offers[beside], other = beside * CAPACITY * SLOT; bits > 0; bits >>= 1, other += SLOT) {
        if ((bits & 1) === 0 || other === slot || held.precedes(slots[slot + OFF_CENTRE], x, y, other)) continue;
        least = Math.min(least, (slots[other] - x) ** 2 + (slots[other + 1] - y) ** 2);
      }
    }
    return Math.min(Math.sqrt(least) * perUnit, FULL_GAP);
  }

  #settle(cell: number, canSplit: boolean): void {
    const { counts, slots } = this.held;
    const older = this.#older;
    let state = LEAF;
    for (let k = 0; k < 9 && canSplit; k++) {
      if (counts[cell + (((k / 3) | 0) - 1) * this.window.cells + (k % 3) - 1] > CAPACITY) state = CROWDED;
    }
    this.states[cell] = state;
    const offered = Math.min(counts[cell], state === LEAF ? CAPACITY : +(this.#lastOlder[cell] < 0));
    for (let k = 0, slot = cell * CAPACITY * SLOT; k < offered; k++, slot += SLOT) {
      let i = this.#lastOlder[cell];
      while (i >= 0 && (older[3 * i] !== slots[slot] || older[3 * i + 1] !== slots[slot + 1])) i = older[3 * i + 2];
      if (i < 0) this.offers[cell] |= 1 << k;
    }
  }
}

/** Whether a cell needs a fit of its own: as a leaf, or to stand for its children at a coarse level of detail. */
export function isFitted(state: number, level: number): boolean {
  return state === LEAF || (state !== ABSENT && level > 0);
}
