// Colours, shading and contour intervals that suit a surface.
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
function usualSlope({ crs, display }: SurfaceFacts): number {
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

/** Values in ascending order, each with a colour. */
export type Ramp = [value: number, colour: string][];

const LAND = ['#2f6b4f', '#5a9357', '#97b566', '#d3d388', '#e6c57c', '#cf9d62', '#a9765a', '#bfa99c', '#f5f1ec'];
const SEA = ['#141c4a', '#1d3275', '#22519a', '#2874b0', '#3a96ba', '#5fb5be', '#93d0c0', '#c9e6c8', '#f3f5d8'];
const RISING = ['#fdf7dc', '#f5d67e', '#ec9a4f', '#d4574a', '#93305e', '#3b1a52'];
const BOTH_WAYS = ['#23508f', '#7fb0d5', '#f5f3ee', '#eb9c78', '#a3222c'];

const spread = (colours: string[], from: number, to: number): Ramp =>
  colours.map((colour, i) => [significant(from + ((to - from) * i) / (colours.length - 1), 12), colour]);

/** Blue below and red above. Its inner steps follow the usual change, so that a few large ones do not hide the rest. */
function aboutZero({ zRange, display }: SurfaceFacts): Ramp {
  const reach = nearestRound(Math.max(-zRange[0], zRange[1]) || 1, [1, 1.5, 2, 3, 4, 5, 6, 8]);
  const usual = Math.max(Math.abs(display.heights[1]), Math.abs(display.heights.at(-2)!));
  const inner = nearestRound(Math.min(Math.max(usual, reach / 8), reach / 2), [1, 1.5, 2, 3, 4, 5]);
  return [-reach, -inner, 0, inner, reach].map((value, i) => [value, BOTH_WAYS[i]]);
}

export const RAMPS = {
  /** Halfway between even steps and even shares of the ground, so that neither a peak nor a plain takes all the colours. */
  relief(facts: SurfaceFacts): Ramp {
    if (facts.isDifference) return aboutZero(facts);
    const { zRange, display } = facts;
    const even = spread(
      zRange[0] < 0 && display.heights.at(-2)! <= 0 ? SEA : LAND,
      zRange[0],
      zRange[1] > zRange[0] ? zRange[1] : zRange[0] + 1,
    );
    return even.map(([z, colour], i) => [
      i % (even.length - 1) === 0 ? z : significant(0.4 * z + 0.6 * display.heights[i], 12),
      colour,
    ]);
  },
  slope: (facts: SurfaceFacts): Ramp =>
    spread(
      RISING,
      0,
      Math.min(nearestRound((Math.atan(2 * usualSlope(facts) || 0.1) * 180) / Math.PI, [1, 1.5, 2, 3, 4.5, 6]), 90),
    ),
  density: ({ spacing }: SurfaceFacts): Ramp => spread(RISING, 0, nearestRound(3 / spacing ** 2, ROUND_STEPS)),
  distance: ({ spacing }: SurfaceFacts): Ramp => spread(RISING, 0, nearestRound(8 * spacing, ROUND_STEPS)),
  uncertainty: ({ quality }: SurfaceFacts): Ramp =>
    spread(RISING, 0, nearestRound(2 * (quality.standardError ?? 0) || 1, ROUND_STEPS)),
  residual({ quality }: SurfaceFacts): Ramp {
    const reach = nearestRound(quality.residuals.rms || 1, ROUND_STEPS);
    return spread(BOTH_WAYS, -reach, reach);
  },
};
