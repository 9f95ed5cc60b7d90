import type { Bounds } from './bounds.js';
import { boundsOf, pointsOf, XY, type Points } from './points.js';

/**
 * Geometric anisotropy: z changes `ratio` times as slowly along `azimuth`, in degrees clockwise from north, as across it.
 * A fit works in the plane where that is undone. Areas there are the same.
 */
export interface Stretch {
  ratio: number;
  azimuth: number;
}

/** The symmetric matrix [p q; q s]. */
export type Symmetric = [p: number, q: number, s: number];

/** From a survey's plane to the one that it is fitted in. */
export function matrixOf({ ratio, azimuth }: Stretch): Symmetric {
  const [along, across] = [1 / Math.sqrt(ratio), Math.sqrt(ratio)];
  // Exact along the axes, where a ratio may be very large.
  const [east, north] =
    azimuth % 90 === 0
      ? [+(azimuth % 180 !== 0), +(azimuth % 180 === 0)]
      : [Math.sin, Math.cos].map((part) => part((azimuth * Math.PI) / 180));
  return [
    along * east * east + across * north * north,
    (along - across) * east * north,
    along * north * north + across * east * east,
  ];
}

/** M T M. */
export function sandwiched([p, q, s]: Symmetric, [a, b, c]: Symmetric): Symmetric {
  const [first, second] = [p * a + q * b, p * b + q * c];
  return [p * first + q * second, q * first + s * second, q * (q * a + s * b) + s * (q * b + s * c)];
}

export function inverseOf(stretch: Stretch | undefined): Stretch | undefined {
  return stretch && { ...stretch, ratio: 1 / stretch.ratio };
}

/** Changes the first two columns in place. As the matrix is symmetric, it also takes gradients back the other way. */
export function applyStretch(stretch: Stretch | undefined, { values, stride }: Points): void {
  if (!stretch) return;
  const [p, q, s] = matrixOf(stretch);
  for (let at = 0; at < values.length; at += stride) {
    const x = values[at];
    values[at] = p * x + q * values[at + 1];
    values[at + 1] = q * x + s * values[at + 1];
  }
}

export function stretchedBounds(stretch: Stretch | undefined, [west, south, east, north]: Bounds): Bounds {
  const corners = pointsOf(Float64Array.of(west, south, east, south, west, north, east, north), XY);
  applyStretch(stretch, corners);
  return boundsOf(corners);
}

/** The bounds of all that is within `margin` of a box, as the fit measures distance. */
export function padStretched(stretch: Stretch | undefined, bounds: Bounds, margin: number): Bounds {
  const [p, q, s] = stretch ? matrixOf(inverseOf(stretch)!) : [1, 0, 1];
  return bounds.map((edge, i) => edge + (i < 2 ? -margin : margin) * Math.hypot(q, i % 2 ? s : p)) as Bounds;
}
