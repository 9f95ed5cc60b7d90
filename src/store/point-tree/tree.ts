import { join } from 'node:path';
import { LRUCache } from 'lru-cache';
import { intersects, squaredDistanceToBox, type Bounds } from '../../core/bounds.js';
import type { Codec } from '../../core/codec.js';
import { pointsOf, XYZ, type PointList, type Points } from '../../core/points.js';
import { BoxTree, type Query } from '../../spatial/box-tree.js';
import { boundsOfQuadrant, childrenOf, type Quadrant, type Root } from '../../spatial/quadtree.js';
import { TREE_TOP, type TreeTop } from '../formats/packs.js';
import * as version1 from '../formats/tree-nodes-1.js';
import { draftFolder, pointTreeFolder, type JobFolders } from '../layout.js';
import { PackReader, writePack } from '../pack.js';
import { CHILD_ELSEWHERE, childNumbersOf, decodeNode, encodeMerged, MARK, MERGED_SIDE, Merger } from './nodes.js';
import { NO_CHILD, residualBoundOf } from './nodes.js';

// Each file is a pack of nodes with its root last. The file "top" joins those that the tasks wrote.
const TOP = 'top';
const SEARCHES_UNINDEXED = 24;

const fileOf = (folders: JobFolders, quadrant?: Quadrant): string =>
  join(pointTreeFolder(folders), quadrant?.join('_') ?? TOP);

/** The top file, and how to tell the others from it. */
export function treeFiles(folders: JobFolders): [string, Codec<TreeTop>, (meta: TreeTop) => string[]] {
  return [fileOf(folders), TREE_TOP, ({ subtrees }) => subtrees.map((quadrant) => fileOf(folders, quadrant))];
}

export function writeSubtree(folders: JobFolders, quadrant: Quadrant, records: Uint8Array[]): Promise<void> {
  return writePack(fileOf(folders, quadrant), draftFolder(folders.store), null, records);
}

/** Writes the nodes above the subtrees of `quadrants`. */
export function writeTreeTop(folders: JobFolders, root: Root, quadrants: Quadrant[]): Promise<void> {
  const packs = new PackReader();
  const records: Uint8Array[] = [];
  const build = (quadrant: Quadrant, within: Quadrant[]): { number: number; marks?: Float32Array } => {
    if (within.length === 0) return { number: NO_CHILD };
    if (within[0][0] === quadrant[0]) {
      const pack = packs.open(fileOf(folders, quadrant));
      return { number: CHILD_ELSEWHERE, marks: decodeNode(packs.read(pack, pack.checksums.length - 1)).marks };
    }
    const quarters = childrenOf(quadrant).map(([depth, column, row]) =>
      build(
        [depth, column, row],
        within.filter(([deeper, i, j]) => i >> (deeper - depth) === column && j >> (deeper - depth) === row),
      ),
    );
    const merger = new Merger();
    quarters.forEach((child, quarter) => child.marks && merger.addAll(quarter, child.marks));
    const marks = merger.finish();
    return { number: records.push(encodeMerged({ children: quarters.map(({ number }) => number), marks })) - 1, marks };
  };
  try {
    build([0, 0, 0], quadrants);
  } finally {
    packs.close();
  }
  return writePack(fileOf(folders), draftFolder(folders.store), TREE_TOP.write({ root, subtrees: quadrants }), records);
}

interface Link {
  file: string;
  /** Absent for the file's root. */
  part?: number;
  quadrant: Quadrant;
  bounds: Bounds;
  key: string;
}

interface Loaded {
  children: Link[];
  marks: Float32Array;
  /** A leaf's marks, once they have been searched, how often, and their index if that is often. */
  points?: Points;
  searches: number;
  index?: BoxTree;
}

function residualsIn(marks: Float32Array, [west, south, east]: Bounds): Points {
  const values = new Float64Array((3 * marks.length) / MARK);
  for (let at = 0, to = 0; at < marks.length; at += MARK, to += 3) {
    values[to] = west + marks[at] * (east - west);
    values[to + 1] = south + marks[at + 1] * (east - west);
    values[to + 2] = marks[at + 3];
  }
  return pointsOf(values, XYZ);
}

