import { once } from 'node:events';
import { readFileSync } from 'node:fs';
import { createServer } from 'node:http';
import { PNG } from 'pngjs';
import { afterAll, beforeAll, describe, expect, test } from 'vitest';
import { fit, measureVolume, openSurface, serve } from '../../src/index.ts';
import { CRS, gaussian, seededRandom, SOUTH, WEST } from '../../scripts/survey.mjs';
import { coloursOn, isVivid, numberIn, openPage, rowsOf, SCREENS, shareOf, whenDrawn } from '../support/browser.js';
import { launchChromium } from '../support/chromium.js';
import { freshPath } from '../support/files.js';
import { need, sharedData } from '../support/needs.js';
import { batchOf, fitted, randomPlaces } from '../support/surface.js';
import { fitUntil } from '../support/tiles.js';

/** Software draws a flat map far sooner. */
const FLAT = '#terrain=0&contours=0';
let launching;

afterAll(async () => (await launching)?.close());

const pageFor = async (screen, ...allowed) => openPage(await (launching ??= launchChromium()), screen, allowed);
const soon = (read) => expect.poll(read, { timeout: 60_000 });
const ticksOn = async (page) => (await page.locator('#legend .ticks span').allTextContents()).map(numberIn);
const placeOn = async (page) => (await rowsOf(page, 'readout')).At?.split(', ').map(Number);

/** In pixels from the middle of the map. */
async function onMap(page, east = 0, south = 0) {
  const { x, y, width, height } = await page.locator('#map').boundingBox();
  return [x + width / 2 + east, y + height / 2 + south];
}

test.for([
  {
    file: 'lidar/ign_test_semis_2023_0292_6833_LA93_IGN69.laz',
    options: { cell: 2.5 },
    facts: /152,678 points · EPSG:2154/,
  },
  {
    file: 'text/tut_ship.xyz',
    options: { crs: 'EPSG:4326', cell: 0.03 },
    facts: /82,970 points · EPSG:4326/,
    isSea: true,
  },
  { file: 'franke/vol87.dat', options: { cell: 0.1 }, facts: /8,345 points · no CRS/, screen: 'phone' },
])('the viewer shows $file', async ({ file, options, facts, isSea, screen = 'desktop' }, context) => {
  need(context, 'data', 'chromium');
  const name = `<img src=x onerror='alert(1)'> & co`;
  const store = freshPath(name);
  await fit(sharedData(file), store, { smoothing: 0.2, ...options });
  const [server, surface] = await Promise.all([serve(store, { port: 0 }), openSurface(store)]);
  context.onTestFinished(() => server.close());
  const { page, faults } = await pageFor(screen, server.url);
  await page.goto(server.url + (isSea ? FLAT : ''));

  const colours = (await coloursOn(page)).filter(isVivid);
  expect(colours.length).toBeGreaterThan(1200);
  expect(new Set(colours.map(String)).size).toBeGreaterThan(600);
  expect(shareOf(colours, ([r, , b]) => (isSea ? b > r : r > b || b < 110))).toBeGreaterThan(0.7);
  expect([await page.textContent('#name'), await page.textContent('#facts')]).toEqual([
    name,
    expect.stringMatching(facts),
  ]);
  const [low, high] = surface.info.zRange;
  expect(await ticksOn(page)).toEqual([low, (low + high) / 2, high].map((z) => expect.closeTo(z, -0.01)));

  await page.mouse.move(...(await onMap(page, -60, 40)));
  await page.waitForSelector('#readout:not([hidden])');
  const { Height, Slope } = await rowsOf(page, 'readout');
  expect(Math.abs(numberIn(Height) - surface.sample(...(await placeOn(page))))).toBeLessThan((high - low) / 200);
  expect(Slope).toMatch(/^\d+\.\d°$/);

  if (isSea) {
    await page.selectOption('#layer', 'residual');
    const residuals = await coloursOn(page);
    expect(residuals.filter(isVivid).length).toBeGreaterThan(colours.length / 2);
    expect(residuals.filter(([r, g, b]) => r === g && g === b && r < 180).length).toBeGreaterThan(100);
  }
  expect(faults).toEqual([]);
  await page.close();
});

