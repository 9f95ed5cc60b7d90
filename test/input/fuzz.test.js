import { join } from 'node:path';
import { expect, test } from 'vitest';
import { ROOT } from '../../scripts/stamps.mjs';
import { startNode } from '../support/cli.js';
import { need } from '../support/needs.js';

test('mutated text, LAS, LAZ chunk tables and stores are read or refused, and never crash or hang', async (context) => {
  need(context, 'data');
  const { code, stdout, stderr } = await startNode([join(ROOT, 'scripts/fuzz.mjs'), '--runs', 600]).ended;
  expect([code, stderr]).toEqual([0, '']);
  expect(stdout.match(/^\w+ (read|refused): \d\d+$/gm)).toHaveLength(8);
});
