import { rmSync } from 'node:fs';
import { join } from 'node:path';
import { fit } from '../../dist/index.js';
import { bytesUnder, scratch } from '../measure.mjs';

/** A record of point format 0, the smallest. */
const LAS_BYTES_A_POINT = 20;

export default async function ({ surveyOf }) {
  const { path, points } = surveyOf();
  const store = join(scratch, 'site');
  rmSync(store, { recursive: true, force: true });
  let peak = 0;
  // Progress is reported after each task, and nothing is deleted before the last.
  await fit(path, store, { onProgress: () => (peak = Math.max(peak, bytesUnder(store))) });
  const rows = {
    'The folder at its peak, store included': peak,
    'The finished store': bytesUnder(store),
    'The points as LAS': LAS_BYTES_A_POINT * points,
  };
  return [
    ['Disk', 'Bytes a point'],
    ...Object.entries(rows).map(([name, bytes]) => [name, (bytes / points).toFixed(1)]),
  ];
}
