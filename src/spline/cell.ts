import { DX, DY, EAST, NORTH, SOUTH_DY, VALUE, WEST_DX } from './nodes.js';

/*
 * The 25 Bernstein-Bézier coefficients of a cell, in rings, each counter-clockwise from the south-west:
 *
 *     9      8      7      6
 *        18     17     16
 *     10    23     22      5
 *        19     24     15
 *     11    20     21      4
 *        12     13     14
 *     0      1      2      3
 *
 * Triangle t (south, east, north, west) has the outer row from 3t, the middle row from 12 + 2t, the inner from 20 + t.
 */
const MIDDLE = 12;
const INNER = 20;
const CENTRE = 24;
/** The turn from a triangle's own frame, with its outer edge running along the first axis, to the cell's. */
const COS = new Float64Array([1, 0, -1, 0]);
const SIN = new Float64Array([0, 1, 0, -1]);

/** One cell of a spline in Bernstein-Bézier form. */
export class Cell {
  readonly coefficients = new Float64Array(25);
  /** The value and the two derivatives, per cell, at the place last evaluated. */
  readonly result = new Float64Array(3);

  /** Takes the cell whose south-west node starts at `sw`. */
  load(nodes: Float64Array, sw: number): void {
    const c = this.coefficients;
    const se = sw + EAST;
    const nw = sw + NORTH;
    const ne = nw + EAST;
    const third = 1 / 3;
    const sixth = 1 / 6;
    const twelfth = 1 / 12;
    c[0] = nodes[sw + VALUE];
    c[1] = c[0] + nodes[sw + DX] * third;
    c[11] = c[0] + nodes[sw + DY] * third;
    c[12] = c[0] + (nodes[sw + DX] + nodes[sw + DY]) * sixth;
    c[3] = nodes[se + VALUE];
    c[2] = c[3] - nodes[se + DX] * third;
    c[4] = c[3] + nodes[se + DY] * third;
    c[14] = c[3] + (nodes[se + DY] - nodes[se + DX]) * sixth;
    c[6] = nodes[ne + VALUE];
    c[7] = c[6] - nodes[ne + DX] * third;
    c[5] = c[6] - nodes[ne + DY] * third;
    c[16] = c[6] - (nodes[ne + DX] + nodes[ne + DY]) * sixth;
    c[9] = nodes[nw + VALUE];
    c[8] = c[9] + nodes[nw + DX] * third;
    c[10] = c[9] - nodes[nw + DY] * third;
    c[18] = c[9] + (nodes[nw + DX] - nodes[nw + DY]) * sixth;
    c[13] = 0.5 * (c[1] + c[2]) + nodes[sw + SOUTH_DY] * third - (nodes[sw + DY] + nodes[se + DY]) * twelfth;
    c[15] = 0.5 * (c[4] + c[5]) - nodes[se + WEST_DX] * third + (nodes[se + DX] + nodes[ne + DX]) * twelfth;
    c[17] = 0.5 * (c[7] + c[8]) - nodes[nw + SOUTH_DY] * third + (nodes[nw + DY] + nodes[ne + DY]) * twelfth;
    c[19] = 0.5 * (c[10] + c[11]) + nodes[sw + WEST_DX] * third - (nodes[sw + DX] + nodes[nw + DX]) * twelfth;
    // Smoothness across the diagonals fixes the rest (eq. 3.1).
    c[20] = 0.5 * (c[19] + c[13]);
    c[21] = 0.5 * (c[13] + c[15]);
    c[22] = 0.5 * (c[15] + c[17]);
    c[23] = 0.5 * (c[17] + c[19]);
    c[CENTRE] = 0.5 * (c[20] + c[22]);
  }

  /** Evaluates at (u, v), the offset from the cell's centre in cells, into `result`. */
  evaluate(u: number, v: number): void {
    const c = this.coefficients;
    const aboveRising = +(v > u);
    const triangle = 2 * aboveRising + (aboveRising ^ +(v > -u));
    const next = (triangle + 1) & 3;
    const cos = COS[triangle];
    const sin = SIN[triangle];
    const along = cos * u + sin * v;
    const inward = cos * v - sin * u;
    // Barycentric weights of the outer edge's two ends and of the centre.
    const a = -inward - along;
    const b = along - inward;
    const m = 1 + 2 * inward;
    const outer = 3 * triangle;
    const middle = MIDDLE + 2 * triangle;
    const c210 = c[outer + 1];
    const c120 = c[outer + 2];
    const c201 = c[middle];
    const c111 = c[middle + 1];
    const c021 = c[MIDDLE + 2 * next];
    const c102 = c[INNER + triangle];
    const c012 = c[INNER + next];
    // Two of de Casteljau's steps leave the tangent plane.
    const aa = a * a;
    const bb = b * b;
    const mm = m * m;
    const ab = 2 * a * b;
    const am = 2 * a * m;
    const bm = 2 * b * m;
    const atA = aa * c[outer] + ab * c210 + bb * c120 + am * c201 + bm * c111 + mm * c102;
    const atB = aa * c210 + ab * c120 + bb * c[3 * next] + am * c111 + bm * c021 + mm * c012;
    const atM = aa * c201 + ab * c111 + bb * c021 + am * c102 + bm * c012 + mm * c[CENTRE];
    const slopeAlong = 3 * (atB - atA);
    const slopeInward = 3 * (2 * atM - atA - atB);
    this.result[VALUE] = a * atA + b * atB + m * atM;
    this.result[DX] = cos * slopeAlong - sin * slopeInward;
    this.result[DY] = sin * slopeAlong + cos * slopeInward;
  }
}
