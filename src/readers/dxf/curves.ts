// A drawing's curves as runs of straight segments.

export type Xyz = [x: number, y: number, z: number];

/** A chord of a degree lies within 0.004% of the radius from its arc. */
const STEP = Math.PI / 180;
const STEPS_A_SPAN = 16;
const HIGHEST_DEGREE = 11;

export const cross = ([a, b, c]: Xyz, [d, e, f]: Xyz): Xyz => [b * f - c * e, c * d - a * f, a * e - b * d];
const combine = (...terms: [number, Xyz][]): Xyz =>
  [0, 1, 2].map((axis) => terms.reduce((sum, [weight, vector]) => sum + weight * vector[axis], 0)) as Xyz;
export const scaled = (vector: Xyz, by: number): Xyz => combine([by, vector]);
export const unit = (vector: Xyz): Xyz => scaled(vector, 1 / Math.hypot(...vector));

/** From `from`, counter-clockwise to `to`: a whole turn if they are the same. */
export function sweepOf(from: number, to: number): number {
  const turns = (to - from) / (2 * Math.PI);
  const part = turns - Math.floor(turns);
  return 2 * Math.PI * (part < 1e-9 || part > 1 - 1e-9 ? 1 : part);
}

/** `major` and `minor` lead from the centre to the angles of 0 and a quarter turn. */
export function ellipse(centre: Xyz, major: Xyz, minor: Xyz, from: number, sweep: number): Xyz[] {
  const steps = Math.max(Math.ceil(Math.abs(sweep) / STEP), 1);
  return Array.from({ length: steps + 1 }, (_, step) => {
    const angle = from + (step === steps && Math.abs(sweep) === 2 * Math.PI ? 0 : (sweep * step) / steps);
    return combine([1, centre], [Math.cos(angle), major], [Math.sin(angle), minor]);
  });
}

export const arc = (centre: Xyz, radius: number, from: number, sweep: number): Xyz[] =>
  ellipse(centre, [radius, 0, 0], [0, radius, 0], from, sweep);

/** A bulge is the tangent of a quarter of the arc that leads from its vertex to the next. */
export function withBulges(vertices: { at: Xyz; bulge: number }[], isClosed: boolean): Xyz[] {
  const all = isClosed && vertices.length > 0 ? [...vertices, vertices[0]] : vertices;
  return all.flatMap(({ at, bulge }, i) => {
    if (Math.abs(bulge) < 1e-6 || i + 1 === all.length) return [at];
    const [dx, dy] = [all[i + 1].at[0] - at[0], all[i + 1].at[1] - at[1]];
    const aside = (1 - bulge * bulge) / (4 * bulge);
    const [east, north] = [dx / 2 - aside * dy, dy / 2 + aside * dx];
    const centre: Xyz = [at[0] + east, at[1] + north, at[2]];
    return [at, ...arc(centre, Math.hypot(east, north), Math.atan2(-north, -east), 4 * Math.atan(bulge)).slice(1, -1)];
  });
}

/** A NURBS curve, by de Boor's algorithm. */
export function spline(degree: number, knots: number[], controls: Xyz[], weights: number[]): Xyz[] {
  if (
    !(Number.isInteger(degree) && degree >= 1 && degree <= HIGHEST_DEGREE) ||
    knots.length !== controls.length + degree + 1
  )
    throw new RangeError('its knots do not match its control points');
  const at = (span: number, t: number): Xyz => {
    const points = controls.slice(span - degree, span + 1).map((control, i) => {
      const weight = weights[span - degree + i] ?? 1;
      return [...scaled(control, weight), weight];
    });
    for (let round = 1; round <= degree; round++) {
      for (let i = degree; i >= round; i--) {
        const [low, high] = [knots[span - degree + i], knots[span + 1 + i - round]];
        const share = (t - low) / (high - low);
        points[i] = points[i].map((value, axis) => (1 - share) * points[i - 1][axis] + share * value);
      }
    }
    const [x, y, z, weight] = points[degree];
    return [x / weight, y / weight, z / weight];
  };
  const path: Xyz[] = [];
  for (let span = degree; span < controls.length; span++) {
    const length = knots[span + 1] - knots[span];
    for (let step = path.length > 0 ? 1 : 0; length > 0 && step <= STEPS_A_SPAN; step++)
      path.push(at(span, knots[span] + (length * step) / STEPS_A_SPAN));
  }
  return path;
}

/** A flat entity is drawn in a plane of its own, whose axes follow from its normal. Mirroring one turns that over. */
export function inWorld(path: Xyz[], normal: Xyz): Xyz[] {
  if (normal[0] === 0 && normal[1] === 0 && normal[2] >= 0) return path;
  const up = unit(normal);
  const east = unit(cross(Math.max(Math.abs(up[0]), Math.abs(up[1])) < 1 / 64 ? [0, 1, 0] : [0, 0, 1], up));
  const north = cross(up, east);
  return path.map(([x, y, z]) => combine([x, east], [y, north], [z, up]));
}
