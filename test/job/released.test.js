// What releases have promised. A name may be added here, and never taken out.
import { spawnSync } from 'node:child_process';
import { createRequire } from 'node:module';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import * as library from '../../src/index.ts';
import * as meshless from '../../src/meshless/index.ts';
import { ROOT } from '../../scripts/stamps.mjs';
import { tilefit } from '../support/cli.js';
import { fileWith } from '../support/files.js';
import { fitted, randomPlaces } from '../support/surface.js';

const words = (text) => text.trim().split(/\s+/);
const includesAll = (text) => expect.arrayContaining(words(text));

const FLAGS = {
  fit: `method cell smoothing space cells average degree kappa min-points max-points kernel radius neighbours interpolate
    thinning scale-rule composite columns decimal nodata z-scale classes crs max-gap clip clean keep-strays workers memory
    tile-cells overwrite queue queue-timeout output`,
  compare: 'methods columns decimal nodata z-scale classes crs keep-strays workers memory json',
  info: 'json',
  sample: 'gradient columns decimal',
  check: 'columns decimal classes nodata z-scale json',
  export: 'resolution bounds layer interval max-error exaggeration workers memory',
  serve: 'port host workers',
  verify: 'help',
  worker: 'queue root workers memory',
};

test.each(Object.entries(FLAGS))('tilefit %s keeps its flags', async (command, flags) => {
  const { stdout } = await tilefit([command, '--help']);
  expect([...stdout.matchAll(/^ {2}(?:-\w, )?--([a-z-]+)/gm)].map(([, flag]) => flag)).toEqual(includesAll(flags));
});

test('the libraries keep their exports', () => {
  expect(Object.keys(library)).toEqual(
    includesAll(`TilefitError checkSurface compareMethods createTileHandler exportSurface fit openSurface readInfo serve
      startWorker verifyStore`),
  );
  expect(Object.keys(meshless)).toEqual(
    includesAll(
      'TilefitError approximate implicit lagrange mls multistep poisson rational rbf shepard spread thin warp',
    ),
  );
});

