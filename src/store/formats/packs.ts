// The names on disk in the packs' directories. Formats 1 and 2 share them, apart from a tile's and a region's.
import { deflateRawSync, inflateRawSync } from 'node:zlib';
import { listOf, record, type Codec } from '../../core/codec.js';
import { REJECTED, type Columns, type PointExtent } from '../../core/points.js';
import type { Quadrant, Root } from '../../spatial/quadtree.js';
import type { RegionShape } from '../../spatial/region.js';
import type { PointCodec } from '../../wasm/runs/runs.js';

export interface LevelIndex {
  cells: number;
  tiles: string[];
}

export const LEVEL_INDEX = record<LevelIndex>({ cells: 'cells', tiles: 'tiles' });

/** A bit for each block, row by row from the south, that has a part. Format 1 has no such record, and a part for all. */
export type TileMeta = { present: Uint8Array } | null;

const present = record<NonNullable<TileMeta>>({ present: 'present' });

export const TILE: Codec<TileMeta> = {
  write: (meta) => meta && present.write(meta),
  read: (stored) => (stored ? present.read(stored) : null),
};

/** Most of a region's corners are in it twice. Format 1 has the doubles as they are. */
const deflated: Codec<Float64Array> = {
  write: (doubles) => deflateRawSync(doubles, { level: 1 }),
  read: (stored) =>
    stored instanceof Float64Array
      ? stored
      : new Float64Array(new Uint8Array(inflateRawSync(stored as Uint8Array)).buffer),
};

export const REGION = record<RegionShape>({ edges: ['edges', deflated], radius: 'radius' });

export interface TreeTop {
  root: Root;
  subtrees: Quadrant[];
}

export const TREE_TOP = record<TreeTop>({
  root: ['root', record<Root>({ west: 'west', south: 'south', side: 'side' })],
  subtrees: 'subtrees',
});

export interface Run extends PointExtent {
  name: string;
}

export const CATALOGUE_OF_RUNS = listOf(
  record<Run>({ name: 'name', count: 'count', bounds: 'bounds', zRange: 'zRange', mostWeight: 'mostWeight' }),
);

export interface RunMeta {
  columns: Columns;
  codec: PointCodec | null;
  /** Around each bucket, from the run's south-west corner. A job keeps them all at hand, so they are single precision. */
  boxes: Float32Array;
  /** The last part has every point whose hash is at most this. */
  sampledTo: number;
}

const run = record<Omit<RunMeta, 'columns'> & { stride: number; columns?: Columns }>({
  stride: 'stride',
  columns: 'columns',
  codec: 'codec',
  boxes: 'boxes',
  sampledTo: 'sampledTo',
});

/** The only runs that a finished store keeps are of rejected points, and those do not name their columns. */
export const RUN: Codec<RunMeta> = {
  write: ({ columns, ...rest }) =>
    run.write({ ...rest, stride: columns.length, columns: columns === REJECTED ? undefined : columns }),
  read: (stored) => ({ columns: REJECTED, ...run.read(stored) }),
};
