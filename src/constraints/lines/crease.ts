// The surface in the band along the breaklines: a Shepard blend of their segments' banks, whose weights are infinite on a
// line. So it passes through each line, and has that line's own slope on either side. It fades into the fitted surface.
import type Flatbush from 'flatbush';
import type { Bounds } from '../../core/bounds.js';
import type { Adjustment } from '../adjusted-field.js';
import { ALONG, BANK_ROW, LEFT, REACH, RIGHT } from './banks.js';
import { segmentIndex } from './segments.js';

/** Rows of `fitBanks`, and an index of the bands that they reach. */
export interface Banks {
  rows: Float64Array;
  index: Flatbush;
}

export const indexedBanks = (rows: Float64Array): Banks => ({
  rows,
  index: segmentIndex(rows, BANK_ROW, (at) => rows[at + REACH]),
});

/** Within this share of the reach, the fitted surface has no part. */
const CORE = 0.5;
/** A segment's weight in line with it, as a share of its weight beside it. Its crease must not run on past its ends. */
const IN_LINE = 0.02;

/** 1 up to `CORE`, and smoothly down to 0 at 1. */
function taper(share: number): number {
  const t = Math.min(Math.max((1 - share) / (1 - CORE), 0), 1);
  return t * t * (3 - 2 * t);
}

/** `banksNear` gives the banks that may reach a box, always in the same order. */
export function creased(banksNear: (bounds: Bounds) => Banks[], widest: number): Adjustment {
  return ({ bounds, cell }) => {
    // At a coarse level of detail a band is narrower than a pixel.
    const near = cell > widest ? [] : banksNear(bounds).filter(({ index }) => index.search(...bounds).length > 0);
    return near.length > 0 ? (x, y, z) => heightAmong(near, x, y, z) : undefined;
  };
}

function heightAmong(near: Banks[], x: number, y: number, z: number): number {
  let [total, sum, nearest, least] = [0, 0, 1, 0];
  for (const { rows, index } of near) {
    for (const number of index.search(x, y, x, y).sort((a, b) => a - b)) {
      const at = BANK_ROW * number;
      const byX = rows[at + 3] - rows[at];
      const byY = rows[at + 4] - rows[at + 1];
      const length = Math.sqrt(byX * byX + byY * byY);
      const along = (byX * (x - rows[at]) + byY * (y - rows[at + 1])) / length;
      const off = (byX * (y - rows[at + 1]) - byY * (x - rows[at])) / length;
      const foot = Math.min(Math.max(along, 0), length);
      const squared = off * off + (along - foot) ** 2;
      const distance = Math.sqrt(squared);
      const reach = rows[at + REACH];
      if (distance >= reach) continue;
      const onLine = rows[at + 2] + (foot / length) * (rows[at + 5] - rows[at + 2]);
      if (distance < 1e-9 * reach) return onLine;
      const side = at + (off > 0 ? LEFT : RIGHT);
      const beside = ((off * off) / squared) * taper(distance / rows[side + 2]);
      const inLine = IN_LINE * taper(distance / Math.min(rows[at + LEFT + 2], rows[at + RIGHT + 2]));
      // As the integral of 1 / distance⁴ along the segment, so that cutting it up changes little.
      const weight = ((beside + inLine) * length) / (squared * distance * (distance + length));
      total += weight;
      sum +=
        weight *
        (onLine + rows[at + ALONG] * (along - foot) + rows[side] * Math.abs(off) + rows[side + 1] * off * off - z);
      nearest = Math.min(nearest, distance / reach);
      least += (1e-6 * taper(distance / reach)) / reach ** 3;
    }
  }
  return total > 0 ? z + (taper(nearest) * sum) / (total + least) : z;
}
