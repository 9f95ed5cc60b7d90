import { pixelsOf } from './tiles.js';

export const SCREENS = {
  desktop: { viewport: { width: 900, height: 560 } },
  phone: { viewport: { width: 360, height: 640 }, hasTouch: true, isMobile: true },
};

/** Its `faults` gather each error in the console, and each request to anywhere but `allowed`. */
export async function openPage(browser, screen, allowed) {
  const page = await browser.newPage({ ...SCREENS[screen], permissions: ['clipboard-read', 'clipboard-write'] });
  page.setDefaultTimeout(90_000);
  const faults = [];
  page.on('console', (message) => message.type() === 'error' && faults.push(message.text()));
  page.on('pageerror', (error) => faults.push(error.message));
  page.on('request', (request) => {
    const url = request.url().replace(/^blob:/, '');
    if (![...allowed, 'data:'].some((start) => url.startsWith(start))) faults.push(url);
  });
  return { page, faults };
}

export async function whenDrawn(page) {
  await page.evaluate('new Promise((done) => requestAnimationFrame(() => requestAnimationFrame(done)))');
  await page.waitForSelector('#map[aria-busy=false]');
}

/** The map's own colours, on a coarse grid. */
export async function coloursOn(page, waits = true) {
  if (waits) await whenDrawn(page);
  const clip = await page.locator('#map').boundingBox();
  const at = pixelsOf(await page.screenshot({ clip, style: '.card, .maplibregl-control-container { opacity: 0 }' }));
  const [columns, rows] = [clip.width, clip.height].map((side) => Math.floor(side / 5) - 1);
  return Array.from({ length: columns * rows }, (_, i) => at(5 + 5 * (i % columns), 5 + 5 * Math.floor(i / columns)));
}

export const isVivid = ([r, g, b]) => Math.max(r, g, b) - Math.min(r, g, b) > 25;
export const shareOf = (colours, holds) => colours.filter(holds).length / colours.length;
export const numberIn = (text) => Number(text.replace(/[^\d.-]/g, ''));

/** A description list's rows, by their names. */
export const rowsOf = async (page, id) =>
  Object.fromEntries(
    await page.$$eval(`#${id} div`, (rows) =>
      rows.map(({ children }) => [...children].map((part) => part.textContent)),
    ),
  );