/** Searches the points of a store. A search merges those that are less than its `detail` apart, where that is quicker. */
export class PointTree {
  readonly #nodes = new LRUCache<string, Loaded>({
    maxSize: 16 * 2 ** 20,
    sizeCalculation: ({ marks }) => 1024 + 3 * marks.byteLength,
  });
  /** The quadrants that have a file of their own. Together they hold all the points. */
  readonly subtrees: Quadrant[];
  readonly #root: Root;
  readonly #top: Link;
  readonly #decode: typeof decodeNode;

  constructor(
    private readonly packs: PackReader,
    private readonly folders: JobFolders,
    formatVersion: number,
  ) {
    this.#decode = formatVersion === 1 ? version1.decodeNode : decodeNode;
    const { meta, checksums } = packs.open(fileOf(folders), TREE_TOP);
    this.subtrees = meta.subtrees;
    this.#root = meta.root;
    this.#top = this.#link(fileOf(folders, checksums.length === 0 ? [0, 0, 0] : undefined), [0, 0, 0]);
  }

  /** Adds to `list` the x, y, count and mean residual of the marks in `box`. */
  collect(box: Bounds, detail: number, list: PointList, link = this.#top): void {
    if (!intersects(link.bounds, box)) return;
    const { children, marks } = this.#load(link);
    const [west, south, east] = link.bounds;
    if (children.length > 0 && east - west > MERGED_SIDE * detail) {
      for (const child of children) this.collect(box, detail, list, child);
      return;
    }
    const mark = new Float64Array(MARK);
    for (let at = 0; at < marks.length; at += MARK) {
      mark[0] = west + marks[at] * (east - west);
      mark[1] = south + marks[at + 1] * (east - west);
      if (mark[0] < box[0] || mark[0] > box[2] || mark[1] < box[1] || mark[1] > box[3]) continue;
      mark[2] = marks[at + 2];
      mark[3] = marks[at + 3];
      list.add(mark);
    }
  }

  /** The distance to the nearest point, or `limit` if that is less. */
  distance(x: number, y: number, detail: number, limit = Infinity, link = this.#top): number {
    const { children, marks } = this.#load(link);
    const [west, south, east] = link.bounds;
    const side = east - west;
    if (children.length > 0 && side > MERGED_SIDE * detail) {
      const gapTo = ({ bounds }: Link): number => Math.sqrt(squaredDistanceToBox(x, y, bounds));
      const first = children.reduce((best, child) => (gapTo(child) < gapTo(best) ? child : best));
      let nearest = gapTo(first) < limit ? this.distance(x, y, detail, limit, first) : limit;
      for (const child of children) {
        if (child !== first && gapTo(child) < nearest) nearest = this.distance(x, y, detail, nearest, child);
      }
      return nearest;
    }
    const u = (x - west) / side;
    const v = (y - south) / side;
    let least = Infinity;
    for (let at = 0; at < marks.length; at += MARK) {
      const squared = (marks[at] - u) * (marks[at] - u) + (marks[at + 1] - v) * (marks[at + 1] - v);
      if (squared < least) least = squared;
    }
    return Math.min(Math.sqrt(least) * side, limit);
  }

  /** Offers `query` the points within its limit, with their residuals as their heights. */
  search(query: Query, link = this.#top): void {
    const gapTo = ({ bounds }: Link): number => squaredDistanceToBox(query.x, query.y, bounds);
    const loaded = this.#load(link);
    const { children, marks } = loaded;
    if (children.length === 0) {
      const points = (loaded.points ??= residualsIn(marks, link.bounds));
      if (++loaded.searches > SEARCHES_UNINDEXED) (loaded.index ??= new BoxTree(points)).search(query);
      else query.take(points, 0, points.values.length);
      return;
    }
    const first = children.reduce((best, child) => (gapTo(child) < gapTo(best) ? child : best));
    if (gapTo(first) <= query.limit) this.search(query, first);
    for (const child of children) if (child !== first && gapTo(child) <= query.limit) this.search(query, child);
  }

  /** Offers `take` the points of a subtree whose residuals are larger in size than `least`, which may rise meanwhile. */
  outliers(subtree: Quadrant, least: () => number, take: (x: number, y: number, residual: number) => void): void {
    const pack = this.packs.open(fileOf(this.folders, subtree));
    const hasHeaders = this.#decode === decodeNode;
    const visit = (quadrant: Quadrant, part: number): void => {
      const record = this.packs.read(pack, part);
      const children = hasHeaders ? childNumbersOf(record) : this.#decode(record).children;
      if (children.some((child) => child !== NO_CHILD)) {
        childrenOf(quadrant).forEach((quarter, i) => children[i] !== NO_CHILD && visit(quarter, children[i]));
      } else if (!hasHeaders || residualBoundOf(record) > least()) {
        const { values } = residualsIn(this.#decode(record).marks, boundsOfQuadrant(this.#root, quadrant));
        for (let at = 0; at < values.length; at += 3)
          if (Math.abs(values[at + 2]) > least()) take(values[at], values[at + 1], values[at + 2]);
      }
    };
    visit(subtree, pack.checksums.length - 1);
  }

  #link(file: string, quadrant: Quadrant, part?: number): Link {
    return { file, part, quadrant, bounds: boundsOfQuadrant(this.#root, quadrant), key: quadrant.join() };
  }

  #load({ file, part, quadrant, key }: Link): Loaded {
    let loaded = this.#nodes.get(key);
    if (!loaded) {
      const pack = this.packs.open(file);
      const { children, marks } = this.#decode(this.packs.read(pack, part ?? pack.checksums.length - 1));
      const links = childrenOf(quadrant).flatMap((quarter, i) => {
        if (children[i] === CHILD_ELSEWHERE) return this.#link(fileOf(this.folders, quarter), quarter);
        return children[i] === NO_CHILD ? [] : this.#link(file, quarter, children[i]);
      });
      this.#nodes.set(key, (loaded = { children: links, marks, searches: 0 }));
    }
    return loaded;
  }
}
