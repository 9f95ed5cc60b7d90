// The ASPRS classes of lidar points.

import type { ReadOptions } from '../options.js';

export type ClassChoice = number[] | 'all' | 'all but noise';

/** Ground, the key points that thinning takes out of it, and the sea bed. */
export const GROUND = [2, 8, 40];
export const NOISE = [7, 18];
export const OVERLAP = 12;

/** Undefined for the default: ground, or if there is none, all but noise. A filter that classifies ignores the classes. */
export function classChoiceOf({ classes, ground, top }: ReadOptions): ClassChoice | undefined {
  return classes ?? (ground || top ? 'all but noise' : undefined);
}

export const CLASS_NAMES: Record<number, string | undefined> = {
  0: 'never classified',
  1: 'unclassified',
  2: 'ground',
  3: 'low vegetation',
  4: 'medium vegetation',
  5: 'high vegetation',
  6: 'building',
  7: 'low noise',
  8: 'key points',
  9: 'water',
  10: 'rail',
  11: 'road',
  12: 'overlap',
  13: 'guard wire',
  14: 'conductor',
  15: 'tower',
  16: 'connector',
  17: 'bridge deck',
  18: 'high noise',
  19: 'overhead structure',
  20: 'ignored ground',
  21: 'snow',
  22: 'temporal exclusion',
  40: 'sea bed',
  41: 'water surface',
  42: 'derived water surface',
  43: 'submerged object',
  44: 'charted object',
  45: 'water column',
};
