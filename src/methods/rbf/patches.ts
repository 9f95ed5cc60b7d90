// Radial basis functions on overlapping patches, blended by a partition of unity. Sibling leaves share a patch.
import { BLOCK_CELLS, cellSize, type Block } from '../../core/grid.js';
import { hashOfPlace, mix } from '../../core/hash.js';
import { withCapacity } from '../../core/vectors.js';
import { Expansion } from '../../numerics/rbf/expansion.js';
import { LocalBasis } from '../sites/basis.js';
import { BLOCK_AREA, BlockBuilder, CROWDED, LEAF, type CellBlock } from '../sites/cell-block.js';
import { finestShown } from '../sites/model.js';
import { Stack, type Stacks } from '../sites/stack.js';
import { isFitted, sitesOf } from '../sites/thinning.js';
import { blocksOf, middleOf, type Term, type Work } from '../sites/work.js';
import { Cover } from './cover.js';
import { PatchPoints } from './patch-points.js';

/*
 * A cell's row is where its patch starts, counted from the end of the rows. There follow:
 *
 *     the number of centres that the block uses | their x and y | the patches
 *
 * and a patch is:  its centres n | scale | origin x, y | n coefficients | the tail | its centres' numbers, three a double
 */
const HEAD = 4;
const ID_LIMIT = 2 ** 17;

export function* fitPatches(work: Work): Iterable<Block> {
  const { model, tile, notes } = work;
  const { level } = tile;
  const sites = sitesOf(work);
  const basis = new LocalBasis(model);
  const scale = basis.scaleFor(cellSize(model, level));
  // A kernel that grows fast would lose the near sites' digits to the far ones.
  const near = new PatchPoints(model, sites, basis.kernel.order > 2 ? 2 : 5);
  const builder = new BlockBuilder(1);
  const centres = new CentreTable();
  for (const [{ states, starts }, column, row] of blocksOf(sites, tile)) {
    const patches: number[] = [];
    const served: [cell: number, start: number][] = [];
    for (let first = 0; first < BLOCK_AREA; first += first % BLOCK_CELLS < BLOCK_CELLS - 2 ? 2 : BLOCK_CELLS + 2) {
      const siblings = [first, first + 1, first + BLOCK_CELLS, first + BLOCK_CELLS + 1];
      for (const state of [LEAF, CROWDED]) {
        const quarters = siblings.reduce((bits, cell, k) => bits | (+(states[cell] === state) << k), 0);
        if (quarters === 0 || !isFitted(state, level)) continue;
        const [east, north] = middleOf(first, column, row);
        near.pick(level, east + 0.5, north + 0.5, quarters, state === LEAF ? level - 1 : level);
        const { count, at, heights, weights } = near;
        const nugget =
          model.smoothing > 0 ? weights.subarray(0, count).map((weight) => model.smoothing / weight) : undefined;
        const { origin, coefficients } = basis.solver.solve({ dimension: 2, count, at }, [heights], scale, nugget);
        for (const cell of siblings) if (states[cell] === state) served.push([cell, patches.length]);
        patches.push(count, scale, origin[0], origin[1]);
        for (let i = 0; i < coefficients[0].length; i++) patches.push(coefficients[0][i]);
        for (let i = 0; i < count; i += 3) {
          let packed = 0;
          for (let k = Math.min(i + 2, count - 1); k >= i; k--)
            packed = packed * ID_LIMIT + centres.idOf(at[3 * k], at[3 * k + 1]);
          patches.push(packed);
        }
      }
    }
    const places = centres.drain();
    builder.states.set(states);
    for (const [cell, start] of served) builder.add(cell, [1 + places.length + start]);
    notes.points += starts[BLOCK_AREA];
    yield { column, row, record: builder.finish([places.length / 2].concat(places, patches))! };
  }
}

/** Numbers the distinct centres of a block, which its patches share. */
class CentreTable {
  /** Open addressing. Each slot has a centre's number, plus 1. */
  readonly #slots = new Int32Array(ID_LIMIT);
  #used: number[] = [];
  #places: number[] = [];