describe('a heap with a blunder', () => {
  const MIDDLE = [WEST + 50, SOUTH + 50];
  const heap = (x, y) => 100 + 8 * Math.exp(-((x - MIDDLE[0]) ** 2 + (y - MIDDLE[1]) ** 2) / 200);
  const random = seededRandom(4);
  const points = randomPlaces([WEST, SOUTH, WEST + 100, SOUTH + 100], 5000).map(([x, y]) => [
    x,
    y,
    heap(x, y) + 0.02 * gaussian(random),
  ]);
  const BLUNDER = [...MIDDLE, 112];
  let store, surface, server;

  beforeAll(async () => {
    ({ store, surface } = await fitted([...points, BLUNDER], { crs: CRS, clean: true, cell: 2, smoothing: 0.05 }));
    server = await serve(store, { port: 0, workers: 1 });
  });
  afterAll(() => server.close());

  describe.for(Object.keys(SCREENS))('on a %s', (screen) => {
    let page, faults;
    const isPhone = screen === 'phone';
    const press = (selector) => (isPhone ? page.tap(selector) : page.click(selector));
    const touch = async (...offset) =>
      isPhone
        ? page.touchscreen.tap(...(await onMap(page, ...offset)))
        : page.mouse.click(...(await onMap(page, ...offset)));
    const openTab = async (name) => (await page.isVisible(`#${name}`)) || press(`#${name}-tab`);
    const enter = (selector, text) => page.fill(selector, text).then(() => page.press(selector, 'Enter'));
    const saved = async (selector) => {
      const [download] = await Promise.all([page.waitForEvent('download'), press(selector)]);
      return readFileSync(await download.path(), 'utf8');
    };
    const drawn = async (tool, corners) => {
      await openTab('measure');
      await press(`#draw-${tool}`);
      await whenDrawn(page);
      for (const [i, corner] of corners.entries()) {
        await touch(...corner);
        await page.waitForSelector(`[aria-label="Corner ${i + 1}"]`);
      }
      await press('#finish');
    };
    /** Each test starts from the whole survey, on the one page. */
    const tool = (name, run) =>
      test(name, async (context) => {
        need(context, 'chromium');
        if (!page) ({ page, faults } = await pageFor(screen, server.url));
        await page.keyboard.press('Escape');
        await page.goto(server.url + FLAT);
        await whenDrawn(page);
        await run();
        expect(faults).toEqual([]);
      });
    afterAll(() => page?.close());

    tool('the panels leave the map in sight', async () => {
      const { width, height } = SCREENS[screen].viewport;
      for (const name of ['inspect', 'measure', 'share', 'view']) {
        await openTab(name);
        const [map, panel] = await Promise.all(['#map', '#panels'].map((id) => page.locator(id).boundingBox()));
        expect(map.width * map.height).toBeGreaterThan(0.5 * width * height);
        expect(panel.x + panel.width <= map.x || panel.y >= map.y + map.height).toBe(true);
        expect(await page.$eval('#panels', (panels) => panels.scrollWidth - panels.clientWidth)).toBe(0);
      }
    });

    tool('the colours and contours can be set, and the address keeps them', async () => {
      await openTab('view');
      await press('#shading');
      await page.selectOption('#ramp', 'sea');
      await enter('#min', '200');
      await soon(() => page.textContent('#range-fault')).toMatch(/below the highest/);
      await enter('#max', '300');
      await soon(() => ticksOn(page)).toEqual([200, 250, 300]);
      const isDeepest = (colour) => String(colour) === '20,28,74,255';
      expect(shareOf((await coloursOn(page)).filter(isVivid), isDeepest)).toBeGreaterThan(0.9);

      await press('#stretch');
      await soon(() => ticksOn(page)).toEqual([100, expect.any(Number), expect.toSatisfy((z) => z > 104 && z < 108)]);
      await press('#contours');
      await enter('#interval', '0.00001');
      await soon(() => page.textContent('#interval-fault')).toMatch(/at least 0.00\d+/);
      await Promise.all([page.waitForResponse(/pbf\?interval=2\.5/), enter('#interval', '2.5')]);

      await openTab('share');
      await press('text=Copy XYZ');
      await soon(() => page.evaluate('navigator.clipboard.readText()')).toMatch(
        `${server.url}relief/{z}/{x}/{y}.png?ramp=sea&min=`,
      );
      await soon(() => page.inputValue('#view-url')).toMatch(/interval=2.5/);
      const [link, ticks] = [await page.inputValue('#view-url'), await ticksOn(page)];
      await page.goto(`${server.url}#map=a/b&layer=<b>&min=x&line=1,999;2&terrain=0`);
      await soon(() => ticksOn(page)).toEqual([100, 104, 108].map((z) => expect.closeTo(z, -0.01)));
      await page.goto(link);
      if (!isPhone) await page.reload();
      await soon(() => ticksOn(page)).toEqual(ticks);
      await soon(() => page.inputValue('#view-url')).toBe(link);
    });

    tool('the report leads to the worst point, and a coordinate to the blunder', async () => {
      const { residuals, standardError } = surface.info.quality;
      await openTab('inspect');
      const report = await rowsOf(page, 'report');
      expect([report['Error over the surface'], report.Residuals].map(numberIn)).toEqual(
        [standardError, residuals.rms].map((value) => expect.closeTo(value, 3)),
      );
      await press('#rejected');
      await press('#worst button');
      const { x, y, residual } = residuals.largest;
      await soon(() => placeOn(page)).toEqual([expect.closeTo(x, 0.7), expect.closeTo(y, 0.7)]);
      await soon(async () => numberIn((await rowsOf(page, 'readout')).Point?.split('(')[1] ?? '')).toBeCloseTo(
        residual,
        2,
      );
      expect(await page.isVisible('#points-legend')).toBe(true);

      await openTab('view');
      await page.selectOption('#layer', 'distance');
      await enter('#coordinate', '1, 2');
      await soon(() => page.textContent('#go-outcome')).toMatch(/off the survey/);
      await enter('#coordinate', MIDDLE.join(' '));
      await soon(async () => (await rowsOf(page, 'readout')).Rejected).toMatch(/^112\.0+ m \(\+4\.0 m\)$/);
      const rows = await rowsOf(page, 'readout');
      const nearest = Math.min(...points.map(([u, v]) => Math.hypot(u - MIDDLE[0], v - MIDDLE[1])));
      expect([rows['To a point'], rows.Uncertainty].map(numberIn)).toEqual([
        expect.closeTo(nearest, 2),
        expect.closeTo(surface.uncertainty(...MIDDLE), 2.5),
      ]);
    });

    tool('a profile shows its points, and is saved as CSV', async () => {
      await openTab('inspect');
      await press('#rejected');
      await drawn('line', [
        [-100, 0],
        [100, 0],
      ]);
      await enter('#width', '4');
      await soon(() => page.textContent('#result-note')).toMatch(/^\d+ points and 1 rejected within 2 m/);
      expect(await page.locator('#chart .dots.rejected, #chart .trace').count()).toBe(2);
      const title = /^(.+) m long, lowest (.+) m, highest (.+) m$/.exec(await page.textContent('#result-title'));
      const [length, ...heights] = title.slice(1).map(Number);
      expect(heights).toEqual([length / 2, 0].map((out) => expect.closeTo(heap(MIDDLE[0] + out, MIDDLE[1]), 1)));
      const [header, ...lines] = (await saved('#save-profile')).trim().split('\n');
      expect([header, lines.length]).toEqual(['distance,x,y,z,uncertainty', 401]);
      for (const [, x, y, z] of lines.map((line) => line.split(',').map(Number)))
        expect(z).toBeCloseTo(heap(x, y), 0.7);
      expect(await saved('#save-points')).toMatch(
        /^distance,offset,x,y,z,residual,count,kind\n.*,used\n.*,400050,5500050,112,[\d.]+,1,rejected\n/s,
      );
    });

    tool('a polygon has the volume that tilefit volume finds in its file', async () => {
      await drawn('polygon', [
        [-110, -110],
        [110, -110],
        [110, 90],
        [-110, 90],
      ]);
      for (const base of ['rim', 101]) {
        if (base !== 'rim') await page.selectOption('#base', 'height').then(() => enter('#base-height', String(base)));
        await soon(() => page.textContent('#result-title')).toMatch(new RegExp(`^Net volume .* m³ over .*${base}$`));
        const { cut, fill, area } = await measureVolume(store, {
          base,
          clip: JSON.parse(await saved('#save-polygon')),
          workers: 1,
        });
        const { Cut, Fill, Area } = await rowsOf(page, 'figures');
        expect([Cut, Fill, Area].map((text, i) => numberIn(text) / [cut, fill, area][i])).toEqual(
          Array(3).fill(expect.closeTo(1, 3.5)),
        );
      }
    });

    if (isPhone) return;
    tool('a corner can be dragged, and an outline that crosses itself is not measured', async () => {
      await drawn('polygon', [
        [-60, -60],
        [60, -60],
        [-60, 60],
        [60, 60],
      ]);
      expect(await page.textContent('#result-title')).toMatch(/crosses itself/);
      await page.hover('[aria-label="Corner 4"]');
      await page.mouse.down();
      await page.mouse.move(...(await onMap(page, -100, 0)), { steps: 2 });
      await page.mouse.up();
      await soon(() => page.textContent('#result-title')).toMatch(/^Net volume/);
    });

    tool('the keyboard alone reads a height and draws a profile', async () => {
      const keys = async (...names) => {
        for (const name of names)
          await page.keyboard.press(name).then(() => name.startsWith('Arrow') && whenDrawn(page));
      };
      await page.focus('#view-tab');
      await keys('Tab', 'Tab', 'Enter', 'Tab', 'Tab', 'Enter');
      await soon(async () => numberIn((await rowsOf(page, 'readout')).Height ?? '')).toBeCloseTo(108, 0);
      expect(await page.isVisible('#crosshair')).toBe(true);
      await keys('Enter', 'Backspace', 'Enter', 'ArrowRight', 'Enter', 'Escape');
      const lengthNow = async () => parseFloat(await page.textContent('#result-title'));
      await soon(lengthNow).toBeGreaterThan(10);
      const length = await lengthNow();
      await keys('Tab', 'Shift+ArrowRight');
      await soon(lengthNow).toBeCloseTo(0.9 * length, 1);
    });
  });

  test('a basemap is fetched only when the server is given one', async (context) => {
    need(context, 'chromium');
    const tile = new PNG({ width: 1, height: 1 });
    tile.data.set([0, 0, 255, 255]);
    const mock = createServer((_, response) =>
      response.writeHead(200, { 'Access-Control-Allow-Origin': '*' }).end(PNG.sync.write(tile)),
    );
    await once(mock.listen(0, '127.0.0.1'), 'listening');
    const origin = `http://127.0.0.1:${mock.address().port}`;
    const mapped = await serve(store, { port: 0, workers: 1, basemap: `${origin}/{z}/{x}/{y}.png` });
    context.onTestFinished(() => (mock.close().closeAllConnections(), mapped.close()));
    const policies = await Promise.all(
      [server, mapped].map(async ({ url }) => (await fetch(url)).headers.get('content-security-policy')),
    );
    expect(policies.map((policy) => policy.match(/https?:[^\s;]*/g))).toEqual([null, [origin, origin]]);

    const { page, faults } = await pageFor('phone', mapped.url, origin);
    const blueShare = async () => shareOf(await coloursOn(page), (colour) => String(colour) === '0,0,255,255');
    await page.goto(mapped.url + FLAT);
    expect([await blueShare(), await page.textContent('#credit')]).toEqual([
      expect.toSatisfy((share) => share > 0.3),
      'Basemap from 127.0.0.1',
    ]);
    await page.tap('#view-tab');
    await page.uncheck('#basemap');
    expect([await blueShare(), faults]).toEqual([0, []]);
    await page.close();
  });
});

