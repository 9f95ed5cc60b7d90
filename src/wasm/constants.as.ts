// V8 builds a constant vector anew at each use, even in a loop, which costs more than loading it.

/** Adding 1.5 x 2⁵² leaves a number, rounded to a whole one, in the low bits of the double. */
export const TO_WHOLE: f64 = 6755399441055744;

const PAIRS = memory.data<f64>([TO_WHOLE, TO_WHOLE, 0.5, 0.5, 1, -1], 16);

export function toWhole(): v128 {
  return v128.load(PAIRS);
}

export function halves(): v128 {
  return v128.load(PAIRS, 16);
}

export function plusAndMinus(): v128 {
  return v128.load(PAIRS, 32);
}
