// Adjustments that depend on the height alone.
import type { Adjust, Adjustment } from './adjusted-field.js';

/** Within `knee` of a limit the surface bends to meet it level. */
export interface Limits {
  floor?: number;
  ceiling?: number;
  knee: number;
}

/** As shares of the points' range: where the surface starts to be held back beyond it, and how much farther it may go. */
const FREE_SHARE = 0.1;
const HELD_SHARE = 0.1;

export const exponential: Adjustment = () => (_x, _y, z) => Math.exp(z);

/** The cubic from 0, level, to `knee`, at a slope of 1. */
function eased(rise: number, knee: number): number {
  return rise <= 0 ? 0 : (rise * rise * (2 - rise / knee)) / knee;
}

export function withinLimits({ floor = -Infinity, ceiling = Infinity, knee }: Limits): Adjustment {
  const adjust: Adjust = (_x, _y, z) =>
    z < floor + knee ? floor + eased(z - floor, knee) : z > ceiling - knee ? ceiling - eased(ceiling - z, knee) : z;
  return ({ low, high }) => (low < floor + knee || high > ceiling - knee ? adjust : undefined);
}

/** Keeps the surface from running away beside the last points. */
export function nearRange([lowest, highest]: [number, number]): Adjustment {
  const [free, held] = [FREE_SHARE, HELD_SHARE].map((share) => share * (highest - lowest));
  const [from, to] = [lowest - free, highest + free];
  // The algebraic sigmoid, which unlike tanh never becomes a level shelf.
  const squeezed = (excess: number): number => excess / Math.sqrt(1 + (excess / held) ** 2);
  const adjust: Adjust = (_x, _y, z) => (z < from ? from + squeezed(z - from) : z > to ? to + squeezed(z - to) : z);
  return ({ low, high }) => (low < from || high > to ? adjust : undefined);
}
