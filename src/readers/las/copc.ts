/*
 * COPC is LAZ in which each chunk holds the points of one node of an octree. Its info record gives the root's cube and the
 * first page of the hierarchy. A page is a list of entries of 32 bytes:
 *
 *   level, x, y, z (int32 each) | offset (uint64) | bytes (int32) | points (int32), or -1 if the entry is a further page
 */
import type { Bounds } from '../../core/bounds.js';
import { readRange } from '../../system/files.js';
import { RECORD, type LasHeader } from './header.js';

const INFO_BYTES = 56;
const ENTRY_BYTES = 32;
const MOST_HIERARCHY_BYTES = 2 ** 26;

/** The square of each node, by where its chunk starts. Empty if the file is not COPC, or its hierarchy is damaged. */
export function readNodeSquares(file: number, size: number, { records }: LasHeader): Map<number, Bounds> {
  const squares = new Map<number, Bounds>();
  const info = records.get(RECORD.copc);
  if (!info || info.length < INFO_BYTES) return squares;
  const halfSide = info.readDoubleLE(24);
  const [west, south] = [0, 8].map((at) => info.readDoubleLE(at) - halfSide);
  const pages = [[Number(info.readBigUInt64LE(40)), Number(info.readBigUInt64LE(48))]];
  let total = 0;
  for (const [start, bytes] of pages) {
    // Pages that lead in a circle soon outgrow the file.
    total += bytes;
    if (bytes < 0 || start + bytes > size || total > Math.min(size, MOST_HIERARCHY_BYTES)) return new Map();
    const page = readRange(file, start, bytes);
    for (let at = 0; at + ENTRY_BYTES <= page.length; at += ENTRY_BYTES) {
      const [level, column, row, length, points] = [0, 4, 8, 24, 28].map((field) => page.readInt32LE(at + field));
      const offset = Number(page.readBigUInt64LE(at + 16));
      const side = (2 * halfSide) / 2 ** level;
      const [x, y] = [west + column * side, south + row * side];
      if (points === -1) pages.push([offset, length]);
      else if (points > 0) squares.set(offset, [x, y, x + side, y + side]);
    }
  }
  return squares;
}
