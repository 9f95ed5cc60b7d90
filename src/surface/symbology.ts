// Shading and contour intervals that suit a surface.
import { refuse } from '../core/errors.js';
import { nearestRound, significant } from '../core/numbers.js';
import { grouped } from '../core/words.js';
import { groundScale } from '../crs/crs.js';
import type { SurfaceFacts } from './surface.js';

export const ROUND_STEPS = [1, 2, 5];
/** Hillshading shows ground best at about this rise over run. */
const SHADED_SLOPE = 0.35;
const CONTOUR_PIXELS = 14;

export function reliefOf({ zRange, quality }: SurfaceFacts): number {
  const [low, high] = [zRange, quality.surfaceRange]
    .flat()
    .reduce(([least, most], z) => [Math.min(least, z), Math.max(most, z)], [Infinity, -Infinity]);
  return high - low;
}

/** The rise over run that a tenth of the ground is steeper than. */
export function usualSlope({ crs, display }: SurfaceFacts): number {
  return display.steepness / Math.abs(groundScale(crs, 0)[1]);
}

export function flatteringExaggeration(facts: SurfaceFacts): number {
  return usualSlope(facts) > 1e-9 ? nearestRound(SHADED_SLOPE / usualSlope(facts), [1, 1.5, 2, 3, 5]) : 1;
}

/** 1, unless true shading would be blank or black, as it is when z is no height in the units of x and y. */
export function neededExaggeration(facts: SurfaceFacts): number {
  return usualSlope(facts) < 0.02 || usualSlope(facts) > 5 ? flatteringExaggeration(facts) : 1;
}

/** A round interval for about 20 contours, or for pixels of a size, one that sets them well apart on steep ground. */
export function contourInterval(facts: SurfaceFacts, pixel?: number): number {
  const relief = reliefOf(facts) || 1;
  const wanted = pixel === undefined ? relief / 20 : CONTOUR_PIXELS * pixel * facts.display.steepness;
  return nearestRound(Math.min(Math.max(wanted, relief / 1000), relief / 14), ROUND_STEPS);
}

export const MOST_TILE_CONTOURS = 2000;

export function requireInterval(facts: SurfaceFacts, interval: number, most: number, name: string): number {
  if (reliefOf(facts) / interval <= most) return interval;
  const least = significant(reliefOf(facts) / most, 2);
  refuse(`${name} ${interval} gives over ${grouped(most)} contours. Use more than ${least}.`);
}
