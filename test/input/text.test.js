import { gzipSync } from 'node:zlib';
import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { fit } from '../../src/index.ts';
import { RowReader } from '../../src/readers/text/rows.ts';
import { surveyPoints } from '../../scripts/survey.mjs';
import { asText, fileWith, freshPath } from '../support/files.js';
import { need, sharedData } from '../support/needs.js';
import { readRows } from '../support/text.js';
import { sinkInto } from '../support/points.js';

const ROWS = [
  [500100.5, 5200200.25, -3.5],
  [500101, 5200201.75, 12.125],
];
const utf16 = (text) => Buffer.from(`\ufeff${text}`, 'utf16le');

test.each([
  ['spaces and tabs', '  500100.5 \t5200200.25   -3.5\n500101 5200201.75 12.125'],
  ['commas and CRLF', '500100.5, 5200200.25, -3.5\r\n500101,5200201.75,12.125,\r\n'],
  ['pipes and CR', '500100.5|5200200.25|-3.5\r500101|5200201.75|12.125\r'],
  ['semicolons and decimal commas', 'sep=;\nX;Y;Z\n500100,5;5200200,25;-3,5\n500101;5200201,75;12,125\n'],
  ['decimal commas in one column', '500100.5\t5200200.25\t-3,5\n500101\t5200201.75\t12,125\n'],
  ['thousands', 'x,y,z\n"500,100.5","5,200,200.25",-3.5\n"500,101","5,200,201.75",12.125\n'],
  ['European thousands', '500.100,5;5.200.200,25;-3,5\n500.101;5.200.201,75;12,125\n'],
  ['exponents and signs', '5.001005e5 +5200200.25 −3.5\n500101. 5.20020175D+06 12125E-3\n'],
  [
    'a title, a header in another order, and units',
    'Survey of 3 May 2020, sheet 4\n\nID,Depth (m),Northing,Easting\n,-,-,-\n1,-3.5,5200200.25,500100.5\n2,12.125,5200201.75,500101\n',
  ],
  ['a header in a comment', '# made by hand\n# lat lon z\n5200200.25 500100.5 -3.5\n5200201.75 500101 12.125\n'],
  [
    'remarks between rows',
    '% one\nLine 10\n500100.5 5200200.25 -3.5 # first\n\n> segment\n/ two\n500101 5200201.75 12.125\n\x1a',
  ],
  ['names and notes', 'BM1,500100.5,5200200.25,-3.5,"wall, top"\n2,500101,5200201.75,12.125,5" pipe\n'],
  [
    'a line break in quotes',
    'note,x,y,z\r\n"one\r\n1,2,3,4",500100.5,5200200.25,-3.5\r\n"say ""so""",500101,5200201.75,12.125\r\n',
  ],
  ['a byte-order mark', `\ufeff${asText(ROWS)}`],
  ['UTF-16', utf16(`x\ty\tz\r\n${asText(ROWS).replaceAll(' ', '\t')}`)],
  ['big-endian UTF-16', utf16(asText(ROWS)).swap16()],
  ['Windows-1252', Buffer.from('x;y;H\xf6he\n500100,5;5200200,25;-3,5\n500101;5200201,75;12,125\n', 'latin1')],
  ['gzip in two members', Buffer.concat(ROWS.map((row) => gzipSync(`x y z\n${asText([row])}`)))],
])('text with %s', async (_, content) => {
  expect(await readRows(fileWith(content))).toMatchObject({ rows: ROWS, malformed: 0 });
});

test.each([
  ['four numbers and no header', '1 2 3 4\n5 6 7 8\n', /4 columns of numbers.*--columns X,Y,Z.*\n {2}1 {2}2 {2}3 {2}4/],
  ['two candidates for z', 'x,y,depth,height\n1,2,3,4\n', /which one column is z/],
  ['no z', 'id,x,y\n1,2,3\n', /which one column is z/],
  ['two pairs of coordinates', 'lon,lat,easting,northing,z\n1,2,3,4,5\n', /one x and one y/],
  ['a comma that could be either', '1;2;987\n3;4;1,234\n', /column 3.*"1,234".*--decimal/],
  ['two columns', '1 2\n3 4\n', /no rows of three numbers/],
  ['binary data', Buffer.from([1, 2, 0, 0, 0, 9, 0, 3]), /not text, LAS, LAZ or Parquet/],
  ['cut gzip', gzipSync(asText(surveyPoints({ count: 500 }))).subarray(0, 900), /gzip data is cut short/],
])('text with %s is refused by name', async (_, content, message) => {
  const reading = readRows(fileWith(content, 'odd.txt'));
  await expect(reading).rejects.toMatchObject({ code: 'input', message: expect.stringMatching(message) });
  await expect(reading).rejects.toThrow(/odd\.txt: /);
});

test('--columns and --decimal settle what is ambiguous', async () => {
  const path = fileWith('a;B (m);c;d\n1;2;987;4\n5;6;1,234;8\n');
  expect((await readRows(path, { columns: ['b', '1', 'c'], decimal: 'point' })).rows).toEqual([
    [2, 1, 987],
    [6, 5, 1234],
  ]);
  expect((await readRows(path, { columns: [4, 2, 3], decimal: 'comma' })).rows[1]).toEqual([8, 6, 1.234]);
  await expect(readRows(path, { columns: ['a', 'c', 'z'] })).rejects.toThrow(
    /names "z", but its columns are a, B \(m\), c, d/,
  );
});

