import { expect, test } from 'vitest';
import { sniff } from '../../src/readers/text/dialect.ts';
import { RowReader } from '../../src/readers/text/rows.ts';
import { seededRandom } from '../../scripts/survey.mjs';
import { sinkInto } from '../support/points.js';

const random = seededRandom(6);
const pick = (items) => items[Math.floor(items.length * random())];
const filled = (form) => form.replaceAll('9', () => Math.floor(10 * random()));
const NUMBERS = [
  '9',
  '-9',
  '+99.9',
  '-.999',
  '9.',
  '-999999.999',
  '999999999999999',
  '9999999.99999999',
  '99999999.99999999',
  '9.9e-9',
  '9e9',
];

function rowsBy(dialect, read) {
  const rows = [];
  const reader = new RowReader(dialect, sinkInto(rows, 4));
  read(reader);
  reader.flush();
  return { rows, tally: reader.tally };
}

test.each([
  [' ', '\n', '1,2,3'],
  [',', '\r\n', '4,2,3'],
  [';', '\r', '3,1,2'],
  ['\t', '\n', '1,2,3,4'],
])('the kernel reads runs of like rows as the plain reader does: %j %j, columns %s', (delimiter, lineEnd, columns) => {
  const head = Buffer.from(`${['1', '2', '3', '4'].join(delimiter)}${lineEnd}`.repeat(3));
  const { dialect } = sniff('head', head, true, 3, { columns: columns.split(',') });
  const lines = Array.from({ length: 400 }, () => {
    const form = Array.from({ length: 4 }, () => pick(NUMBERS)).join(delimiter);
    // A row that is one character off the run must not be taken for one of it.
    const spoilt = (line) => [...line].with(Math.floor(line.length * random()), pick([...'-.x/:'])).join('');
    return Array.from({ length: pick([1, 2, 30]) }, () => (random() < 0.05 ? spoilt(filled(form)) : filled(form)));
  }).flat();
  const fast = rowsBy(dialect, (reader) => reader.read(Buffer.from(lines.join(lineEnd) + lineEnd)));
  expect(fast).toEqual(rowsBy(dialect, (reader) => lines.forEach((line) => reader.readLine(line))));
  expect(fast.rows.length).toBeGreaterThan(0.9 * lines.length);
});
