// npm run picture: takes the README's picture of the viewer, on the store that npm start has made. It needs Chromium.
import { chromium } from 'playwright-core';
import { serve } from '../dist/index.js';
import { chromiumPath } from '../test/support/needs.js';
import { ROOT } from './stamps.mjs';

const SIZE = { width: 1200, height: 620 };
const MOST_FRAMES = 40;

process.chdir(ROOT);
const server = await serve('demo/valley', { port: 0, cors: 'none' });
const browser = await chromium.launch({
  executablePath: chromiumPath(),
  args: ['--enable-unsafe-swiftshader', '--disable-background-networking'],
});
try {
  const page = await browser.newPage({ viewport: SIZE });
  page.setDefaultTimeout(300_000);

  /** Once no tile is awaited and two frames are the same. */
  async function settled() {
    let last;
    for (let frames = 0; frames < MOST_FRAMES; frames++) {
      await page.waitForSelector('#map[aria-busy=false]');
      await page.waitForTimeout(1000);
      const frame = await page.screenshot();
      if (last?.equals(frame)) return;
      last = frame;
    }
    throw new Error('The map did not come to rest.');
  }

  await page.goto(server.url);
  await settled();
  await page.mouse.move(0.62 * SIZE.width, 0.6 * SIZE.height);
  for (let turn = 0; turn < 2; turn++) (await page.mouse.wheel(0, -240), await page.waitForTimeout(1000));
  await page.mouse.move(0.55 * SIZE.width, 0.4 * SIZE.height);
  await settled();
  await page.screenshot({ path: 'docs/viewer.jpg', quality: 85 });
} finally {
  await Promise.all([browser.close(), server.close()]);
}