test('a typed program of the first release still compiles', () => {
  const from = (entry) => JSON.stringify(join(ROOT, 'dist', entry));
  const program = `
    import * as tilefit from ${from('index.js')};
    import type { Bounds, CheckOptions, CheckResult, CompareOptions, Comparison, ErrorCode, ExportOptions, ExportResult,
      FitInput, FitOptions, FitResult, HandlerOptions, PointBatch, Progress, RunningWorker, Samples, ServeOptions, StoreInfo,
      Surface, SurfaceInfo, TileHandler, TileServer, Verification, WorkerOptions } from ${from('index.js')};
    import type { Conditions, Fitted, ImplicitOptions, LagrangeOptions, MlsOptions, Multistep, MultistepOptions, Place,
      RationalOptions, RbfOptions, ShepardOptions, Spread, SupportOptions, ThinOptions, Value } from ${from('meshless/index.js')};
    const batch: PointBatch = { x: [0], y: [0], z: [0] };
    const inputs: FitInput[] = ['a.xyz', ['a.xyz'], [batch]];
    const options: FitOptions = { cell: 1, memory: '1GB', maxGap: 'none', onProgress: ({ done }: Progress) => done };
    const result: FitResult = await tilefit.fit(inputs[0], 'site', options);
    const every: FitOptions = { method: 'spline', cells: [2, 3] as const, space: 'c2-rs', average: true, degree: 3, kappa: 2,
      minPoints: 3, maxPoints: 9, smoothing: 1, kernel: 'wendland', radius: 1, neighbours: 9, interpolate: true, thinning: 'grid',
      scaleRule: 'blend', composite: true, columns: ['x', 2, 3] as const, decimal: 'comma', nodata: [1] as const, zScale: -1,
      classes: [2] as const, crs: '', maxGap: 1, clip: {}, clean: true, keepStrays: true, workers: 1, memory: 1, tileCells: 16,
      overwrite: true, queue: '', queueTimeout: 1, signal: AbortSignal.abort() };
    Object.assign(every, { cells: '2x3', nodata: 1, classes: 'all', clip: '' } satisfies FitOptions);
    every.cell = every.radius;
    // @ts-expect-error
    every.method = 'kriging';
    const more: [ExportOptions, CompareOptions, WorkerOptions] = [
      { bounds: [0, 0, 1, 1] as const, layer: 'rejected', resolution: 1, interval: 1, maxError: 1, exaggeration: 1, memory: '' },
      { methods: ['mls'] as const, crs: '', keepStrays: true },
      { queue: '', root: [''] as const, onNotice: (notice: string) => notice },
    ];
    const found: (number | string | undefined)[] = [result.settings.kappa, result.settings.cells?.[0], result.spline?.dimension,
      result.solver, result.steps?.[0].radius, result.quality.crossValidation?.rms, result.quality.overshoot.above];
    const info: SurfaceInfo = result;
    const numbers: number[] = [result.tasks.run, info.cell, info.quality.residuals.rms, ...(info.bounds satisfies Bounds)];
    const stored: StoreInfo = await tilefit.readInfo('site');
    const surface: Surface = await tilefit.openSurface('site');
    const samples: Samples = surface.sampleMany([0], [0]);
    const written: ExportResult = await tilefit.exportSurface('site', 'a.tif', { layer: 'slope' } satisfies ExportOptions);
    const checked: CheckResult = await tilefit.checkSurface('site', 'b.xyz', {} satisfies CheckOptions);
    const ranked: Comparison = await tilefit.compareMethods('a.xyz', {} satisfies CompareOptions);
    const verified: Verification = await tilefit.verifyStore('site');
    const server: TileServer = await tilefit.serve('site', { port: 0 } satisfies ServeOptions);
    const handler: TileHandler = await tilefit.createTileHandler('site', {} satisfies HandlerOptions);
    const code: ErrorCode = new tilefit.TilefitError('input', '').code;
  `;
  const flags = words('--ignoreConfig --noEmit --strict --skipLibCheck --module nodenext --target es2023 --types node');
  const tsc = createRequire(import.meta.url).resolve('typescript/bin/tsc');
  const { status, stdout } = spawnSync(process.execPath, [tsc, ...flags, fileWith(program, 'program.mts')], {
    cwd: ROOT,
    encoding: 'utf8',
  });
  expect({ status, stdout }).toEqual({ status: 0, stdout: '' });
});

test('info keeps its fields, and the server its routes', async () => {
  const points = randomPlaces([9, 48, 9.01, 48.01], 200).map(([x, y]) => [x, y, 1000 * (x + y)]);
  const { store } = await fitted(points, { crs: 'EPSG:4326' });
  const info = await library.readInfo(store);
  expect(Object.keys(info)).toEqual(
    includesAll(`complete points classes bounds zRange crs method cell levels smoothing settings spacing maxGap quality
      warnings formatVersion`),
  );
  expect(Object.keys(info.quality)).toEqual(includesAll('crossValidation residuals surfaceRange overshoot'));

  const pictures = words('relief hillshade slope density distance residual terrarium terrain-rgb');
  const routes = [
    ...words('/ /info /sample?lon=9.005&lat=48.005 /sample?x=9.005&y=48.005 /profile?path=9,48;9.01,48.01'),
    ...[...pictures, 'contours'].map((layer) => `/${layer}.json`),
    ...pictures.map((layer) => `/${layer}/10/537/355.png`),
    '/contours/10/537/355.pbf',
  ];
  const handler = await library.createTileHandler(store, { workers: 1 });
  try {
    for (const route of routes)
      expect((await handler.fetch(new Request(`http://localhost${route}`))).ok, route).toBe(true);
  } finally {
    await handler.close();
  }
});