test('the page follows a fit and a refit with no reload, and never shows the two together', async (context) => {
  need(context, 'chromium');
  const [store, options] = [freshPath(), { workers: 1, cell: 2, smoothing: 0.1, overwrite: true }];
  const survey = (level, width) => [
    batchOf(randomPlaces([0, 0, width, 100], 2000).map(([x, y]) => [x, y, level + y / 10])),
  ];
  const server = await serve(store, { port: 0, workers: 1, watch: true });
  context.onTestFinished(() => server.close());
  const { page, faults } = await pageFor('phone', server.url);
  const isSea = ([r, , b]) => b > r + 25;
  const isLand = ([r, g, b]) => b < 120 && Math.max(r, g) > b + 25;
  await page.goto(server.url + FLAT);
  await soon(() => page.textContent('#waiting')).toMatch(/Waiting for a fit/);

  await fitUntil(survey(100, 100), store, options, ({ phase }) => phase === 'tune');
  await soon(() => page.textContent('#fitting')).toMatch(/Stopped at tuning.*A flat sketch/s);
  expect(shareOf(await coloursOn(page), isLand)).toBeGreaterThan(0.2);
  expect(await page.isDisabled('#layer [value=residual]')).toBe(true);
  await page.touchscreen.tap(...(await onMap(page)));
  await soon(async () => numberIn((await rowsOf(page, 'readout')).Height ?? '')).toBeCloseTo(105, 0);

  await fit(survey(100, 100), store, options);
  await page.waitForSelector('#map[data-surface$=".final"]');
  expect([await page.isVisible('#fitting'), await page.isDisabled('#layer [value=residual]')]).toEqual([false, false]);

  // The new tiles are held back, so that any old ones would still be on screen.
  let release;
  const held = new Promise((resolve) => (release = resolve));
  await page.route(/relief\/.*png/, (route) => held.then(() => route.continue()));
  await fit(survey(-300, 50), store, options);
  await soon(() => ticksOn(page)).toEqual([-300, -295, -290].map((z) => expect.closeTo(z, 0)));
  await soon(async () => numberIn((await rowsOf(page, 'readout')).Height ?? '')).toBeCloseTo(-295, 0);
  expect(shareOf(await coloursOn(page, false), isLand)).toBe(0);
  release();
  await page.waitForSelector('#map[data-surface$=".final"][aria-busy=false]');
  const colours = await coloursOn(page);
  expect([shareOf(colours, isSea) > 0.1, shareOf(colours, isLand), faults]).toEqual([true, 0, []]);
  await page.close();
});
