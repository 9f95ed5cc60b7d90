// Tests that need something from outside skip without it, except in CI, where they fail.
import { spawnSync } from 'node:child_process';
import { existsSync } from 'node:fs';
import { delimiter, join } from 'node:path';
import { ROOT } from '../../scripts/stamps.mjs';

export const sharedData = (...path) => join(ROOT, '../shared/data', ...path);

const runs = (command, ...args) => spawnSync(command, args).status === 0;
let python;

/** A Python that has GDAL's utilities. */
export function gdalPython() {
  return (python ??= ['python3', '/usr/bin/python3'].find((each) =>
    runs(each, '-c', 'import osgeo.gdal, osgeo_utils'),
  ));
}

let scientificPython;

export function scipyPython() {
  return (scientificPython ??= ['python3', '/usr/bin/python3'].find((each) => runs(each, '-c', 'import scipy')));
}

export function chromiumPath() {
  const folders = (process.env.PATH ?? '').split(delimiter);
  const candidates = ['chromium', 'chromium-browser', 'google-chrome'].flatMap((name) =>
    folders.map((folder) => join(folder, name)),
  );
  return process.env.CHROMIUM ?? candidates.find(existsSync);
}

const NEEDS = {
  chromium: {
    has: () => chromiumPath() !== undefined,
    reason: "Chromium is not on the PATH (Debian's chromium), and CHROMIUM is not set",
  },
  data: { has: () => existsSync(sharedData()), reason: 'the real data is not in ../shared/data' },
  gdal: {
    has: () => runs('gdalinfo', '--version') && gdalPython() !== undefined,
    reason: "GDAL is not installed (Debian's gdal-bin and python3-gdal)",
  },
  gmt: { has: () => runs('gmt', '--version'), reason: "GMT is not installed (Debian's gmt)" },
  redis: { has: () => runs('redis-server', '--version'), reason: "Redis is not installed (Debian's redis-server)" },
  scipy: { has: () => scipyPython() !== undefined, reason: "SciPy is not installed (Debian's python3-scipy)" },
};

export function need(context, ...names) {
  for (const name of names) {
    if ((NEEDS[name].found ??= NEEDS[name].has())) continue;
    if (process.env.CI === 'true') throw new Error(NEEDS[name].reason);
    context.skip(NEEDS[name].reason);
  }
}
