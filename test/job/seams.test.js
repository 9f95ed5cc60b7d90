// Each interface works with something other than its usual partner.
import { readFileSync } from 'node:fs';
import { expect, test } from 'vitest';
import { surveyPoints } from '../../scripts/survey.mjs';
import { boundsOf, countOf, meanWeight, pointsOf } from '../../src/core/points.ts';
import { blunderFilter } from '../../src/filters/blunders/index.ts';
import { fitInMemory } from '../../src/methods/driver.ts';
import { methodNamed } from '../../src/methods/index.ts';
import { requireFinished } from '../../src/store/manifest.ts';
import { AtomicFile } from '../../src/system/files.ts';
import { withWorkspace } from '../../src/wasm/workspace.ts';
import { chooseTargets } from '../../src/writers/choose.ts';
import { freshPath } from '../support/files.js';
import { pointsFrom, sourceFrom } from '../support/points.js';
import { fitted, randomPlaces } from '../support/surface.js';

const evaluating = (heightAt) => (places, _level, heights) => {
  for (let i = 0; i < countOf(places); i++) heights[i] = heightAt(...places.values.subarray(i * places.stride));
};

test('a column is found by its name, wherever it is', () => {
  const values = Float64Array.of(0, 0, 0, 7, 1, 0, 0, 9);
  expect(meanWeight(pointsOf(values, ['x', 'y', 'z', 'weight']))).toBe(8);
  expect(meanWeight(pointsOf(values, ['x', 'y', 'z', 'count']))).toBe(1);
});

test('the workspace has one holder, whose lease ends at its first wait', async () => {
  expect(() => withWorkspace(() => withWorkspace(() => {}))).toThrow(/leased already/);
  const waiting = withWorkspace(async (workspace) => {
    await workspace.doubles('points', 3);
    workspace.doubles('points', 3);
  });
  expect(withWorkspace((workspace) => workspace.doubles('points', 3).length)).toBe(3);
  await expect(waiting).rejects.toThrow(/after its lease/);
});

test.each(['pyramid', 'spline', 'mls'])('the driver gives %s the same bits in memory as on disk', async (name) => {
  const rows = [...surveyPoints({ count: 1500 })];
  const { store, surface } = await fitted(rows, {
    method: name,
    ...{ pyramid: { smoothing: 0.1 }, spline: { cell: 4, kappa: 5 } }[name],
  });
  const { model } = requireFinished(store);
  const [method, source] = [methodNamed(name), sourceFrom(rows.toReversed())];
  const layout = { tileCells: 128, topCells: method.extent(model, boundsOf(pointsFrom(rows))).cells };
  const unfitted = { ...model, stacks: model.stacks && {} };
  const heights = new Float64Array(rows.length);
  withWorkspace((workspace) => fitInMemory(workspace, method, unfitted, source, layout)).evaluate(
    pointsFrom(rows),
    0,
    heights,
  );
  expect([...heights]).toEqual(rows.map(([x, y]) => surface.sample(x, y)));
});

test('a filter judges its own points, and not those of its halo', () => {
  const rows = randomPlaces([0, 0, 20, 10], 800).map(([x, y], i) => [x, y, x + 0.01 * Math.sin(i)]);
  const points = pointsFrom([...rows, [5, 5, 8], [15, 5, 18]]);
  const work = { points, isJudged: (x) => x < 10, reference: { evaluate: evaluating((x) => x) }, zRange: [0, 20] };
  const { isRejected, residuals } = withWorkspace((workspace) => blunderFilter.judge({ ...work, workspace }));
  expect([...isRejected.keys()].filter((i) => isRejected[i]).map((i) => [points.values[3 * i], residuals[i]])).toEqual([
    [5, 3],
  ]);
});

test('a writer takes any surface', async () => {
  const box = [0, 0, 2, 2];
  const quality = { surfaceRange: [0, 22] };
  const facts = { crs: null, seam: null, extent: box, coverage: box, zRange: [0, 22], spacing: 1, cell: 1, quality };
  const surface = { facts, evaluate: evaluating((x, y) => x + 10 * y) };
  const [{ path, writer, settings }] = await chooseTargets([freshPath('plane.xyz')], { resolution: 1 });
  const file = new AtomicFile(path);
  await writer.write(
    { facts, file, render: (parts) => [...parts].map((part) => writer.render(surface, part)) },
    settings,
  );
  await file.commit();
  expect(readFileSync(path, 'utf8')).toBe('0.5 1.5 15.5\n1.5 1.5 16.5\n0.5 0.5 5.5\n1.5 0.5 6.5\n');
});
