import { addHalves } from '../../spline/half.js';
import { BLOCK_LENGTH } from '../../spline/nodes.js';
import { refineQuarter } from '../../spline/refine.js';
import type { BlockSource } from '../method.js';
import type { PyramidModel } from './model.js';

/** The sum of all levels down to `level` on one block, as a single spline. */
export interface Page {
  level: number;
  column: number;
  row: number;
  nodes: Float64Array;
  /** By quarter. Null where the store has no finer block, undefined if not yet looked for. */
  children: (Page | null | undefined)[];
}

/** About 6 MB of pages. Callers visit places in runs, so starting afresh is as good as any eviction order. */
const MOST_PAGES = 512;

/** Builds pages on demand: a page is its parent, refined, plus its own stored block. */
export class PageTree {
  readonly #model: PyramidModel;
  readonly #blocks: BlockSource;
  readonly #buffers: Float64Array[] = [];
  #used = 0;
  #roots: Page[] = [];
  readonly #halvings: Float64Array;

  constructor(model: PyramidModel, blocks: BlockSource) {
    this.#model = model;
    this.#blocks = blocks;
    this.#halvings = Float64Array.from({ length: model.topLevel + 1 }, (_, steps) => 2 ** -steps);
  }

  /** The finest page, down to `level`, that covers that level's block. It is only valid until the next call. */
  covering(level: number, column: number, row: number): Page {
    if (this.#used >= MOST_PAGES) {
      this.#used = 0;
      this.#roots = [];
    }
    const halvings = this.#halvings;
    let steps = this.#model.topLevel - level;
    let page = this.#root(Math.floor(column * halvings[steps]), Math.floor(row * halvings[steps]));
    while (steps-- > 0) {
      const east = (Math.floor(column * halvings[steps]) - 2 * page.column) | 0;
      const north = (Math.floor(row * halvings[steps]) - 2 * page.row) | 0;
      let child = page.children[2 * north + east];
      if (child === undefined) child = page.children[2 * north + east] = this.#child(page, east, north);
      if (child === null) break;
      page = child;
    }
    return page;
  }

  #root(column: number, row: number): Page {
    for (const root of this.#roots) if (root.column === column && root.row === row) return root;
    const root = this.#page(this.#model.topLevel, column, row);
    const record = this.#blocks(root.level, column, row);
    root.nodes.fill(0);
    if (record) addHalves(record, this.#model.zUnit, root.nodes);
    this.#roots.push(root);
    return root;
  }

  #child(parent: Page, east: number, north: number): Page | null {
    const level = parent.level - 1;
    const column = 2 * parent.column + east;
    const row = 2 * parent.row + north;
    const record = this.#blocks(level, column, row);
    if (!record) return null;
    const page = this.#page(level, column, row);
    refineQuarter(parent.nodes, east, north, page.nodes);
    addHalves(record, this.#model.zUnit, page.nodes);
    return page;
  }

  #page(level: number, column: number, row: number): Page {
    const nodes = (this.#buffers[this.#used++] ??= new Float64Array(BLOCK_LENGTH));
    return { level, column, row, nodes, children: [undefined, undefined, undefined, undefined] };
  }
}
