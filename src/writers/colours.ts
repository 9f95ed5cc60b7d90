import type { Ramp } from '../surface/ramps.js';

const RAMP_STEPS = 1024;
/** The hillshade of level ground. */
const LEVEL_SHADE = 255 * Math.SQRT1_2;

/** Writes red, green, blue and alpha for each value, lit by its hillshade if there are any. NaN is transparent. */
export function paint(ramp: Ramp, values: ArrayLike<number>, colours: Uint8Array, shades?: Float64Array): void {
  const table = tableOf(ramp);
  const [low, high] = [ramp[0][0], ramp.at(-1)![0]];
  const scale = (RAMP_STEPS - 1) / (high - low);
  colours.fill(0);
  for (let i = 0; i < values.length; i++) {
    if (Number.isNaN(values[i])) continue;
    const at = 3 * ((Math.min(Math.max((values[i] - low) * scale, 0), RAMP_STEPS - 1) + 0.5) | 0);
    const light = shades ? shades[i] / LEVEL_SHADE - 1 : 0;
    // Shadow darkens the colour, and light fades it toward white.
    const white = light > 0 ? 0.9 * light : 0;
    const keep = light > 0 ? 1 - white : 1 + 0.75 * light;
    for (let k = 0; k < 3; k++) colours[4 * i + k] = keep * table[at + k] + 255 * white + 0.5;
    colours[4 * i + 3] = 255;
  }
}

/** Writes grey and alpha for each shade from 0 to 255. NaN is transparent. */
export function paintGrey(shades: ArrayLike<number>, colours: Uint8Array): void {
  for (let i = 0; i < shades.length; i++) {
    colours[2 * i] = Math.round(shades[i]);
    colours[2 * i + 1] = Number.isNaN(shades[i]) ? 0 : 255;
  }
}

function tableOf(ramp: Ramp): Float32Array {
  const table = new Float32Array(3 * RAMP_STEPS);
  const stops = ramp.map(([, colour]) => [1, 3, 5].map((at) => parseInt(colour.slice(at, at + 2), 16)));
  for (let step = 0, stop = 1; step < RAMP_STEPS; step++) {
    const value = ramp[0][0] + ((ramp.at(-1)![0] - ramp[0][0]) * step) / (RAMP_STEPS - 1);
    while (stop < ramp.length - 1 && value > ramp[stop][0]) stop++;
    const share = (value - ramp[stop - 1][0]) / (ramp[stop][0] - ramp[stop - 1][0]) || 0;
    for (let k = 0; k < 3; k++)
      table[3 * step + k] = stops[stop - 1][k] + share * (stops[stop][k] - stops[stop - 1][k]);
  }
  return table;
}
