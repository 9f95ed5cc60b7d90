/** A function of distance. It takes the square, which spares most kernels a root. */
export interface Radial {
  value: (squared: number) => number;
  /** φ′(r) / r, which times an offset is the gradient. It is 0 at the centre, where φ may have a peak. */
  slope: (squared: number) => number;
}

export interface Kernel extends Radial {
  name: string;
  /** It is conditionally positive definite of this order, so it needs a tail of one degree less. */
  order: number;
  /** It is 0 from a distance of 1. */
  isCompact: boolean;
  /** Its interpolant is the same at any scale. */
  isScaleFree?: boolean;
  /** If it is one polynomial in r up to 1, the coefficients from the constant up. */
  powers?: number[];
}

/** Joins values and derivatives at even steps from 0 to `reach` with cubics, for a function too slow to call often. */
export function tabulated(
  at: (r: number) => [value: number, derivative: number],
  reach: number,
  steps: number,
): Radial {
  const cubics = new Float64Array(4 * steps);
  const width = reach / steps;
  for (let i = 0, [from, leaving] = at(0); i < steps; i++) {
    const [to, arriving] = i + 1 < steps ? at((i + 1) * width) : [0, 0];
    const [rise, a, b] = [to - from, leaving * width, arriving * width];
    cubics.set([from, a, 3 * rise - 2 * a - b, a + b - 2 * rise], 4 * i);
    [from, leaving] = [to, arriving];
  }
  return {
    value(squared) {
      const place = Math.sqrt(squared) / width;
      if (!(place < steps)) return 0;
      const at = 4 * Math.floor(place);
      const t = place - at / 4;
      return cubics[at] + t * (cubics[at + 1] + t * (cubics[at + 2] + t * cubics[at + 3]));
    },
    slope(squared) {
      const r = Math.sqrt(squared);
      if (!(r / width < steps) || r === 0) return 0;
      const at = 4 * Math.floor(r / width);
      const t = r / width - at / 4;
      return (cubics[at + 1] + t * (2 * cubics[at + 2] + 3 * t * cubics[at + 3])) / (width * r);
    },
  };
}
