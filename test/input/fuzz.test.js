import { join } from 'node:path';
import { expect, test } from 'vitest';
import { ROOT } from '../../scripts/stamps.mjs';
import { startNode } from '../support/cli.js';
import { need } from '../support/needs.js';

test('mutated text, lidar, GIS and CAD files and stores are read or refused, and never crash or hang', async (context) => {
  need(context, 'data', 'gdal');
  const { code, stdout, stderr } = await startNode([join(ROOT, 'scripts/fuzz.mjs'), '--runs', 1500]).ended;
  expect([code, stderr]).toEqual([0, '']);
  expect(stdout.match(/^\w+ (read|refused): \d+$/gm)).toHaveLength(2 * 15);
});
