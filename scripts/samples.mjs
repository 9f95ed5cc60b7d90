// node scripts/samples.mjs [folder]
// Writes the inputs of docs/examples.md, which are surveys of the demo's landscape, to demo/ or the given folder.
import { mkdirSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { lasFile } from '../test/support/las.js';
import { depthAt, groundAt, LAKE, noise } from './landscape.mjs';
import { ROOT } from './stamps.mjs';
import { CRS, gaussian, seededRandom, SOUTH, WEST } from './survey.mjs';

const CODE = Number(CRS.split(':')[1]);
const TILE = [1100, 1000, 1400, 1300];
const FLIGHT = [1500, 600, 1620, 720];
/** A level yard, with a shed and a conical stockpile of 2,121 m³. */
const YARD = { x: 1560, y: 660, radius: 38, pile: { x: 1550, y: 655, radius: 15, height: 9 } };

const onMap = ([x, y, ...rest]) => [WEST + x, SOUTH + y, ...rest];
const las = (points) =>
  lasFile(points.map(onMap), { minor: 4, format: 6, origin: [WEST, SOUTH], keys: { 1024: 1, 3072: CODE } });
const csv = (header, rows) =>
  [header, ...rows.map((row) => row.map((value) => value.toFixed?.(2) ?? value).join()), ''].join('\n');

function placesIn([west, south, east, north], count, random) {
  return Array.from({ length: count }, () => [west + (east - west) * random(), south + (north - south) * random()]);
}

/** Round crowns on a lattice, in patches of woodland. */
function canopyAt(x, y) {
  const [middleX, middleY] = [x, y].map((at) => 10 * Math.round(at / 10));
  const out = Math.hypot(x - middleX - noise(middleX, middleY, 7), y - middleY - noise(middleY, middleX, 7)) / 4;
  return out < 1 && noise(middleX, middleY, 45) > 0 ? 16 + 4 * noise(middleX, middleY, 9) - 6 * out ** 2 : 0;
}

/** Classified. Half of the pulses that hit a tree go on to the ground. */
function lidarTile(random) {
  return placesIn(TILE, 30_000, random).flatMap(([x, y]) => {
    const [z, tree] = [groundAt(x, y) + 0.04 * gaussian(random), canopyAt(x, y)];
    if (depthAt(x, y) > 0) return [[x, y, LAKE.level, 9]];
    if (tree === 0) return [[x, y, z, 2]];
    const returns = random() < 0.5 ? 1 : 2;
    return [z + tree, z].slice(0, returns).map((height, i) => [x, y, height, i ? 2 : 5, false, [i + 1, returns]]);
  });
}

/** Unclassified, and of the top of things only, as photogrammetry is. */
function droneFlight(random) {
  const level = groundAt(YARD.x, YARD.y);
  const { pile } = YARD;
  return placesIn(FLIGHT, 30_000, random).map(([x, y]) => {
    const beyond = Math.max(Math.hypot(x - YARD.x, y - YARD.y) - YARD.radius, 0);
    const ground = Math.min(Math.max(groundAt(x, y), level - 0.6 * beyond), level + 0.6 * beyond);
    const heap = pile.height * Math.max(1 - Math.hypot(x - pile.x, y - pile.y) / pile.radius, 0);
    const shed = Math.abs(x - 1580) < 6 && Math.abs(y - 672) < 9 ? 5 : 0;
    return [x, y, ground + heap + shed + (beyond > 0 ? canopyAt(x, y) : 0) + 0.03 * gaussian(random), 0];
  });
}

function pileOutline({ x, y, radius }) {
  const corner = (i) =>
    onMap([x + (radius + 2) * Math.cos((i * Math.PI) / 6), y + (radius + 2) * Math.sin((i * Math.PI) / 6)]);
  const ring = Array.from({ length: 13 }, (_, i) => corner(i % 12).map((at) => Number(at.toFixed(2))));
  return JSON.stringify({ type: 'Polygon', crs: { type: 'name', properties: { name: CRS } }, coordinates: [ring] });
}

/** Lines across the lake, 15 m apart, with a ping a metre. One ping in 200 meets a fish. */
function soundings(random) {
  const rows = [];
  for (let line = 800; line < 1200; line += 15) {
    for (let y = 550; y < 1000; y++) {
      const x = line + 2 * Math.sin(y / 25 + line);
      const depth = depthAt(x, y);
      if (depth > 1) rows.push([x, y, (random() < 0.005 ? 0.3 * depth : depth) + 0.05 * gaussian(random)]);
    }
  }
  return csv('easting,northing,depth', rows.map(onMap));
}

/** On a rough grid of 100 m. The rock lies in a buried channel under the hills. */
function boreholes(random) {
  const rockheadAt = (x, y) => 290 + 0.012 * y - 9 * Math.exp(-(((y - 0.2 * x - 1350) / 220) ** 2));
  const places = Array.from({ length: 80 }, (_, i) => [
    200 + 100 * (i % 10) + 40 * random(),
    1100 + 100 * Math.floor(i / 10) + 40 * random(),
  ]);
  const holes = places.map(([x, y], i) => [
    `BH${i + 1}`,
    ...onMap([x, y, groundAt(x, y), rockheadAt(x, y) + 0.3 * gaussian(random)]),
  ]);
  return csv('hole,easting,northing,collar,rockhead', holes);
}

function checkPoints(random) {
  const dry = placesIn(TILE, 30, random).filter((place) => depthAt(...place) === 0);
  return csv(
    'x,y,z',
    dry.map(([x, y]) => onMap([x, y, groundAt(x, y)])),
  );
}

const SAMPLES = {
  'tile.las': (random) => las(lidarTile(random)),
  'checkpoints.csv': checkPoints,
  'flight.las': (random) => las(droneFlight(random)),
  'pile.geojson': () => pileOutline(YARD.pile),
  'soundings.csv': soundings,
  'boreholes.csv': boreholes,
  'piers.csv': () =>
    csv(
      'x,y',
      [1350, 1450, 1550].map((y) => onMap([700, y])),
    ),
};

const folder = process.argv[2] ?? join(ROOT, 'demo');
mkdirSync(folder, { recursive: true });
Object.entries(SAMPLES).forEach(([name, make], i) => writeFileSync(join(folder, name), make(seededRandom(i + 1))));
console.log(`Wrote ${Object.keys(SAMPLES).join(', ')} in ${folder}`);
