import type { LowestGrid } from '../lowest-grid.js';
import { GROUND } from './flags.js';

/** In cells: how far a plane looks for ground. */
export const REACH = 5;
/** In squared cells. It levels a plane across a line of points. */
const DAMPING = 0.03;
/** Neighbours on one side of a cliff differ by no more than this and their distance apart. */
const LEAST_STEP = 0.5;

const nearest = new Int32Array(32);

/** The plane through the nearest ground, weighted by inverse squared distance. Each `fit` replaces the last. */
export class LocalPlane {
  /** At the place that it was fitted at. */
  height = 0.5;
  slopeX = 0.5;
  slopeY = 0.5;
  /** The RMS distance of its points from it, which is large where the ground is rough or broken. */
  misfit = 0.5;

  /** It takes the first `most` ground cells of `steps`. With `isOneSided`, only those that no cliff parts from the place. */
  constructor(
    private readonly grid: LowestGrid,
    private readonly steps: Int32Array,
    private readonly most: number,
    private readonly isOneSided = false,
  ) {}

  get slope(): number {
    return Math.sqrt(this.slopeX * this.slopeX + this.slopeY * this.slopeY);
  }

  /** Returns how many points it has. */
  fit(cell: number, x: number, y: number, z: number): number {
    const { grid, isOneSided } = this;
    const { east, north, heights } = grid;
    const area = grid.cell * grid.cell;
    // prettier-ignore
    let count = 0, sum = 0, u = 0, v = 0, h = 0, uu = 0, uv = 0, vv = 0, uh = 0, vh = 0, hh = 0;
    const found = this.#gather(cell);
    for (let i = 0; i < found; i++) {
      const other = nearest[i];
      const dx = east[other] - x;
      const dy = north[other] - y;
      const dz = heights[other] - z;
      const squared = dx * dx + dy * dy;
      if (isOneSided && Math.abs(dz) > LEAST_STEP && Math.abs(dz) > LEAST_STEP + Math.sqrt(squared)) continue;
      const weight = 1 / (squared + area / 2);
      count++;
      sum += weight;
      u += weight * dx;
      v += weight * dy;
      h += weight * dz;
      uu += weight * dx * dx;
      uv += weight * dx * dy;
      vv += weight * dy * dy;
      uh += weight * dx * dz;
      vh += weight * dy * dz;
      hh += weight * dz * dz;
    }
    if (count === 0) return 0;
    const share = 1 / sum;
    u *= share;
    v *= share;
    h *= share;
    uu = uu * share - u * u + DAMPING * area;
    vv = vv * share - v * v + DAMPING * area;
    uv = uv * share - u * v;
    uh = uh * share - u * h;
    vh = vh * share - v * h;
    const scale = 1 / (uu * vv - uv * uv);
    const a = (this.slopeX = (vv * uh - uv * vh) * scale);
    const b = (this.slopeY = (uu * vh - uv * uh) * scale);
    this.height = z + h - a * u - b * v;
    this.misfit = Math.sqrt(Math.max(hh * share - h * h - a * uh - b * vh - DAMPING * area * (a * a + b * b), 0));
    return count;
  }

  /** With no branch on a flag, as under trees none could be predicted. */
  #gather(cell: number): number {
    const { steps, most } = this;
    const { flags } = this.grid;
    let found = 0;
    for (let i = 0; i < steps.length && found < most; i++) {
      nearest[found] = cell + steps[i];
      found += (flags[cell + steps[i]] & GROUND) >> 1;
    }
    return found;
  }

  /** At the cell's own point. */
  fitAt(cell: number): number {
    const { east, north, heights } = this.grid;
    return this.fit(cell, east[cell], north[cell], heights[cell]);
  }
}

/** The steps to a cell itself, and those within `radius`. */
export const withItself = (grid: LowestGrid, radius: number): Int32Array => Int32Array.of(0, ...grid.around(radius));
