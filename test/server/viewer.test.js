import { chromium } from 'playwright-core';
import { afterAll, expect, test } from 'vitest';
import { fit, openSurface, serve } from '../../src/index.ts';
import { freshPath } from '../support/files.js';
import { chromiumPath, need, sharedData } from '../support/needs.js';
import { pixelsOf } from '../support/tiles.js';

const [WIDTH, HEIGHT] = [900, 560];
const MIDDLE = [590, 290];
let launching;

afterAll(async () => (await launching)?.close());

const numberIn = (text) => Number(text.replace(/[^\d.-]/g, ''));

/** The colours of a coarse grid over the map, right of the panel. */
async function coloursOn(page) {
  await page.evaluate('new Promise((done) => requestAnimationFrame(() => requestAnimationFrame(done)))');
  await page.waitForSelector('#map[aria-busy=false]');
  const at = pixelsOf(await page.screenshot());
  const all = Array.from({ length: 50 * 41 }, (_, i) => at(320 + 10 * (i % 50), 60 + 10 * Math.floor(i / 50)));
  return all.filter(([r, g, b]) => Math.max(r, g, b) - Math.min(r, g, b) > 25);
}

const shareOf = (colours, holds) => colours.filter(holds).length / colours.length;

test.for([
  {
    file: 'lidar/ign_test_semis_2023_0292_6833_LA93_IGN69.laz',
    options: { cell: 2.5 },
    facts: /152,678 points · EPSG:2154/,
    tours: true,
  },
  {
    file: 'text/tut_ship.xyz',
    options: { crs: 'EPSG:4326', cell: 0.03 },
    facts: /82,970 points · EPSG:4326/,
    isSea: true,
  },
  { file: 'franke/vol87.dat', options: { cell: 0.1 }, facts: /8,345 points · no CRS/ },
])('the viewer shows $file', async ({ file, options, facts, isSea, tours }, context) => {
  need(context, 'data', 'chromium');
  const name = `<img src=x onerror='alert(1)'> & co`;
  const store = freshPath(name);
  await fit(sharedData(file), store, { smoothing: 0.2, ...options });
  const [server, surface] = await Promise.all([serve(store, { port: 0 }), openSurface(store)]);
  context.onTestFinished(() => server.close());
  launching ??= chromium.launch({
    executablePath: chromiumPath(),
    args: ['--enable-unsafe-swiftshader', '--disable-background-networking'],
  });
  const page = await (
    await launching
  ).newPage({ viewport: { width: WIDTH, height: HEIGHT }, permissions: ['clipboard-read', 'clipboard-write'] });
  page.setDefaultTimeout(90_000);
  const faults = [];
  page.on('console', (message) => message.type() === 'error' && faults.push(message.text()));
  page.on('pageerror', (error) => faults.push(error.message));
  page.on(
    'request',
    (request) =>
      request
        .url()
        .replace(/^blob:/, '')
        .startsWith(server.url) ||
      request.url().startsWith('data:') ||
      faults.push(request.url()),
  );
  await page.goto(server.url);

  const colours = await coloursOn(page);
  expect(colours.length).toBeGreaterThan(300);
  expect(new Set(colours.map(String)).size).toBeGreaterThan(200);
  expect(shareOf(colours, ([r, , b]) => (isSea ? b > r : r > b || b < 110))).toBeGreaterThan(0.7);
  expect([await page.textContent('#name'), await page.textContent('#facts')]).toEqual([
    name,
    expect.stringMatching(facts),
  ]);
  const [low, high] = surface.info.zRange;
  expect((await page.locator('#legend .ticks span').allTextContents()).map(numberIn)).toEqual(
    [low, (low + high) / 2, high].map((z) => expect.closeTo(z, -0.01)),
  );

  await page.mouse.move(...MIDDLE);
  await page.waitForSelector('#readout:not([hidden])');
  const place = (await page.textContent('#readout div:last-child dd')).split(', ').map(Number);
  expect(Math.abs(numberIn(await page.textContent('#readout dd')) - surface.sample(...place))).toBeLessThan(
    (high - low) / 200,
  );
  expect(await page.textContent('#readout dt:text("Slope") + dd')).toMatch(/^\d+\.\d°$/);

  if (tours) {
    await page.uncheck('#terrain');
    await page.selectOption('#layer', 'slope');
    await expect.poll(() => page.textContent('#legend .ticks')).toMatch(/^0°.*°$/);
    await expect
      .poll(async () => shareOf(await coloursOn(page), ([r, g]) => g > r), { timeout: 60_000 })
      .toBeLessThan(0.02);
    await page.click('#measure-tab');
    await page.click('#draw-line');
    await page.mouse.click(MIDDLE[0] - 80, 160);
    await page.mouse.click(MIDDLE[0] + 80, 160);
    await page.waitForSelector('#chart .trace');
    expect(await page.textContent('#result-title')).toMatch(
      /^[\d.]+ m long, lowest [4-8]\d\.\d+ m, highest [4-8]\d\.\d+ m$/,
    );
    await page.click('#share-tab');
    await page.click('text=Copy XYZ');
    await expect
      .poll(() => page.evaluate('navigator.clipboard.readText()'))
      .toBe(`${server.url}relief/{z}/{x}/{y}.png`);
  }
  expect(faults).toEqual([]);
  await page.close();
});