  idOf(x: number, y: number): number {
    const slots = this.#slots;
    const places = this.#places;
    let slot = Math.floor(hashOfPlace(x, y, 0) * ID_LIMIT);
    for (; slots[slot] > 0; slot = (slot + 1) % ID_LIMIT) {
      const id = slots[slot] - 1;
      if (places[2 * id] === x && places[2 * id + 1] === y) return id;
    }
    places.push(x, y);
    return (slots[slot] = this.#used.push(slot)) - 1;
  }

  /** The x and y of each, after which the table is empty. */
  drain(): number[] {
    const places = this.#places;
    for (const slot of this.#used) this.#slots[slot] = 0;
    [this.#used, this.#places] = [[], []];
    return places;
  }
}

/** Enough for the patches along a few rows of a map tile. */
const UNPACKED_SLOTS = 1024;

/** A patch in the form that is summed. The next patch to want its slot reuses its space. */
interface Unpacked {
  serial: number;
  start: number;
  buffer: Float64Array;
  patch: Expansion | undefined;
}

export class PatchTerm implements Term {
  readonly #cover: Cover;
  readonly #basis: LocalBasis;
  readonly #unpacked = Array.from({ length: UNPACKED_SLOTS }, (): Unpacked => ({
    serial: -1,
    start: 0,
    buffer: new Float64Array(0),
    patch: undefined,
  }));
  readonly #one = new Float64Array(4);

  constructor(stacks: Stacks) {
    this.#cover = new Cover(stacks.model, new Stack(stacks, 'patches', 1));
    this.#basis = new LocalBasis(stacks.model);
  }

  addTo(out: Float64Array, x: number, y: number, level: number, withSlopes: boolean): void {
    const { blocks, rows, shares } = this.#cover;
    const one = this.#one;
    const count = this.#cover.find(x, y, finestShown(level));
    // Heights are taken from the first patch's, so that the shares' rounding is not multiplied by them.
    for (let i = 0, base = 0; i < count; i++) {
      if (rows[i] < 0) continue;
      const block = blocks[i];
      const start = block.numbers[rows[i]];
      for (let other = i + 1; other < count; other++) {
        if (blocks[other] !== block || rows[other] < 0 || block.numbers[rows[other]] !== start) continue;
        for (let k = 0; k < 3; k++) shares[3 * i + k] += shares[3 * other + k];
        rows[other] = -1;
      }
      one[0] = one[1] = one[2] = 0;
      this.#patchAt(block, start | 0).addTo(one, x, y, 0, withSlopes);
      if (i === 0) out[0] += base = one[0];
      out[0] += shares[3 * i] * (one[0] - base);
      for (let k = 1; k < 3; k++) out[k] += shares[3 * i] * one[k] + shares[3 * i + k] * (one[0] - base);
    }
  }

  #patchAt({ serial, numbers, starts }: CellBlock, start: number): Expansion {
    const slot = this.#unpacked[mix(mix(0, serial), start) & (UNPACKED_SLOTS - 1)];
    if (slot.serial === serial && slot.start === start) return slot.patch!;
    const { kernel, monomials } = this.#basis;
    const places = starts[BLOCK_AREA] + 1;
    const head = starts[BLOCK_AREA] + start;
    const count = numbers[head] | 0;
    const terms = count + monomials.count;
    const buffer = (slot.buffer = withCapacity(slot.buffer, 3 * count + terms));
    for (let i = 0, next = head + HEAD + terms, packed = 0; i < count; i++) {
      if (i % 3 === 0) packed = numbers[next++];
      const rest = Math.floor(packed / ID_LIMIT);
      const at = places + 2 * ((packed - rest * ID_LIMIT) | 0);
      buffer[3 * i] = numbers[at];
      buffer[3 * i + 1] = numbers[at + 1];
      buffer[3 * i + 2] = 0;
      packed = rest;
    }
    for (let i = 0; i < terms; i++) buffer[3 * count + i] = numbers[head + HEAD + i];
    const basis = { kernel, scale: numbers[head + 1], monomials };
    const origin = [numbers[head + 2], numbers[head + 3], 0];
    slot.serial = serial;
    slot.start = start;
    return (slot.patch = new Expansion(basis, buffer.subarray(0, 3 * count), origin, [
      buffer.subarray(3 * count, 3 * count + terms),
    ]));
  }
}
