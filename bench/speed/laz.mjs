import { copyFileSync, existsSync, mkdirSync } from 'node:fs';
import { join } from 'node:path';
import { ROOT } from '../../scripts/stamps.mjs';
import { quoted, scratch } from '../measure.mjs';
import { inSeconds, race } from '../surveys.mjs';
import { part } from './phases.mjs';

const COPIES = 12;

export default function ({ runs }) {
  const heading = [`LAZ, ${COPIES} files of 697,721 points`, 'Wall time', 'Ratio'];
  const file = join(ROOT, '../shared/data/lidar/ign_las_with_several_extra_byte_bloc.laz');
  if (!existsSync(file)) return [heading, ['Skipped, as the real data is not in ../shared/data', '', '']];
  mkdirSync(join(scratch, 'laz'), { recursive: true });
  for (let i = 0; i < COPIES; i++) copyFileSync(file, join(scratch, 'laz', `${i}.laz`));
  const names = { decode: 'laz-perf alone, on two threads', ingest: 'tilefit, until the points are on disk' };
  const results = race(
    Object.keys(names).map((name) => part(name, quoted(join(scratch, 'laz')))),
    runs,
  );
  return [
    heading,
    ...Object.values(names).map((name, i) => [name, inSeconds(results[i].seconds), results[i].ratio.toFixed(2)]),
  ];
}
