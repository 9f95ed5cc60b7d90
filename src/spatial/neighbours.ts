// Searches around places among any number of points, in bounded memory. The points near the work in hand are held as a
// window. A search that reaches past it goes through a quadtree over the whole survey, whose pages are read on demand.
import { LRUCache } from 'lru-cache';
import { longerSide, quarterOf, squaredDistanceToBox, type Bounds } from '../core/bounds.js';
import { pointsOf, XYZ, type Points, type PointSource } from '../core/points.js';
import { BoxTree, type Query } from './box-tree.js';

const WINDOW_NUMBERS = 2_400_000;
const PAGE_NUMBERS = 60_000;
const PAGED_NUMBERS = 1_500_000;

/** A query that can start again, keeping its `limit`. */
export interface Search extends Query {
  restart(): void;
}

interface PageNode {
  /** It holds the points on its west and south edges, but not those on the others. */
  bounds: Bounds;
  quarters?: PageNode[];
  isEmpty?: boolean;
}

let windowBuffer: Float64Array | undefined;
let pageBuffer: Float64Array | undefined;
/** Whose points are in `windowBuffer`. */
let focused: Neighbours | undefined;

export class Neighbours {
  readonly #root: PageNode;
  readonly #pages = new LRUCache<PageNode, BoxTree>({ maxSize: PAGED_NUMBERS });
  #window: { bounds: Bounds; tree: BoxTree } | undefined;

  /** `bounds` hold all the points of `source`. */
  constructor(
    private readonly source: PointSource,
    bounds: Bounds,
  ) {
    const [west, south] = bounds;
    const side = 1.001 * longerSide(bounds) + 2 ** -40 * Math.max(Math.abs(west), Math.abs(south)) || 1;
    this.#root = { bounds: [west, south, west + side, south + side] };
  }

  /** Makes searches within `bounds` fast, unless it has too many points. It changes no answer. A thread has one window. */
  focus(bounds: Bounds): boolean {
    const points = this.#gather(bounds, (windowBuffer ??= new Float64Array(WINDOW_NUMBERS)));
    // eslint-disable-next-line @typescript-eslint/no-this-alias
    focused = this;
    this.#window = points && { bounds, tree: new BoxTree(points) };
    return points !== undefined;
  }

  /** Offers `search` each point within its limit, in no fixed order. */
  search(search: Search): void {
    const window = focused === this ? this.#window : undefined;
    if (window) {
      const { x, y } = search;
      const { bounds } = window;
      const clearance = Math.min(x - bounds[0], y - bounds[1], bounds[2] - x, bounds[3] - y);
      if (clearance > 0) {
        window.tree.search(search);
        if (search.limit < clearance * clearance) return;
        search.restart();
      }
    }
    this.#visit(this.#root, search);
  }

  #visit(node: PageNode, search: Search): void {
    const distanceTo = ({ bounds }: PageNode): number => squaredDistanceToBox(search.x, search.y, bounds);
    if (node.isEmpty || distanceTo(node) > search.limit) return;
    const page = node.quarters ? undefined : (this.#pages.get(node) ?? this.#load(node));
    if (page) page.search(search);
    else if (node.quarters!.length > 0) {
      const { quarters } = node as Required<PageNode>;
      const [, , middleX, middleY] = quarters[0].bounds;
      const nearest = (search.x < middleX ? 0 : 1) + (search.y < middleY ? 0 : 2);
      for (let i = 0; i < 4; i++) this.#visit(quarters[nearest ^ i], search);
    } else {
      this.#scan(node.bounds, (points, at) => search.take(points, at, at + points.stride));
    }
  }

  /** The square's page, or else it gets quarters: none if it is too small to cut. */
  #load(node: PageNode): BoxTree | undefined {
    const points = this.#gather(node.bounds, (pageBuffer ??= new Float64Array(PAGE_NUMBERS)));
    if (points) {
      const page = new BoxTree({ ...points, values: points.values.slice() });
      if (!(node.isEmpty = points.values.length === 0))
        this.#pages.set(node, page, { size: points.values.length + 200 });
      return page;
    }
    const [west, south, east] = node.bounds;
    const quarters = [0, 1, 2, 3].map((i) => quarterOf(node.bounds, i & 1, i >> 1));
    const [x, y] = quarters[3];
    const canCut = east - west > 2 ** -40 * longerSide(this.#root.bounds) && x > west && y > south;
    node.quarters = canCut ? quarters.map((bounds) => ({ bounds })) : [];
    return undefined;
  }

  /** Undefined if they do not fit in `buffer`. */
  #gather(bounds: Bounds, buffer: Float64Array): Points | undefined {
    const held = { filled: 0, columns: XYZ };
    const add = ({ values, columns, stride }: Points, at: number): void => {
      const { filled } = held;
      held.columns = columns;
      if ((held.filled += stride) > buffer.length) return;
      for (let k = 0; k < stride; k++) buffer[filled + k] = values[at + k];
    };
    this.#scan(bounds, add, () => held.filled > buffer.length);
    return held.filled > buffer.length ? undefined : pointsOf(buffer.subarray(0, held.filled), held.columns);
  }

  #scan(bounds: Bounds, visit: (points: Points, at: number) => void, isDone?: () => boolean) {
    const [west, south, east, north] = bounds;
    const visitInside = (points: Points): void => {
      const { values, stride } = points;
      for (let at = 0; at < values.length; at += stride) {
        if (values[at] >= west && values[at] < east && values[at + 1] >= south && values[at + 1] < north) {
          visit(points, at);
        }
      }
    };
    this.source(bounds, visitInside, isDone);
  }
}
