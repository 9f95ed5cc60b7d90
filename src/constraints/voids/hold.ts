// Holds each void to the heights of its rim. Heights that go beyond are compressed along an inverse hyperbolic sine, which
// is smooth and never level, so that the farthest lands on the rim's. The void's mask, convolved with a quadratic B-spline,
// fades that out at the rim.
import { contains, pad, type Bounds } from '../../core/bounds.js';
import { bucketIndex } from '../../spatial/box-index.js';
import type { Adjustment } from '../adjusted-field.js';
import type { Mask } from './find.js';
import type { Void } from './join.js';

/** A mask whose bits are read when they are first wanted. */
export type LazyMask = Omit<Mask, 'bits'> & { bits(): Uint8Array };

/** Compression starts inside the rim's range, by this share of how far the surface goes beyond it. */
const KNEE_SHARE = 1 / 3;
/** A void that runs off the survey is held gently, from this share of the rim's range past it, or a slope would end in a lip. */
const OPEN_SLACK = 0.2;
/** The B-spline reaches this many cells each way. */
const REACH = 1.5;
const FAR = 1e300;

/** Heights past `start` are compressed, the more the smaller `scale` is. */
interface Tail {
  start: number;
  scale: number;
}

function tailOf(mean: number, rim: number, farthest: number, sign: number): Tail {
  const excess = sign * (farthest - rim);
  if (!(excess > 0)) return { start: sign * Infinity, scale: 1 };
  const knee = Math.max(Math.min(KNEE_SHARE * excess, sign * (rim - mean)), 1e-9 * excess);
  // Solves scale · asinh(length / scale) = knee by fixed-point iteration.
  let scale = knee;
  for (let round = 0; round < 24; round++) scale = knee / Math.asinh((excess + knee) / scale);
  return { start: rim - sign * knee, scale };
}

/** The integral of the quadratic B-spline up to `t`. */
function stepAt(t: number): number {
  if (t > 0) return 1 - stepAt(-t);
  return t <= -1.5 ? 0 : t <= -0.5 ? (t + 1.5) ** 3 / 6 : 0.5 + t * (0.75 - (t * t) / 3);
}

const shares = [new Float64Array(8), new Float64Array(8)];
const firsts = [0, 0];

/** Writes the share of the B-spline about `position` that each cell along an axis has. Returns how many cells. */
function shareOut(axis: number, position: number, cells: number, width: number, open: number): number {
  const [isOpenBefore, isOpenAfter] = [(open >> axis) & 1, (open >> (axis + 2)) & 1];
  const first = (firsts[axis] = Math.min(Math.max(Math.floor(position - REACH * width), 0), cells - 1));
  const last = Math.max(Math.min(Math.floor(position + REACH * width), cells - 1), 0);
  let before = first === 0 && isOpenBefore ? 0 : stepAt((first - position) / width);
  for (let i = first; i <= last; i++) {
    const after = i === cells - 1 && isOpenAfter ? 1 : stepAt((i + 1 - position) / width);
    shares[axis][i - first] = after - before;
    before = after;
  }
  return last - first + 1;
}

function coverOf(mask: LazyMask, width: number, x: number, y: number): number {
  const { cell, columns, open } = mask;
  const across = shareOut(0, (x - mask.west) / cell, columns, width / cell, open);
  const up = shareOut(1, (y - mask.south) / cell, mask.rows, width / cell, open);
  const bits = mask.bits();
  let cover = 0;
  for (let j = 0; j < up; j++) {
    for (let i = 0, bit = (firsts[1] + j) * columns + firsts[0]; i < across; i++, bit++) {
      if ((bits[bit >> 3] >> (bit & 7)) & 1) cover += shares[0][i] * shares[1][j];
    }
  }
  return cover;
}

export function heldInVoids(voids: Void<LazyMask>[]): Adjustment {
  const parts = voids.flatMap(({ rim: [low, mean, high], surface, masks }) => {
    const slack = masks.some(({ open }) => open > 0) ? OPEN_SLACK * (high - low) : 0;
    const [below, above] =
      slack > 0
        ? [low - slack, high + slack].map((start) => ({ start, scale: slack }))
        : [tailOf(mean, low, surface[0], -1), tailOf(mean, high, surface[1], 1)];
    const width = masks.reduce((least, { cell }) => Math.min(least, cell), Infinity);
    return masks.map((mask) => {
      const { west, south, cell, columns, rows, open } = mask;
      const box = pad([west, south, west + columns * cell, south + rows * cell], REACH * width);
      const bounds = box.map((edge, side) => ((open >> side) & 1 ? (side < 2 ? -FAR : FAR) : edge)) as Bounds;
      return { mask, bounds, width, below, above };
    });
  });
  const index = bucketIndex(parts);
  return ({ bounds, low, high }) => {
    const found = index.search(...bounds, (i) => low < parts[i].below.start || high > parts[i].above.start);
    if (found.length === 0) return undefined;
    const near = found.sort((a, b) => a - b).map((i) => parts[i]);
    return (x, y, z) => {
      let held = z;
      for (let k = 0; k < near.length; k++) {
        const part = near[k];
        const tail = z < part.below.start ? part.below : z > part.above.start ? part.above : undefined;
        if (!tail || !contains(part.bounds, x, y)) continue;
        const cover = coverOf(part.mask, part.width, x, y);
        if (cover > 0) held += cover * (tail.start + tail.scale * Math.asinh((z - tail.start) / tail.scale) - z);
      }
      return held;
    };
  };
}
