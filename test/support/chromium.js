import { chromium } from 'playwright-core';
import { chromiumPath } from './needs.js';

/** It draws in software, and makes no requests of its own. */
export const launchChromium = () =>
  chromium.launch({
    executablePath: chromiumPath(),
    args: ['--enable-unsafe-swiftshader', '--disable-background-networking'],
  });