test('each row is used or counted, and malformed ones are named by line, across pieces', async () => {
  const rows = asText(surveyPoints({ count: 600_000 })).replaceAll(' ', ',');
  const text = `x,y,z\n400001,5500001,oops\n400001,,3\n400001,5500001,NaN\n400001,5500001,-3.4e38\n${rows}400001,5500001\n1,2,3,4\n`;
  for (const content of [text, gzipSync(text, { level: 1 })]) {
    const { points, warnings } = await fit(fileWith(content), freshPath(), { cell: 20, smoothing: 1 });
    expect(points).toEqual({ read: 600_006, used: 600_000, skipped: { missing: 2, outOfRange: 1, malformed: 3 } });
    expect(warnings[0]).toMatch(
      /line 2: "oops" is not a number.*\n.*line 600006: it has 2 of 3.*\n.*line 600007: it has more/,
    );
  }
});

test("a spreadsheet's total is not a point", async () => {
  const { rows, tallies } = await readRows(fileWith('id,x,y,z\n1,10,20,30\nSummit,11,21,３1\nTotal,21,41,61\n'));
  expect(rows).toEqual([
    [10, 20, 30],
    [11, 21, 31],
  ]);
  expect(tallies[0].examples).toMatchObject([{ line: 3, fault: 'it sums up other rows' }]);
});

test('a failed formula in the first column is a missing value, not a comment', async () => {
  expect((await readRows(fileWith('1,2,3\n#DIV/0!,5,6\n'))).rows[1]).toEqual([NaN, 5, 6]);
});

test('many malformed rows are an error', async () => {
  const text = asText(surveyPoints({ count: 100 })) + 'no such row\n'.repeat(20);
  await expect(fit(fileWith(text), freshPath())).rejects.toThrow(
    /points\.xyz: 20 of 120 rows are malformed.*\n +line 101/,
  );
});

describe('the fast reader', () => {
  function read(dialect, use) {
    const rows = [];
    const reader = new RowReader({ groupings: ['', '', ''], ragged: false, ...dialect }, sinkInto(rows));
    use(reader);
    reader.flush();
    return { rows, tally: reader.tally };
  }

  test('agrees with Number', () => {
    const spellings = [
      String,
      (n) => n.toFixed(3),
      (n) => n.toFixed(12),
      (n) => n.toExponential(),
      (n) => n.toPrecision(16),
    ];
    const number = fc.oneof(
      fc.double({ noNaN: true, noDefaultInfinity: true }),
      fc.integer().map((n) => n / 997),
    );
    const field = fc.tuple(number, fc.constantFrom(...spellings)).map(([n, spell]) => spell(n));
    const property = fc.property(fc.tuple(field, field, field), (fields) => {
      const dialect = { delimiter: ' ', columns: [0, 1, 2], width: 3, fewestFields: 3 };
      expect(read(dialect, (reader) => reader.read(Buffer.from(`${fields.join(' ')}\n`))).rows).toEqual([
        fields.map(Number),
      ]);
    });
    fc.assert(property, { seed: 2, numRuns: 3000 });
  });

  test.each([' ', '\t', ',', ';'])('agrees with the plain one on any line, split at %j', (delimiter) => {
    const scrap = fc.constantFrom(
      ...'1 23 4.5 6,7 - + . e e5 # / " a é NaN Sum'.split(' '),
      ' ',
      '\t',
      '\u00a0',
      delimiter,
    );
    const field = fc.oneof(
      { weight: 4, arbitrary: fc.constantFrom('1', '-2.5') },
      fc.array(scrap, { maxLength: 3 }).map((s) => s.join('')),
    );
    const layouts = fc.constantFrom([[0, 1, 2], 3], [[2, 1, 0], 4], [[1, 2, 3], 4], [[0, 1, 3], 4]);
    const property = fc.property(
      fc.array(field, { minLength: 2, maxLength: 5 }),
      layouts,
      (fields, [columns, width]) => {
        const line = fields.join(delimiter);
        const dialect = { delimiter, columns, width, fewestFields: Math.max(...columns) + 1 };
        expect(read(dialect, (reader) => reader.read(Buffer.from(`${line}\n`)))).toEqual(
          read(dialect, (reader) => reader.readLine(line)),
        );
      },
    );
    fc.assert(property, { seed: 3, numRuns: 4000 });
  });
});

test.for([
  ['tut_ship.xyz', 82_970, [245.00891, 27.49555, -636]],
  ['geosoft_mag_data.csv', 12_670, [330000, 6629200, 211.055369153511]],
  ['bezitopo_topo0.asc', 1311, [1455644.371, 538542.57, 681.31], { columns: [3, 2, 4] }],
  ['gmt_c2308.txt', 709, [-157.9875, 21.2003, NaN]],
  ['coo_list_bom.csv', 161, [667568.278, 271801.865, 252.176]],
  ['dgps_lat_lon.csv', 26, [28.36018922, -25.62180278, 1244.059]],
])('the real file %s has its stated count', async ([name, count, first, options], context) => {
  need(context, 'data');
  const { rows, malformed } = await readRows(sharedData('text', name), options);
  expect([rows.filter((row) => row.every(Number.isFinite)).length, rows[0], malformed]).toEqual([count, first, 0]);
});
