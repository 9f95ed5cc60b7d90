import type { Layer } from '../../surface/layers.js';
import type { SurfaceFacts } from '../../surface/surface.js';
import { reliefOf } from '../../surface/symbology.js';
import type { Pixels } from './image.js';

/** Single precision must cut the relief into at least this many steps. */
const FEWEST_STEPS = 2 ** 14;
/** A level surface has no relief to lose, but should keep this much. */
const LEVEL_STEP = 1e-3;

/** Whether Float32 would lose the layer's relief, as it would that of absolute gravity. */
export function needsDoubles(facts: SurfaceFacts, layer: Layer): boolean {
  if (layer !== 'height') return false;
  const [low, high] = facts.zRange;
  const step = 2 ** Math.max(Math.floor(Math.log2(Math.max(Math.abs(low), Math.abs(high)))) - 23, -149);
  return high > low ? reliefOf(facts) < FEWEST_STEPS * step : step > LEVEL_STEP;
}

/** The shortest digits that give back the same single-precision number, or all that a double is sure of. */
export function digitsOf(pixels: Pixels, i: number): number {
  const value = pixels[i];
  if (pixels instanceof Float64Array) return Number(value.toPrecision(15));
  const short = Number(value.toPrecision(7));
  return Math.fround(short) === value ? short : Number(value.toPrecision(9));
}
