// A PMTiles version 3 archive, streamed: space for the header and root directory, the tiles, the metadata, the leaves.
import { gzipSync } from 'node:zlib';
import { zxyToTileId } from 'pmtiles';
import type { AtomicFile } from '../../system/files.js';
import { extensionOf } from './layers.js';
import type { MapFrame, MapTile } from './mercator.js';
import type { LayerDescription } from './tilejson.js';

const HEADER_BYTES = 127;
/** Readers fetch this much first, and the root must lie within it. */
const FIRST_FETCH = 16384;
const ROOT_ENTRIES = 1500;
const LEAST_LEAF_ENTRIES = 4096;
const [NO_COMPRESSION, GZIP] = [1, 2];
const [VECTOR, PNG] = [1, 2];

/** With a `run` of 0 it points to a leaf directory. */
interface Entry {
  id: number;
  offset: number;
  length: number;
  run: number;
}

/** The tiles that touch the surface, in the archive's order: zoom by zoom, along a Hilbert curve. */
export function* tilesInOrder(frame: MapFrame, maxzoom: number): Iterable<MapTile> {
  function* descend(tile: MapTile, zoom: number): Iterable<MapTile> {
    if (!frame.touches(tile)) return;
    if (tile.z === zoom) {
      yield tile;
      return;
    }
    const children = [0, 1, 2, 3].map((i) => ({ z: tile.z + 1, x: 2 * tile.x + (i & 1), y: 2 * tile.y + (i >> 1) }));
    for (const child of children.sort((a, b) => idOf(a) - idOf(b))) yield* descend(child, zoom);
  }
  for (let zoom = 0; zoom <= maxzoom; zoom++) yield* descend({ z: 0, x: 0, y: 0 }, zoom);
}

const idOf = ({ z, x, y }: MapTile): number => zxyToTileId(z, x, y);

function encodeDirectory(entries: Entry[]): Buffer {
  const follows = (entry: Entry, i: number): boolean =>
    i > 0 && entry.offset === entries[i - 1].offset + entries[i - 1].length;
  const numbers = [
    entries.length,
    ...entries.map(({ id }, i) => id - (entries[i - 1]?.id ?? 0)),
    ...entries.map(({ run }) => run),
    ...entries.map(({ length }) => length),
    ...entries.map((entry, i) => (follows(entry, i) ? 0 : entry.offset + 1)),
  ];
  const bytes: number[] = [];
  for (let number of numbers) {
    for (; number >= 128; number = Math.floor(number / 128)) bytes.push(128 + (number % 128));
    bytes.push(number);
  }
  return gzipSync(Uint8Array.from(bytes));
}

/** `most` is an upper limit on the number of tiles. Returns how many were written. */
export async function writePmtiles(
  file: AtomicFile,
  layer: LayerDescription,
  most: number,
  tiles: AsyncIterable<{ tile: MapTile; bytes: Uint8Array; isEmpty: boolean }>,
): Promise<number> {
  const isVector = extensionOf(layer.name) === 'pbf';
  const leafEntries = Math.max(LEAST_LEAF_ENTRIES, Math.ceil(most / ROOT_ENTRIES));
  const leaves: Buffer[] = [];
  const pointers: Entry[] = [];
  let entries: Entry[] = [];
  let leafBytes = 0;
  let count = 0;
  const closeLeaf = (): void => {
    const leaf = encodeDirectory(entries);
    pointers.push({ id: entries[0].id, offset: leafBytes, length: leaf.length, run: 0 });
    leaves.push(leaf);
    leafBytes += leaf.length;
    entries = [];
  };
  file.length = FIRST_FETCH;
  for await (const { tile, bytes, isEmpty } of tiles) {
    // An archive may not be empty.
    if (isEmpty && count > 0) continue;
    const stored = isVector ? gzipSync(bytes) : bytes;
    entries.push({ id: idOf(tile), offset: file.length - FIRST_FETCH, length: stored.length, run: 1 });
    file.append(stored);
    if (++count % leafEntries === 0) closeLeaf();
  }
  if (count > ROOT_ENTRIES && entries.length > 0) closeLeaf();
  const root = encodeDirectory(count > ROOT_ENTRIES ? pointers : entries);
  const { bounds, center, minzoom, maxzoom, ...rest } = layer;
  const metadata = gzipSync(JSON.stringify(rest));
  const tileBytes = file.length - FIRST_FETCH;
  const sections = [
    HEADER_BYTES,
    root.length,
    file.length,
    metadata.length,
    file.length + metadata.length,
    leafBytes,
    FIRST_FETCH,
    tileBytes,
  ];
  for (const part of [metadata, ...leaves]) file.append(part);

  const header = Buffer.alloc(HEADER_BYTES);
  header.write('PMTiles\x03', 'latin1');
  [...sections, count, count, count].forEach((value, i) => header.writeBigUInt64LE(BigInt(value), 8 + 8 * i));
  const isClustered = 1;
  header.set([isClustered, GZIP, isVector ? GZIP : NO_COMPRESSION, isVector ? VECTOR : PNG, minzoom, maxzoom], 96);
  bounds.forEach((degrees, i) => header.writeInt32LE((i < 2 ? Math.floor : Math.ceil)(degrees * 1e7), 102 + 4 * i));
  header[118] = center[2];
  [0, 1].forEach((i) => header.writeInt32LE(Math.round(center[i] * 1e7), 119 + 4 * i));
  file.writeAt(Buffer.concat([header, root]), 0);
  return count;
}
