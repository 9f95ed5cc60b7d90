import { countOf, type Points } from '../../core/points.js';

/** The plane through (x, y, z) with the given slopes. */
export interface Plane {
  x: number;
  y: number;
  z: number;
  slopeX: number;
  slopeY: number;
}

/** Points that spread less than this across, as a share of their variance along, are one line. */
const COLLINEAR = 1e-8;
const DAMPING = 1e-3;

/**
 * The least-squares plane. It is level across a line of points, and the slope across a thin strip is damped by how
 * badly a plane fits, so that noise cannot tip it while exact planes stay exact.
 */
export function fitPlane(points: Points): Plane {
  const { values, stride } = points;
  const mean = (term: (at: number) => number): number => {
    let sum = 0;
    for (let at = 0; at < values.length; at += stride) sum += term(at);
    return sum / countOf(points);
  };
  const centre = [0, 1, 2].map((axis) => values[axis] + mean((at) => values[at + axis] - values[axis]));
  const covariance = (a: number, b: number): number =>
    mean((at) => (values[at + a] - centre[a]) * (values[at + b] - centre[b]));
  const [xx, xy, yy] = [covariance(0, 0), covariance(0, 1), covariance(1, 1)];
  const [xz, yz, zz] = [covariance(0, 2), covariance(1, 2), covariance(2, 2)];
  const [x, y, z] = centre;
  if (!(xx + yy > 0 && zz > 0)) return { x, y, z, slopeX: 0, slopeY: 0 };

  // The principal axes of the locations, on which the two slopes are independent.
  const gap = Math.sqrt(((xx - yy) / 2) ** 2 + xy ** 2);
  const along = (xx + yy) / 2 + gap;
  const across = (xx + yy) / 2 - gap;
  const [towardX, towardY] = gap === 0 ? [1, 0] : xx >= yy ? [along - yy, xy] : [xy, along - xx];
  const length = Math.sqrt(towardX ** 2 + towardY ** 2);
  const [cos, sin] = [towardX / length, towardY / length];
  const alongZ = cos * xz + sin * yz;
  const acrossZ = cos * yz - sin * xz;

  const slopeAlong = alongZ / along;
  let slopeAcross = 0;
  if (across > COLLINEAR * along) {
    const unexplained = Math.max(0, 1 - (alongZ * slopeAlong + acrossZ ** 2 / across) / zz);
    slopeAcross = acrossZ / (across + DAMPING * unexplained * along);
  }
  return { x, y, z, slopeX: cos * slopeAlong - sin * slopeAcross, slopeY: sin * slopeAlong + cos * slopeAcross };
}

export function planeAt({ x, y, z, slopeX, slopeY }: Plane, east: number, north: number): number {
  return z + slopeX * (east - x) + slopeY * (north - y);
}
