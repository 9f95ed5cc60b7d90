// Greedy Delaunay refinement of one patch. The vertices on a patch's edge depend on that edge alone, so patches meet.
import Delaunator from 'delaunator';
import { refuse } from '../../core/errors.js';
import { pointsOf, XY } from '../../core/points.js';
import type { Surface } from '../../surface/surface.js';
import type { Patch } from '../raster/image.js';

/** The error is tested at many places but not all, so the limits are set a little lower. */
const INNER_SHARE = 0.8;
const EDGE_SHARE = 0.5;
const MOST_VERTICES = 150_000;
/** In pixels: nothing is split finer than the first, and the surface's outline is followed to the second. */
const SHORTEST_EDGE = 1 / 64;
const OUTLINE_EDGE = 1.5;
const EDGE_TESTS = 8;
/** Barycentric places at which every triangle is tested, besides the pixel corners in it. */
const PROBES = [
  [2, 2, 2],
  [3, 3, 0],
  [0, 3, 3],
  [3, 0, 3],
  [4, 1, 1],
  [1, 4, 1],
  [1, 1, 4],
].map((weights) => weights.map((weight) => weight / 6));

/** A place in pixels from the patch's north-west corner, its height even off the surface, and 1 if it is on it. */
const SAMPLE = 4;

export interface Triangulation {
  /** x, y and z in the surface's coordinates. */
  vertices: Float64Array;
  /** Counter-clockwise from above. */
  triangles: Uint32Array;
}

export function triangulate(surface: Surface, patch: Patch, maxError: number): Triangulation {
  const sampler = new Sampler(surface, patch);
  const { width, height } = patch;
  const grid = sampler.at(
    Array.from({ length: 2 * (width + 1) * (height + 1) }, (_, at) =>
      at % 2 ? Math.floor(at / 2 / (width + 1)) : (at / 2) % (width + 1),
    ),
  );
  if (!grid.some((value, at) => at % SAMPLE === 3 && value))
    return { vertices: new Float64Array(0), triangles: new Uint32Array(0) };

  const points = [...sampler.at([0, 0, width, 0, 0, height, width, height])];
  for (const [from, to] of [
    [0, 1],
    [2, 3],
    [0, 2],
    [1, 3],
  ]) {
    const [start, end] = [from, to].map((corner) => points.slice(SAMPLE * corner, SAMPLE * (corner + 1)));
    splitEdge(sampler, start, end, EDGE_SHARE * maxError, points);
  }
  const passed = new Set<number>();
  for (;;) {
    if (points.length > SAMPLE * MOST_VERTICES)
      refuse(`--max-error ${maxError} needs too many triangles. Allow more, or use a finer --resolution.`);
    const { triangles } = new Delaunator(Float64Array.from(points.filter((_, at) => at % SAMPLE < 2)));
    const untested: number[][] = [];
    for (let at = 0; at < triangles.length; at += 3) {
      const corners = [...triangles.subarray(at, at + 3)];
      if (!passed.has(keyOf(corners))) untested.push(corners);
    }
    const probes = sampler.at(
      untested.flatMap(([a, b, c]) =>
        PROBES.flatMap(([u, v, w]) =>
          [0, 1].map(
            (axis) => u * points[SAMPLE * a + axis] + v * points[SAMPLE * b + axis] + w * points[SAMPLE * c + axis],
          ),
        ),
      ),
    );
    const before = points.length;
    const justSplit = new Set<number>();
    untested.forEach((corners, i) => {
      // Neighbours of a new vertex are about to change, and would often pick the same place.
      if (corners.filter((corner) => justSplit.has(corner)).length > 1) return;
      const own = probes.subarray(SAMPLE * PROBES.length * i, SAMPLE * PROBES.length * (i + 1));
      const worst = worstPlace(points, corners, own, grid, patch, INNER_SHARE * maxError);
      if (!worst) return void passed.add(keyOf(corners));
      points.push(...worst);
      for (const corner of corners) justSplit.add(corner);
    });
    if (points.length === before) return onSurface(sampler, points, triangles);
  }
}

function keyOf(corners: number[]): number {
  return corners.toSorted((a, b) => a - b).reduce((key, corner) => key * (MOST_VERTICES + 1) + corner);
}

class Sampler {
  constructor(
    private readonly surface: Surface,
    private readonly patch: Patch,
  ) {}

  place(column: number, row: number): number[] {
    const { image, left, top } = this.patch;
    return [image.west + (left + column) * image.pixelWidth, image.north - (top + row) * image.pixelHeight];
  }

