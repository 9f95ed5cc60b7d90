import { gzipSync } from 'node:zlib';
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { fit } from '../../src/index.ts';
import { textPieces } from '../../src/readers/text/stream.ts';
import { SOUTH, surveyPoints } from '../../scripts/survey.mjs';
import { asText, fileWith, freshPath } from '../support/files.js';
import { fingerprint } from '../support/surface.js';
import { readRows } from '../support/text.js';

const POINTS = [...surveyPoints({ count: 40 })].map(([x, y, z]) => [x, y, Number(((y - SOUTH - 2) * z).toFixed(3))]);
const NAMES = [
  ['x', 'y', 'z'],
  ['Easting', 'NORTHING', 'Elevation'],
  ['lon', 'lat', 'depth'],
];
const SPELLINGS = [String, (n) => n.toFixed(4), (n) => n.toExponential(), (n) => (n > 0 ? `+${n}` : `−${-n}`)];
const REMARKS = ['', '# note, with; all|kinds\tof marks', '% 1 2 3', '/ 4,5,6', '> segment 7', 'Line 1010'];
const ENCODINGS = {
  utf8: (text) => Buffer.from(text),
  marked: (text) => Buffer.from(`\ufeff${text}`),
  utf16: (text) => Buffer.from(`\ufeff${text}`, 'utf16le'),
  utf16be: (text) => Buffer.from(`\ufeff${text}`, 'utf16le').swap16(),
  windows: (text) => Buffer.from(text.replaceAll('−', '\x96'), 'latin1'),
};

const forEachAxis = (arbitrary) => fc.tuple(arbitrary, arbitrary, arbitrary);
const FORMS = fc.record({
  delimiter: fc.constantFrom(' ', '  ', '\t', ',', ', ', ';', '|'),
  lineEnd: fc.constantFrom('\n', '\r\n', '\r'),
  encoding: fc.constantFrom(...Object.keys(ENCODINGS)),
  spellings: forEachAxis(fc.constantFrom(...SPELLINGS)),
  commas: forEachAxis(fc.boolean()),
  header: fc.option(
    fc.record({
      names: fc.constantFrom(...NAMES),
      order: fc.shuffledSubarray([0, 1, 2], { minLength: 3 }),
      units: fc.constantFrom('', 'in names', 'in a row'),
      note: fc.constantFrom(undefined, 'kerb', 'Höhe "alt"', 'a, b; c|d', 'two\n1 2 3'),
    }),
  ),
  remarks: fc.array(fc.tuple(fc.nat(40), fc.constantFrom(...REMARKS)), { maxLength: 4 }),
  ...Object.fromEntries(['quoted', 'title', 'sep', 'footer', 'lastBreak', 'gzip'].map((name) => [name, fc.boolean()])),
});

function write({ delimiter, lineEnd, encoding, spellings, commas, header, remarks, ...has }) {
  const field = (text) =>
    has.quoted || /["\n]/.test(text) || text.includes(delimiter[0]) ? `"${text.replaceAll('"', '""')}"` : text;
  const row = (fields, note) =>
    [...(header?.order ?? [0, 1, 2]).map((axis) => fields[axis]), ...(header?.note ? [note] : [])]
      .map(field)
      .join(delimiter);
  const spelled = (point) => point.map((value, axis) => spellings[axis](value).replace('.', commas[axis] ? ',' : '.'));
  const rows = POINTS.map((point) => row(spelled(point), header?.note));
  for (const [at, remark] of remarks) rows.splice(at, 0, remark);
  const lines = [
    has.sep && `sep=${delimiter[0]}`,
    has.title && 'Levé du 3 mai 2020, feuille 4',
    header &&
      row(
        header.names.map((name) => (header.units === 'in names' ? `${name} (m)` : name)),
        'note',
      ),
    header?.units === 'in a row' && row(['m', 'm', 'm'], '-'),
    ...rows,
    has.footer && 'End of file',
  ];
  const text = lines.filter((line) => typeof line === 'string').join('\n') + (has.lastBreak ? '\n' : '');
  const bytes = ENCODINGS[encoding](text.replaceAll('\n', lineEnd));
  return has.gzip ? gzipSync(bytes) : bytes;
}

test('one set of points reads the same in any mixture of forms', async () => {
  const property = fc.asyncProperty(FORMS, async (form) => {
    const { rows, malformed } = await readRows(fileWith(write(form)));
    expect([rows, malformed]).toEqual([POINTS, +form.footer]);
  });
  await fc.assert(property, { seed: 5, numRuns: 1000 });
});

test('and so gives the same bits', async () => {
  const bits = [];
  for (const content of [asText(POINTS), ...fc.sample(FORMS, { seed: 6, numRuns: 3 }).map(write)]) {
    const store = freshPath();
    expect((await fit(fileWith(content), store)).warnings).toEqual([]);
    bits.push(await fingerprint(store));
  }
  expect(new Set(bits).size).toBe(1);
});

test('where a stream is cut, and how its bytes arrive, changes nothing', async () => {
  const textOf = async (chunks, size) => {
    const pieces = [];
    for await (const piece of textPieces(
      'stream',
      (async function* () {
        yield* chunks;
      })(),
      size,
    ))
      pieces.push(piece.toString('latin1'));
    expect(pieces.slice(1).filter((piece, i) => pieces[i].endsWith('\r') && piece.startsWith('\n'))).toEqual([]);
    expect(pieces.filter((piece) => !/[\r\n]$/.test(piece))).toEqual([]);
    return pieces.join('');
  };
  const property = fc.asyncProperty(
    FORMS,
    fc.integer({ min: 1, max: 99 }),
    fc.integer({ min: 150, max: 900 }),
    async (form, step, size) => {
      const bytes = write(form);
      const chunks = Array.from({ length: Math.ceil(bytes.length / step) }, (_, i) =>
        bytes.subarray(i * step, (i + 1) * step),
      );
      expect(await textOf(chunks, size)).toBe(await textOf([bytes], 2 ** 20));
    },
  );
  await fc.assert(property, { seed: 7, numRuns: 150 });
});

test.each([
  [
    'a line that never ends',
    `1 2 3\n${'4 5 6\n'.repeat(50_000)}${'7'.repeat(3e6)}`,
    /line at byte 300006 is over 1 MB/,
  ],
  ['one such in gzip', gzipSync(`1 2 3\n${'7'.repeat(5e7)}`), /line at byte 6 is over 1 MB/],
  ['a first line that never ends', '1 '.repeat(1e6), /first line is over 256 KB/],
  ['too many columns', `${'1,'.repeat(5000)}1\n`, /over 4096 columns/],
])('%s is refused', async (_, content, message) => {
  await expect(readRows(fileWith(content))).rejects.toThrow(message);
});
