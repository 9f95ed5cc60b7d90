import { cpSync, readFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { PNG } from 'pngjs';
import { beforeAll, describe, expect, test } from 'vitest';
import { seededRandom } from '../../scripts/survey.mjs';
import { exportSurface, measureVolume, openSurface } from '../../src/index.ts';
import { meanValue } from '../../src/numerics/mean-value.ts';
import { edgesDeciding, forEachPiece } from '../../src/spatial/polygon-rule.ts';
import { edgesOfPolygons, signedArea } from '../../src/spatial/region.ts';
import { requireFinished } from '../../src/store/manifest.ts';
import { start, tilefit } from '../support/cli.js';
import { fileWith, freshPath } from '../support/files.js';
import { gdalInfo, gdalPixels, pixelCentres } from '../support/gdal.js';
import { need } from '../support/needs.js';
import { fitted } from '../support/surface.js';

// A site of 100 by 60 m, with a Gaussian heap in its west, and in its east a pit that is a cone.
const floor = (x, y) => 200 + 0.05 * x - 0.02 * y;
const heap = (x, y) => 6 * Math.exp(-((x - 27) ** 2 + (y - 30) ** 2) / (2 * 5 ** 2));
const pit = (x, y) => -8 * Math.max(1 - Math.hypot(x - 76, y - 30) / 18, 0);
const worked = (x, y) => floor(x, y) + heap(x, y) + pit(x, y);
const [HEAP, PIT] = [2 * Math.PI * 6 * 5 ** 2, (Math.PI * 18 ** 2 * 8) / 3];

const US_FOOT = 1200 / 3937;
// On WGS 84 at 60°, a degree is 55,800 m eastward and 111,412 m northward.
const SYSTEMS = {
  metres: { crs: 'EPSG:32632', unit: 1, place: (x, y) => [500_000 + x, 5_000_000 + y], units: 'm' },
  feet: { crs: 'EPSG:2263', unit: US_FOOT, place: (x, y) => [1e6 + x / US_FOOT, 2e5 + y / US_FOOT], units: 'US ft' },
  degrees: { crs: 'EPSG:4326', unit: 1, place: (x, y) => [9 + x / 55_800, 60 + y / 111_412], units: 'm' },
};

async function storeOf(height, { crs, unit, place }, step, options = {}, width = 100) {
  const rows = [];
  for (let i = 0; i <= width / step; i++)
    for (let j = 0; j <= 60 / step; j++) rows.push([...place(i * step, j * step), height(i * step, j * step) / unit]);
  const { store, surface } = await fitted(rows, { crs, ...options });
  surface.close();
  return store;
}

const clipOf = ({ place }, ...rings) => ({
  type: 'MultiPolygon',
  coordinates: rings.map((ring) => [[...ring, ring[0]].map(([x, y]) => place(x, y))]),
});
const circle = (x, y, radius, count) =>
  Array.from({ length: count }, (_, i) => (2 * Math.PI * i) / count).map((angle) => [
    x + radius * Math.cos(angle),
    y + radius * Math.sin(angle),
  ]);
const box = (west, south, east, north) => [
  [west, south],
  [east, south],
  [east, north],
  [west, north],
];
const expectNear = (found, truth) => expect(Math.abs(found / truth - 1)).toBeLessThan(1e-3);
const volume = (store, options) => measureVolume(store, { workers: 1, ...options });

const stores = {};
beforeAll(async () => {
  for (const [name, system] of Object.entries(SYSTEMS))
    stores[name] = { after: await storeOf(worked, system, 0.5), before: await storeOf(floor, system, 4) };
});

describe('volumes', () => {
  test.for(Object.keys(SYSTEMS))('a Gaussian heap and a cone are right to a thousandth in %s', async (name) => {
    const [{ after, before }, system] = [stores[name], SYSTEMS[name]];
    expect(requireFinished(before).model.cell).toBeGreaterThan(2 * requireFinished(after).model.cell);
    const whole = await volume(after, { base: before });
    expectNear(whole.fill, HEAP / system.unit ** 3);
    expectNear(whole.cut, PIT / system.unit ** 3);
    expect(whole).toMatchObject({ units: { area: `${system.units}²`, volume: `${system.units}³` }, polygons: [] });

    const rings = [box(1, 2, 53, 58), circle(76, 30, 22, 700)];
    const { polygons, net, uncovered } = await volume(after, { base: 'rim', clip: clipOf(system, ...rings) });
    expectNear(polygons[0].net, HEAP / system.unit ** 3);
    expectNear(polygons[1].net, -PIT / system.unit ** 3);
    polygons.forEach(({ area }, i) => expect(area * system.unit ** 2).toBeCloseTo(signedArea(rings[i]), 1));
    expect([net, uncovered]).toEqual([expect.closeTo(polygons[0].net + polygons[1].net, 1), 0]);
  });

  test('a level cuts a slope into two wedges, and what either surface lacks is counted apart', async () => {
    const { metres } = SYSTEMS;
    const slope = await storeOf((x) => 0.1 * x, metres, 4, { clip: clipOf(metres, box(-9, -9, 40, 69)) }, 40);
    const wedges = await volume(slope, { base: 1, clip: clipOf(metres, box(0, 10, 70, 20)) });
    for (const [name, truth] of Object.entries({ cut: 50, fill: 450, net: 400, area: 400, uncovered: 300 }))
      expectNear(wedges[name], truth);
    const wide = await storeOf(floor, metres, 4);
    const { area, uncovered } = await volume(wide, { base: slope });
    expectNear(area, 40 * 60);
    expectNear(uncovered, 60 * 60);
  });

  test('a store that was clipped to the polygon has all of its rim, and a rim off the surface is bridged', async () => {
    const clip = clipOf(SYSTEMS.metres, circle(27, 30, 26, 7));
    const clipped = await storeOf((x, y) => floor(x, y) + heap(x, y), SYSTEMS.metres, 1, { clip }, 54);
    const own = await volume(clipped, { base: 'rim', clip });
    expectNear(own.net, HEAP);
    expect(own).toMatchObject({ uncovered: 0, warnings: [] });
    const astray = await volume(stores.metres.after, {
      base: 'rim',
      clip: clipOf(SYSTEMS.metres, box(-30, 2, 53, 58)),
    });
    expect(astray.warnings).toEqual([expect.stringMatching(/^Polygon 1: \d\d% of its edge is off the surface/)]);
  });

  test('depths count upward too', async () => {
    const depths = await storeOf((x) => 10 - 0.1 * x, { ...SYSTEMS.metres, crs: 'EPSG:32632+5715' }, 4, {}, 40);
    const { cut, net } = await volume(depths, { base: 10, clip: clipOf(SYSTEMS.metres, box(0, 10, 40, 20)) });
    expectNear(net, 800);
    expect(cut).toBeLessThan(1e-3);
  });

  test('the command prints a table or JSON, and says what is missing', async () => {
    const { after, before } = stores.feet;
    const clip = fileWith(JSON.stringify(clipOf(SYSTEMS.feet, box(1, 2, 53, 58), box(55, 2, 99, 58))), 'clip.geojson');
    const [text, json] = await Promise.all(
      [[], ['--json']].map((flags) => tilefit(['volume', after, '--base', before, '--clip', clip, ...flags])),
    );
    expect(text.stdout).toMatch(/fill +33,[23]\d\d US ft³ \(1,23\d\.\d yd³\)[^]*polygon +cut +fill[^]*\n +2 +95,[89]/);
    expectNear(JSON.parse(json.stdout).polygons[1].cut, PIT / US_FOOT ** 3);
    await expect(volume(after, {})).rejects.toThrow('Give --base a store, a height, or rim');
    await expect(volume(after, { base: 'rim' })).rejects.toThrow('Give them with --clip');
    await expect(volume(after, { base: 'nowhere' })).rejects.toThrow('nowhere: no such folder');
    await expect(volume(after, { base: stores.metres.before })).rejects.toThrow(/no ground in common|has no place in/);
  });
});

describe('differences', () => {
  test('a GeoTIFF holds one surface less the other, on no datum, and only where both have values', async (context) => {
    need(context, 'gdal');
    const system = { ...SYSTEMS.metres, crs: 'EPSG:32632+5773' };
    const base = await storeOf(floor, system, 4, { clip: clipOf(system, box(-9, -9, 40, 69)) }, 40);
    const file = freshPath('change.tif');
    await exportSurface(stores.metres.after, file, {
      base,
      bounds: [500_000, 5_000_000, 500_100, 5_000_060],
      resolution: 2,
      workers: 1,
    });
    const info = gdalInfo(file);
    const [xs, ys] = pixelCentres(info);
    gdalPixels(file).forEach((z, i) => {
      const [x, y] = [xs[i] - 500_000, ys[i] - 5_000_000];
      if (x > 40) expect(z).toBeNaN();
      else expect(Math.abs(z - heap(x, y))).toBeLessThan(0.005);
    });
    await exportSurface(base, file, { base: 200, workers: 1 });
    expect(gdalInfo(file).coordinateSystem.wkt).not.toMatch(/VERT/);
    const other = await storeOf(floor, { ...system, crs: 'EPSG:32632+5783' }, 4);
    await expect(openSurface(other, { base })).rejects.toThrow(/DHHN92 heights.* EGM96 heights.*another datum/);
  });

  test('a base in another CRS and unit is moved, with its slopes and its uncertainty', async () => {
    // UTM zone 32 has its central meridian at 9° E, where this latitude is 5,000 km north of the equator.
    const place = (x, y) => [9 + x / 0.9996 / 78_635.2, 45.153477183 + y / 0.9996 / 111_134.8];
    const base = await storeOf(floor, { crs: 'EPSG:4326+6360', unit: US_FOOT, place }, 4);
    const [change, own] = await Promise.all([
      openSurface(stores.metres.after, { base }),
      openSurface(stores.metres.after),
    ]);
    const at = SYSTEMS.metres.place(30, 28);
    expect(change.sample(...at)).toBeCloseTo(heap(30, 28), 2);
    expect(change.gradient(...at)).toEqual([-3, 2].map((offset) => expect.closeTo((heap(30, 28) * offset) / 25, 2)));
    expect(change.uncertainty(...at)).toBeGreaterThanOrEqual(own.uncertainty(...at));
    expect(change.warnings[0]).toMatch(/^Reprojected .* US survey feet became heights in metres/);
  });

  test('its picture is red where it rose, blue where it fell, and pale between', async () => {
    const { after, before } = stores.metres;
    const file = freshPath('change.png');
    const { summary } = await exportSurface(after, file, { base: before, resolution: 1, workers: 1 });
    expect(summary).toBe('100 x 60 pixels of 1, coloured from -8 to 8');
    const { data } = PNG.sync.read(readFileSync(file));
    const [risen, level, fallen] = [27, 50, 76].map((x) => [...data.subarray(4 * (3000 + x)).subarray(0, 3)]);
    expect(risen[0] - risen[2]).toBeGreaterThan(80);
    expect(fallen[2] - fallen[0]).toBeGreaterThan(80);
    expect(Math.min(...level)).toBeGreaterThan(230);
  });

  test('sample takes a height, and will not guess between one and a store of that name', async () => {
    const { before } = stores.metres;
    const { stdout } = await tilefit(['sample', before, '--base', '-100'], '500020 5000010\n');
    expect(Number(stdout.split(' ')[2])).toBeCloseTo(floor(20, 10) + 100, 4);
    cpSync(before, join(dirname(before), '2024'), { recursive: true });
    const { stderr } = await start(['volume', before, '--base', '2024'], { cwd: dirname(before) }).ended;
    expect(stderr).toContain('Write ./2024 for the store');
  });
});

test('the midpoint rule has the area of any polygon, and mean value coordinates give back a plane in it', () => {
  const random = seededRandom(3);
  const plane = (x, y) => 2 + 3 * x - y;
  for (let trial = 0; trial < 30; trial++) {
    const star = circle(0, 0, 1, 5 + trial).map((corner) =>
      ((reach) => corner.map((each) => each * reach))(1 + 4 * random()),
    );
    const rings = [star, box(-0.3, -0.2, 0.2, 0.4).toReversed()];
    const heights = rings.map((ring) => Float64Array.from(ring.flatMap(([x, y]) => [x, y, plane(x, y)])));
    let [area, worst] = [0, 0];
    for (let i = 0; i < 16; i++) {
      const [west, south] = [i & 3, i >> 2].map((step) => 2.6 * step - 5.1);
      const square = [west, south, west + 2.6, south + 2.6];
      forEachPiece(edgesDeciding(edgesOfPolygons([rings]), square), square, 3, (x, y, piece) => {
        area += piece;
        worst = Math.max(worst, Math.abs(meanValue(heights, x, y) - plane(x, y)));
      });
    }
    expect(area).toBeCloseTo(signedArea(star) - 0.3, 10);
    expect(worst).toBeLessThan(1e-6);
  }
});
