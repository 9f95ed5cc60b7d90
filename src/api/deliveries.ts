// The exports that a fit ends with.
import { format, parse, resolve } from 'node:path';
import * as z from 'zod/mini';
import { TilefitError } from '../core/errors.js';
import * as option from '../core/options.js';
import { flagOf } from '../core/words.js';
import type { RunOptions } from '../steps/run.js';
import type { ExportSettings } from '../writers/options.js';
import { loadWriters, type ExportResult } from './export.js';

export interface Delivery extends ExportResult {
  file: string;
}

const fileName = z.string().check(z.minLength(1));

/** Files to write once the surface is fitted, as `exportSurface` would. Each takes the choices that suit it. */
export const exportOption = {
  ...option.givenAs<string | readonly string[]>(),
  value: 'file',
  help: 'then write the surface to this file, as export does with the flags below; repeat it for more',
  expected: 'a file name, or a list of them',
  schema: option.oneOrMore(fileName, z.array(fileName)),
  isRepeatable: true,
};

/** `out/dem.tif` keeps its surface in `out/dem.tilefit`. */
export function storeBeside(file: string): string {
  const { dir, name } = parse(file);
  return format({ dir, name, ext: '.tilefit' });
}

/** Checks the exports before the fit starts. Resolves to the fit's steps for them, the last of which adds them to `deliveries`. */
export async function planDeliveries(
  store: string,
  files: string[],
  settings: ExportSettings,
  { hasRejects, run, deliveries }: { hasRejects: boolean; run: RunOptions; deliveries: Delivery[] },
): Promise<Pick<RunOptions, 'approve' | 'deliver'>> {
  if (files.length === 0) {
    const idle = Object.entries(settings).find(([, value]) => value !== undefined);
    if (idle) throw new TilefitError('usage', `${flagOf(idle[0])} has no effect without --export. Leave it out.`);
    return {};
  }
  const { chooseTargets, requireExpendable, requireWritable, runExports } = await loadWriters();
  const targets = chooseTargets(files, settings);
  for (const { path, settings: own } of targets) {
    requireWritable(path, store);
    if (resolve(path) === resolve(store))
      throw new TilefitError(
        'usage',
        `${path} is both the store and an export. Leave out -o, or give it another name.`,
      );
    if (own.layer === 'rejected' && !hasRejects)
      throw new TilefitError('usage', `${path} would hold the points that --clean rejects. Add --clean.`);
  }
  return {
    async approve(request) {
      for (const { path } of targets) await requireExpendable(path, store, [{ request }]);
    },
    async deliver(finished, warm) {
      const exported = await runExports(store, finished, targets, run, warm);
      deliveries.push(...exported.map((each, i) => ({ file: files[i], ...each })));
    },
  };
}

/** For a store that is named as if it were the export itself. */
export function storeNameWarnings(store: string): string[] {
  if (!/\.(tiff?|png|asc|xyz|csv|geojson|glb|pmtiles)$/i.test(store)) return [];
  return [
    `${store} is a folder that holds the surface, and not a file that a GIS can open. To write such a file, give its name to --export in place of -o.`,
  ];
}
