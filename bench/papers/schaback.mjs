import { join } from 'node:path';
import { fit, openSurface } from '../../dist/index.js';
import { mls } from '../../dist/meshless/index.js';
import { lagrangePeak, largestError, unitGlacier } from '../../scripts/meshless-trials.mjs';
import { printTable, scratch } from '../measure.mjs';

const glacier = unitGlacier();
const [x, y, z] = [0, 1, 2].map((axis) => glacier.map((row) => row[axis]));
const places = glacier.map((row) => row.slice(0, 2));
const inMemory = (options) => largestError(glacier, mls(places, z, options).at).toFixed(1);

async function byCommand(options) {
  const store = join(scratch, 'glacier');
  await fit([{ x, y, z }], store, { method: 'mls', overwrite: true, ...options });
  const surface = await openSurface(store);
  const error = largestError(glacier, (place) => surface.sample(...place));
  surface.close();
  return error.toFixed(1);
}

const { points, peak } = lagrangePeak();
console.log('\nSchaback 2000, sections 8 and 10. The glacier has the largest error at its points, in metres.\n');
printTable(
  ['', 'Library', 'tilefit fit', 'Paper'],
  [
    [`Lagrange function on ${points} points, beyond its disc`, peak.toPrecision(3), '', 0.000717],
    ['Glacier, radius 0.12', inMemory({ radius: 0.12 }), await byCommand({ radius: 0.12 }), '81 (radius not stated)'],
    ['Glacier, radius 0.06', inMemory({ radius: 0.06 }), await byCommand({ radius: 0.06 }), ''],
    ['Glacier, variable radius', inMemory({}), await byCommand({}), 21],
    ['Glacier, interpolating', inMemory({ interpolate: true }), await byCommand({ interpolate: true }), 0],
  ],
);
