// The kernels of table 1 in Schaback, "Creating Surfaces from Scattered Data Using Radial Basis Functions". Each has the
// sign that makes it conditionally positive definite, so that smoothing adds to the diagonal.
import type { Radial } from './kernel.js';

const signOf = (order: number): number => (order % 2 ? -1 : 1);

/** base^(halves / 2). The usual exponents avoid `**`, which is many times slower. */
function halfPower(base: number, halves: number): number {
  if (!Number.isInteger(halves)) return base ** (halves / 2);
  let power = halves & 1 ? Math.sqrt(base) : 1;
  for (let left = Math.abs(halves); left > 1; left -= 2) power *= base;
  return halves < 0 ? 1 / power : power;
}

export const THIN_PLATE: Radial = {
  value: (squared) => (squared > 0 ? 0.5 * squared * Math.log(squared) : 0),
  slope: (squared) => (squared > 0 ? Math.log(squared) + 1 : 0),
};

/** r^β log r, for even β. */
export function thinPlate(beta: number): Radial {
  if (beta === 2) return THIN_PLATE;
  const sign = signOf(beta / 2 + 1);
  return {
    value: (squared) => (squared > 0 ? 0.5 * sign * halfPower(squared, beta) * Math.log(squared) : 0),
    slope: (squared) => (squared > 0 ? sign * halfPower(squared, beta - 2) * (0.5 * beta * Math.log(squared) + 1) : 0),
  };
}

/** (shift + r²)^(β/2): a power with a shift of 0, and a multiquadric with 1. */
export function shiftedPower(shift: number, beta: number): Radial {
  const sign = beta > 0 ? signOf(Math.ceil(beta / 2)) : 1;
  return {
    value: (squared) => sign * halfPower(shift + squared, beta),
    slope: (squared) => (squared > 0 ? sign * beta * halfPower(shift + squared, beta - 2) : 0),
  };
}

export const GAUSSIAN: Radial = {
  value: (squared) => Math.exp(-squared),
  slope: (squared) => -2 * Math.exp(-squared),
};

const EULER = 0.5772156649015329;
const STEP = 0.35;
const BELL = Float64Array.from({ length: 18 }, (_, i) => (i ? 2 : 1) * STEP * Math.exp(-((i * STEP) ** 2)));
/** m(ν - 1) and m(ν), where m(ν) = x^ν K_ν(x). */
const pair = new Float64Array(2);

/** Sets `pair` for ν = 1: by the power series near 0, and beyond it by the trapezoid rule on a Gaussian integral. */
function startMacdonald(x: number): void {
  let zeroth = 0;
  let first = 0;
  if (x <= 2) {
    const quarter = (x * x) / 4;
    for (let k = 0, term = 1, log = -Math.log(x / 2) - EULER; term > 1e-18; k++) {
      zeroth += term * log;
      first -= (quarter * term * (2 * log + 1 / (k + 1))) / (k + 1);
      term *= quarter / ((k + 1) * (k + 1));
      log += 1 / (k + 1);
    }
    first += 1;
  } else {
    const decay = Math.exp(-x);
    for (let i = 0; i < BELL.length; i++) {
      const square = i * i * STEP * STEP;
      const term = (decay * BELL[i]) / Math.sqrt(2 * x + square);
      zeroth += term;
      first += term * (x + square);
    }
  }
  pair[0] = zeroth;
  pair[1] = first;
}

/** r^ν K_ν(2πr), scaled to 1 at the centre. Twice ν is a whole number. */
export function sobolev(nu: number): Radial {
  const lowest = Number.isInteger(nu) ? 1 : 0.5;
  let peak = 1;
  for (let order = lowest; order < nu; order++) peak *= 2 * order;
  const climb = (squared: number): Float64Array => {
    const x = 2 * Math.PI * Math.sqrt(squared);
    if (lowest === 1) startMacdonald(x);
    else pair[0] = (pair[1] = Math.exp(-x)) / x;
    for (let order = lowest; order < nu; order++) {
      const next = x * x * pair[0] + 2 * order * pair[1];
      pair[0] = pair[1];
      pair[1] = next;
    }
    return pair;
  };
  return {
    value: (squared) => (squared > 0 ? climb(squared)[1] / peak : 1),
    slope: (squared) => (squared > 0 ? (-4 * Math.PI * Math.PI * climb(squared)[0]) / peak : 0),
  };
}
