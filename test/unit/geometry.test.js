import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { sortIntoBuckets } from '../../src/wasm/runs/buckets.ts';
import { edgesOfRing, Region } from '../../src/spatial/region.ts';
import { PointSample, SAMPLE_SIZE } from '../../src/core/sample.ts';
import { sortedSpacings, typicalSpacing } from '../../src/core/spacing.ts';
import { localSpacingsOf } from '../../src/methods/cross-validation/local-spacing.ts';
import { fitPlane } from '../../src/numerics/linear/plane.ts';
import { seededRandom, surveyPoints } from '../../scripts/survey.mjs';
import { pointsFrom } from '../support/points.js';
import { withWorkspace } from '../../src/wasm/workspace.ts';
import { pointsOf, XYZ } from '../../src/core/points.ts';

function sampleOf(...batches) {
  const sample = new PointSample();
  for (const batch of batches) sample.add(batch);
  return sample;
}

test('buckets keep every point, within their bounds and their size, at any scale', () => {
  const coordinate = fc.oneof(fc.integer({ min: -3, max: 3 }), fc.double({ min: -1e14, max: 1e14, noNaN: true }));
  const places = fc.array(fc.tuple(coordinate, coordinate), { minLength: 1, maxLength: 200, size: 'max' });
  const property = fc.property(places, (list) => {
    const rows = list.map(([x, y], i) => [x, y, i]);
    const { values } = pointsFrom(rows);
    const seen = [];
    for (const { start, end, bounds } of withWorkspace((workspace) =>
      sortIntoBuckets(workspace, pointsOf(values, XYZ), 4),
    )) {
      expect(end - start).toBeLessThanOrEqual(8);
      for (let i = start; i < end; i++) {
        const [x, y, z] = values.subarray(3 * i, 3 * i + 3);
        expect(x >= bounds[0] && y >= bounds[1] && x <= bounds[2] && y <= bounds[3]).toBe(true);
        seen.push([x, y, z]);
      }
    }
    expect(seen.sort((a, b) => a[2] - b[2])).toEqual(rows);
  });
  fc.assert(property, { seed: 1, numRuns: 100 });
});

test('the sample ignores the order and the batching of the points', () => {
  const rows = [...surveyPoints({ count: 50_000 })];
  const whole = sampleOf(pointsFrom(rows));
  const parts = [rows.slice(0, 100), rows.slice(100, 30_000).reverse(), rows.slice(29_000)];
  const merged = sampleOf(...parts.map((part) => sampleOf(pointsFrom(part)).points));
  expect(merged.points.values).toEqual(whole.points.values);
  expect(whole.points.values).toHaveLength(3 * SAMPLE_SIZE);
  expect(whole.share * rows.length).toBeCloseTo(SAMPLE_SIZE, -3);
});

test('spacing is that of occupied space, whatever the voids and strays', () => {
  const island = [...surveyPoints({ count: 40_000 })];
  const sample = sampleOf(pointsFrom([...island, ...island.map(([x, y, z]) => [x + 1e6, y, z]), [0, 0, 0]]));
  expect(typicalSpacing(sortedSpacings(localSpacingsOf(sample.points, sample.share))) / Math.sqrt(1 / 2.5)).toBeCloseTo(
    1,
    1,
  );
});

describe('the least-squares plane', () => {
  const random = seededRandom(4);
  const scattered = (place) => pointsFrom(Array.from({ length: 500 }, () => place(random(), random())));

  test('is exact on a long thin strip far from the origin', () => {
    const plane = fitPlane(
      scattered((u, v) => [5e5 + 1e4 * u, 9e6 + 1e4 * u + 20 * v, 3e3 * u - 2 * (1e4 * u + 20 * v)]),
    );
    expect([plane.slopeX, plane.slopeY]).toEqual([expect.closeTo(0.3, 7), expect.closeTo(-2, 7)]);
  });

  test('does not tip across a noisy line', () => {
    const { slopeX, slopeY } = fitPlane(scattered((u, v) => [1000 * u, v / 5, 10 * u + 5 * random()]));
    expect(slopeX).toBeCloseTo(0.01, 2);
    expect(Math.abs(slopeY)).toBeLessThan(0.01);
  });
});

test.each([0, 0.7, 5])('a region with radius %d holds the places that plain geometry says', (radius) => {
  // Two rectangles that overlap in an L, whose distances are plain to write down.
  const boxes = [
    [0, 0, 40, 10],
    [0, 0, 10, 30],
  ];
  const edges = boxes.flatMap(([w, s, e, n]) =>
    // Many short edges, so that the region is cut into patches.
    edgesOfRing(
      [
        [w, s, 1, 0],
        [e, s, 0, 1],
        [e, n, -1, 0],
        [w, n, 0, -1],
      ].flatMap(([x, y, east, north]) =>
        Array.from({ length: east ? e - w : n - s }, (_, i) => [x + i * east, y + i * north]),
      ),
    ),
  );
  const region = new Region({ edges: Float64Array.from(edges), radius });
  const isIn = ([x, y]) =>
    boxes.some(([w, s, e, n]) => Math.hypot(Math.max(w - x, x - e, 0), Math.max(s - y, y - n, 0)) <= radius);
  const random = seededRandom(3);
  for (let run = 0; run < 500; run++) {
    const [west, south, side] = [60 * random() - 15, 50 * random() - 15, 20 * random() ** 2];
    // Some lie exactly on edges and corners.
    const snap = run % 2 ? Math.round : Number;
    const places = Array.from({ length: 40 }, () => [snap(west + side * random()), snap(south + side * random()), 0]);
    const flags = new Uint8Array(places.length).fill(1);
    region.clearOutside(pointsFrom(places), flags);
    expect([...flags].map(Boolean)).toEqual(places.map(isIn));
  }
});
