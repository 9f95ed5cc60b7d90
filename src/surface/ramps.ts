// The colours of each layer, and of the ramps that a user can ask for.
import { refuse } from '../core/errors.js';
import { nearestRound, significant } from '../core/numbers.js';
import type { SurfaceFacts } from './surface.js';
import { ROUND_STEPS, usualSlope } from './symbology.js';

/** Values in ascending order, each with a colour. */
export type Ramp = [value: number, colour: string][];

const LAND = ['#2f6b4f', '#5a9357', '#97b566', '#d3d388', '#e6c57c', '#cf9d62', '#a9765a', '#bfa99c', '#f5f1ec'];
const SEA = ['#141c4a', '#1d3275', '#22519a', '#2874b0', '#3a96ba', '#5fb5be', '#93d0c0', '#c9e6c8', '#f3f5d8'];
const RISING = ['#fdf7dc', '#f5d67e', '#ec9a4f', '#d4574a', '#93305e', '#3b1a52'];
const BOTH_WAYS = ['#23508f', '#7fb0d5', '#f5f3ee', '#eb9c78', '#a3222c'];
/** Its middle is not white, so that points that agree with the surface still show. */
const RESIDUAL = ['#16307a', '#2f7bc4', '#8fd0e8', '#fdf6b8', '#fbb35c', '#e34a2b', '#860c24'];
/** Residuals largely cancel in a mean, so most of the colours go to the small ones. */
const RESIDUAL_STOPS = [-1, -0.35, -0.1, 0, 0.1, 0.35, 1];

const PALETTES = { land: LAND, sea: SEA, anomaly: BOTH_WAYS, heat: RISING, grey: ['#1c1c1c', '#fafafa'] };
export const PALETTE_NAMES = Object.keys(PALETTES) as (keyof typeof PALETTES)[];

/** What is left out is as the layer has it. */
export interface Colouring {
  ramp?: keyof typeof PALETTES;
  min?: number;
  max?: number;
}

const spread = (colours: string[], from: number, to: number): Ramp =>
  colours.map((colour, i) => [significant(from + ((to - from) * i) / (colours.length - 1), 12), colour]);

/** Blue below and red above. Its inner steps follow the usual change, so that a few large ones do not hide the rest. */
function aboutZero({ zRange, display }: SurfaceFacts): Ramp {
  const reach = nearestRound(Math.max(-zRange[0], zRange[1]) || 1, [1, 1.5, 2, 3, 4, 5, 6, 8]);
  const usual = Math.max(Math.abs(display.heights[1]), Math.abs(display.heights.at(-2)!));
  const inner = nearestRound(Math.min(Math.max(usual, reach / 8), reach / 2), [1, 1.5, 2, 3, 4, 5]);
  return [-reach, -inner, 0, inner, reach].map((value, i) => [value, BOTH_WAYS[i]]);
}

const RAMPS = {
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
    return RESIDUAL_STOPS.map((share, i) => [significant(share * reach, 12), RESIDUAL[i]]);
  },
};

/** For the residuals of single points. */
export function pointRampOf({ quality }: SurfaceFacts): Ramp {
  const reach = 3 * nearestRound(quality.residuals.rms || 1, ROUND_STEPS);
  return spread(RESIDUAL, -reach, reach);
}

type ColouredLayer = keyof typeof RAMPS;

export const isColoured = (layer: string): layer is ColouredLayer => Object.hasOwn(RAMPS, layer);

/** A ramp that runs both ways keeps its middle at zero, if that is in its range. */
export function rampOf(facts: SurfaceFacts, layer: ColouredLayer, { ramp, min, max }: Colouring = {}): Ramp {
  const own = RAMPS[layer](facts);
  const colours = ramp ? PALETTES[ramp] : own.map(([, colour]) => colour);
  const isTwoWay = ramp ? ramp === 'anomaly' : layer === 'residual' || (layer === 'relief' && !!facts.isDifference);
  const isRanged = min !== undefined || max !== undefined;
  if (!isRanged && (!ramp || (!isTwoWay && colours.length === own.length)))
    return own.map(([value], i) => [value, colours[i]]);
  let [low, high] = [own[0][0], own.at(-1)![0]];
  if (isTwoWay && low < 0 && high > 0) [low, high] = [Math.min(low, -high), Math.max(-low, high)];
  [low, high] = [min ?? low, max ?? high];
  if (!(significant(low, 9) < significant(high, 9))) refuse(`min must be below max, and they are ${low} and ${high}.`);
  if (!isTwoWay || low >= 0 || high <= 0) return spread(colours, low, high);
  const shares = ramp ? spread(colours, -1, 1) : own.map(([value]) => [value / own.at(-1)![0]]);
  return shares.map(([share], i) => [significant(share * (share < 0 ? -low : high), 12), colours[i]]);
}
