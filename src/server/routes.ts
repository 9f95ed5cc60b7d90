import { Hono, type Context } from 'hono';
import { HTTPException } from 'hono/http-exception';
import { getPath } from 'hono/utils/url';
import { explain, type TilefitError } from '../core/errors.js';
import type { Place } from '../core/points.js';
import type { FinishedJob } from '../store/job.js';
import { MOST_TILE_CONTOURS, requireInterval } from '../surface/symbology.js';
import { VERSION } from '../system/installation.js';
import { extensionOf } from '../writers/map/layers.js';
import { DEEPEST_ZOOM } from '../writers/map/mercator.js';
import { describeLayer } from '../writers/map/tilejson.js';
import { crossOrigin, originOf, requireOwnHost, type Access } from './access.js';
import { failureLog } from './failures.js';
import { placeOn, stationsAlong } from './profile.js';
import { layerNamed, lonLatOf, numberNamed, pathOf, refuse, tileAt, tileSettings } from './query.js';
import type { TileSource } from './source.js';
import { loadViewer, sceneOf } from './viewer.js';

const TILE_TYPES = { png: 'image/png', pbf: 'application/vnd.mapbox-vector-tile' };
/** The spline has something new to show until a cell is about this many zooms wide. */
const ZOOMS_PAST_A_CELL = 5;
const VIEWER_POLICY =
  "default-src 'self'; img-src 'self' data: blob:; worker-src 'self' blob:; style-src 'self' 'unsafe-inline'";

export interface Site {
  name: string;
  /** Where the routes are mounted, as `/dem`, or empty. */
  basePath: string;
  access: Access;
  onError?: (error: TilefitError) => void;
  describe(job: FinishedJob): object;
}

export function routesFor(source: TileSource, site: Site): Hono {
  const { basePath } = site;
  // Some frameworks strip the mount point from the path, and some do not.
  const withinSite = (path: string): string =>
    `${path}/`.startsWith(`${basePath}/`) ? path.slice(basePath.length) || '/' : path;
  const app = new Hono({ getPath: (request) => withinSite(getPath(request)) });
  const viewer = loadViewer();
  const shared = crossOrigin(site.access);
  const report = failureLog(site.onError);

  app.use(async (c, next) => {
    c.header('X-Content-Type-Options', 'nosniff');
    requireOwnHost(site.access, c.req.url);
    if (['GET', 'HEAD', 'OPTIONS'].includes(c.req.method)) return next();
    c.header('Allow', 'GET, HEAD, OPTIONS');
    refuse(405, 'Only GET is served.');
  });

  app.use('/:layer/:z/:x/:file', shared).get(async (c) => {
    const { layer: name, z, x, file } = c.req.param() as Record<string, string>;
    const layer = layerNamed(name);
    const extension = extensionOf(layer);
    if (!file.endsWith(`.${extension}`)) refuse(404, `The ${layer} tiles are /${layer}/{z}/{x}/{y}.${extension}.`);
    const request = { layer, ...tileAt([z, x, file.slice(0, -4)]), ...tileSettings(layer, c.req.query()) };
    const served = source.current();
    if (request.interval) requireInterval(served.facts, request.interval, MOST_TILE_CONTOURS, 'interval');
    const key = [VERSION, served.facts.id, ...Object.entries(request).flat()].join('/');
    return tagged(c, key, TILE_TYPES[extension], () => source.tile(served, key, request, c.req.raw.signal));
  });

  app.use('/sample', shared).get(async (c) => {
    const { x, y, lon, lat } = c.req.query() as Record<string, string | undefined>;
    const served = source.current();
    const isOwn = lon === undefined && lat === undefined;
    const place: Place = isOwn ? [numberNamed('x', x), numberNamed('y', y)] : placeOn(served, lonLatOf(lon, lat));
    return c.json((await source.probe(served, [place], c.req.raw.signal))[0]);
  });

  app.use('/profile', shared).get(async (c) => {
    const served = source.current();
    const stations = stationsAlong(served, pathOf(c.req.query('path')));
    const probed = await source.probe(
      served,
      stations.map(({ place }) => place),
      c.req.raw.signal,
    );
    return c.json(probed.map(({ x, y, z }, i) => ({ distance: stations[i].distance, x, y, z })));
  });

  app.get('/info', (c) => c.json(site.describe(source.current().source.job)));
  app.get('/viewer/scene.json', (c) => c.json(sceneOf(site.name, source.current())));

  app.use('/:file{[^/]+\\.json}', shared).get((c) => {
    const layer = layerNamed(c.req.path.slice(1, -'.json'.length));
    const { facts, frame } = source.current();
    const query = String(new URLSearchParams(tileSettings(layer, c.req.query()) as Record<string, string>));
    const origin = originOf(c.req.url, c.req.header('X-Forwarded-Proto'));
    const tiles = [`${origin}${basePath}/${layer}/{z}/{x}/{y}.${extensionOf(layer)}${query && `?${query}`}`];
    const maxzoom = Math.min(frame.zoomFor(facts.cell) + ZOOMS_PAST_A_CELL, DEEPEST_ZOOM);
    return c.json({ tilejson: '3.0.0', scheme: 'xyz', tiles, ...describeLayer(facts, frame, layer, maxzoom) });
  });

  const viewerFile = (c: Context, name: string): Promise<Response> => {
    const { bytes, type, tag } = viewer.get(name) ?? refuse(404, 'The viewer has no such file.');
    c.header('Content-Security-Policy', VIEWER_POLICY);
    return tagged(c, tag, type, () => Promise.resolve(bytes));
  };
  // The page's links are relative, so its own address must end in a slash.
  app.get('/', (c) =>
    new URL(c.req.url).pathname.endsWith('/') ? viewerFile(c, 'index.html') : c.redirect(`${basePath}/`),
  );
  app.get('/viewer/:name', (c) => viewerFile(c, c.req.param('name')));

  app.notFound(() => refuse(404, 'There is nothing here. See / for the viewer, and /terrarium.json for tiles.'));
  app.onError((thrown, c) => {
    const error = thrown instanceof HTTPException ? thrown : explain(thrown);
    const status = error instanceof HTTPException ? error.status : error.code === 'usage' ? 400 : 500;
    if (status === 503) c.header('Retry-After', '1');
    const isOurs = !(error instanceof HTTPException) && status === 500;
    return c.json({ error: isOurs ? report(error) : error.message }, status);
  });
  return app;
}

/** Clients must check with the server each time, as a store can be fitted again, but need not fetch again. */
async function tagged(c: Context, tag: string, type: string, body: () => Promise<Uint8Array>): Promise<Response> {
  const headers = { ETag: `"${tag}"`, 'Cache-Control': 'no-cache' };
  if (c.req.header('If-None-Match')?.includes(headers.ETag)) return c.body(null, 304, headers);
  return c.body((await body()) as Uint8Array<ArrayBuffer>, 200, { ...headers, 'Content-Type': type });
}
