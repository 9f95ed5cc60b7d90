// Contours as 3D polylines in DXF of release 12, which every CAD program reads.
import { excerpt } from '../../core/words.js';
import { describeHeights, unitCodeOf, type Crs } from '../../crs/crs.js';
import { TextOut } from '../text-out.js';
import { placesOn } from './strands.js';
import { contourWriter } from './writer.js';

/** With their colours in AutoCAD's index. */
const [MAJOR, MINOR] = [
  { name: 'CONTOUR-MAJOR', colour: 32 },
  { name: 'CONTOUR-MINOR', colour: 8 },
];
const [CLOSED, IN_SPACE, VERTEX_IN_SPACE] = [1, 8, 32];
/** AutoCAD keeps a polyline of at most 32,767 vertices. */
const MOST_VERTICES = 32_000;
/** $INSUNITS by the EPSG code of a unit. Older programs do not know the survey foot's own. */
const UNITS: Record<number, number | undefined> = { 9001: 6, 9002: 2, 9003: 2 };

type Group = [code: number, value: string | number];

/** A value is one line of ASCII, so that a name cannot start a group of its own. */
function groups(...pairs: Group[]): string {
  const escaped = (text: string): string =>
    text.replace(/[^ -~]|[\\^]/g, (sign) => `\\U+${sign.charCodeAt(0).toString(16).toUpperCase().padStart(4, '0')}`);
  return pairs.map(([code, value]) => `${code}\r\n${typeof value === 'string' ? escaped(value) : value}\r\n`).join('');
}

const section = (name: string): Group[] => [
  [0, 'SECTION'],
  [2, name],
];
const table = (name: string, entries: Group[][]): Group[] => [
  [0, 'TABLE'],
  [2, name],
  [70, entries.length],
  ...entries.flat(),
  [0, 'ENDTAB'],
];

function preamble(crs: Crs | null, [west, south, east, north]: number[], [low, high]: number[]): string {
  const corner = (name: string, x: number, y: number, z: number): Group[] => [
    [9, name],
    [10, x],
    [20, y],
    [30, z],
  ];
  const unit = crs && !crs.geographic ? UNITS[unitCodeOf(crs.metresPerUnit) ?? 0] : undefined;
  const layers = [MAJOR, MINOR].map(({ name, colour }): Group[] => [
    [0, 'LAYER'],
    [2, name],
    [70, 0],
    [62, colour],
    [6, 'CONTINUOUS'],
  ]);
  // Without a view of its own, a drawing opens on the origin, far from any survey.
  const view: Group[] = [
    [0, 'VPORT'],
    [2, '*ACTIVE'],
    [70, 0],
    [10, 0],
    [20, 0],
    [11, 1],
    [21, 1],
    [12, (west + east) / 2],
    [22, (south + north) / 2],
    [16, 0],
    [26, 0],
    [36, 1],
    [40, 1.1 * Math.max(north - south, east - west)],
    [41, 1],
  ];
  return groups(
    [
      999,
      crs
        ? `Contours in ${excerpt(crs.name, 30)}${crs.vertical ? `, ${excerpt(describeHeights(crs), 40)}` : ''}`
        : 'Contours',
    ],
    ...section('HEADER'),
    [9, '$ACADVER'],
    [1, 'AC1009'],
    ...(unit
      ? ([
          [9, '$INSUNITS'],
          [70, unit],
        ] satisfies Group[])
      : []),
    ...corner('$EXTMIN', west, south, low),
    ...corner('$EXTMAX', east, north, high),
    [0, 'ENDSEC'],
    ...section('TABLES'),
    ...table('VPORT', [view]),
    ...table('LTYPE', [
      [
        [0, 'LTYPE'],
        [2, 'CONTINUOUS'],
        [70, 0],
        [3, 'Solid line'],
        [72, 65],
        [73, 0],
        [40, 0],
      ],
    ]),
    ...table('LAYER', layers),
    [0, 'ENDSEC'],
    ...section('ENTITIES'),
  );
}

export const writer = contourWriter(async ({ facts: { crs, extent, quality }, file }, lines) => {
  const out = new TextOut(file);
  out.add(preamble(crs, extent, quality.surfaceRange));
  let count = 0;
  for await (const line of lines) {
    const places = placesOn(line);
    const layer = `8\r\n${(line.isMajor ? MAJOR : MINOR).name}\r\n`;
    const isClosed = places.length > 3 && places.length <= MOST_VERTICES && String(places[0]) === String(places.at(-1));
    for (let first = 0; first + 1 < places.length; first += MOST_VERTICES - 1, count++) {
      out.add(
        `0\r\nPOLYLINE\r\n${layer}${groups([66, 1], [10, 0], [20, 0], [30, 0], [70, IN_SPACE + (isClosed ? CLOSED : 0)])}`,
      );
      for (const [x, y] of places.slice(first, isClosed ? -1 : first + MOST_VERTICES))
        out.add(
          `0\r\nVERTEX\r\n${layer}10\r\n${x}\r\n20\r\n${y}\r\n30\r\n${line.elevation}\r\n70\r\n${VERTEX_IN_SPACE}\r\n`,
        );
      out.add(`0\r\nSEQEND\r\n${layer}`);
    }
  }
  out.add(groups([0, 'ENDSEC'], [0, 'EOF']));
  out.flush();
  const warnings = crs?.geographic
    ? ['The drawing is in degrees, which CAD takes for lengths. Give --to-crs a projected CRS.']
    : [];
  return { count, warnings };
});