  /** Samples at columns and rows in turn. */
  at(pixels: number[]): Float64Array {
    const count = pixels.length / 2;
    const places = pointsOf(new Float64Array(pixels.length), XY);
    for (let at = 0; at < pixels.length; at += 2) places.values.set(this.place(pixels[at], pixels[at + 1]), at);
    const [heights, masked] = [new Float64Array(count), new Float64Array(count)];
    this.surface.evaluate(places, 0, masked);
    if (masked.some(Number.isNaN)) this.surface.evaluateBeyond(places, 0, heights);
    const samples = new Float64Array(SAMPLE * count);
    for (let i = 0; i < count; i++) {
      const isOn = !Number.isNaN(masked[i]);
      samples.set([pixels[2 * i], pixels[2 * i + 1], isOn ? masked[i] : heights[i], +isOn], SAMPLE * i);
    }
    return samples;
  }
}

/** Halves a stretch of the patch's edge until it is straight enough, and wholly on or off the surface. */
function splitEdge(sampler: Sampler, start: number[], end: number[], maxError: number, points: number[]): void {
  const length = end[0] - start[0] + (end[1] - start[1]);
  const steps = 2 * Math.max(Math.ceil(length), EDGE_TESTS / 2);
  const between = (k: number, step: number): number => start[k] + ((end[k] - start[k]) * step) / steps;
  const samples = sampler.at(
    Array.from({ length: steps + 1 }, (_, step) => [between(0, step), between(1, step)]).flat(),
  );
  const fails = (step: number): boolean =>
    samples[SAMPLE * step + 3] !== start[3]
      ? length > OUTLINE_EDGE
      : start[3] === 1 && Math.abs(samples[SAMPLE * step + 2] - between(2, step)) > maxError;
  if (length < SHORTEST_EDGE || !Array.from({ length: steps + 1 }, (_, step) => step).some(fails)) return;
  const middle = [...samples.subarray((SAMPLE * steps) / 2, (SAMPLE * steps) / 2 + SAMPLE)];
  points.push(...middle);
  splitEdge(sampler, start, middle, maxError, points);
  splitEdge(sampler, middle, end, maxError, points);
}

/** The sample to add to a triangle, if it strays too far from the surface or lies across its outline. */
function worstPlace(
  points: number[],
  corners: number[],
  probes: Float64Array,
  grid: Float64Array,
  { width, height }: Patch,
  maxError: number,
) {
  const [[ax, ay, az, aOn], [bx, by, bz, bOn], [cx, cy, cz, cOn]] = corners.map((corner) =>
    points.slice(SAMPLE * corner, SAMPLE * (corner + 1)),
  );
  const area = (bx - ax) * (cy - ay) - (by - ay) * (cx - ax);
  const [west, east, north, south] = [
    Math.min(ax, bx, cx),
    Math.max(ax, bx, cx),
    Math.min(ay, by, cy),
    Math.max(ay, by, cy),
  ];
  const size = Math.max(east - west, south - north);
  if (size < SHORTEST_EDGE || Math.abs(area) < 1e-9) return undefined;
  const cornersOn = aOn + bOn + cOn;
  let worst: Float64Array | undefined;
  let worstScore = 0;
  const test = (samples: Float64Array, at: number): void => {
    const x = samples[at];
    const y = samples[at + 1];
    const v = ((x - ax) * (cy - ay) - (y - ay) * (cx - ax)) / area;
    const w = ((bx - ax) * (y - ay) - (by - ay) * (x - ax)) / area;
    const u = 1 - v - w;
    if (Math.min(u, v, w) < -1e-9 || Math.max(u, v, w) > 1 - 1e-6 || Math.min(x, y, width - x, height - y) < 1e-6)
      return;
    const error = cornersOn === 3 ? Math.abs(samples[at + 2] - (u * az + v * bz + w * cz)) / maxError : 0;
    // Across the outline, the most central place that differs from a corner splits best.
    const differs = cornersOn !== 3 * samples[at + 3] && size > OUTLINE_EDGE;
    const score = Math.max(error > 1 ? error : 0, differs ? 1 + Math.min(u, v, w) : 0);
    if (score > worstScore) [worst, worstScore] = [samples.subarray(at, at + SAMPLE), score];
  };
  for (let at = 0; at < probes.length; at += SAMPLE) test(probes, at);
  for (let row = Math.ceil(north); row <= south; row++) {
    for (let column = Math.ceil(west); column <= east; column++) test(grid, SAMPLE * (row * (width + 1) + column));
  }
  return worst;
}

function onSurface(sampler: Sampler, points: number[], all: Uint32Array): Triangulation {
  const numbers = new Map<number, number>();
  const triangles: number[] = [];
  for (let at = 0; at < all.length; at += 3) {
    const corners = [...all.subarray(at, at + 3)];
    if (!corners.every((corner) => points[SAMPLE * corner + 3])) continue;
    for (const corner of corners) triangles.push(numbers.get(corner) ?? numbers.set(corner, numbers.size).size - 1);
  }
  const vertices = [...numbers.keys()].flatMap((i) => [
    ...sampler.place(points[SAMPLE * i], points[SAMPLE * i + 1]),
    points[SAMPLE * i + 2],
  ]);
  return { vertices: Float64Array.from(vertices), triangles: Uint32Array.from(triangles) };
}
