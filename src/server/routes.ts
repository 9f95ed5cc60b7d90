import { Hono } from 'hono';
import { HTTPException } from 'hono/http-exception';
import { getPath } from 'hono/utils/url';
import { explain } from '../core/errors.js';
import type { Place } from '../core/points.js';
import { MOST_TILE_CONTOURS, requireInterval } from '../surface/symbology.js';
import { extensionOf, isOfPoints } from '../writers/map/layers.js';
import { DEEPEST_ZOOM } from '../writers/map/mercator.js';
import type { RenderedTile } from '../writers/map/render.js';
import { describeLayer } from '../writers/map/tilejson.js';
import { crossOrigin, originOf, requireOwnHost } from './access.js';
import { failureLog } from './failures.js';
import { legsOf, placeOn, stationsAlong } from './profile.js';
import { layerNamed, lonLatOf, numberNamed, pathOf, refuse, tileAt, tileSettings } from './query.js';
import { fromSurface, requireComplete, tileResponse, type Site } from './site.js';
import { addViewerRoutes } from './viewer-routes.js';

/** The spline has something new to show until a cell is about this many zooms wide. */
const ZOOMS_PAST_A_CELL = 5;

export function routesFor(site: Site): Hono {
  const { basePath } = site;
  // Some frameworks strip the mount point from the path, and some do not.
  const withinSite = (path: string): string =>
    `${path}/`.startsWith(`${basePath}/`) ? path.slice(basePath.length) || '/' : path;
  const app = new Hono({ getPath: (request) => withinSite(getPath(request)) });
  const shared = crossOrigin(site.access);
  const report = failureLog(site.onError);

  app.use(async (c, next) => {
    c.header('X-Content-Type-Options', 'nosniff');
    requireOwnHost(site.access, c.req.url);
    if (['GET', 'HEAD', 'OPTIONS'].includes(c.req.method)) return next();
    c.header('Allow', 'GET, HEAD, OPTIONS');
    refuse(405, 'Only GET is served.');
  });

  app.use('/:layer/:z/:x/:file', shared).get(
    fromSurface(site, (c, served) => {
      const { layer: name, z, x, file } = c.req.param();
      const layer = layerNamed(name);
      const extension = extensionOf(layer);
      if (!file.endsWith(`.${extension}`)) refuse(404, `The ${layer} tiles are /${layer}/{z}/{x}/{y}.${extension}.`);
      const part = { layer, ...tileAt([z, x, file.slice(0, -4)]), ...tileSettings(layer, c.req.query()) };
      if (part.interval) requireInterval(served.facts, part.interval, MOST_TILE_CONTOURS, 'interval');
      if (isOfPoints(layer)) requireComplete(served, `The ${layer} layer`);
      const task = { source: served.source, writer: 'archive', part };
      return tileResponse(
        c,
        site,
        served,
        part,
        extension,
        async ({ run }) => ((await run('renderPart', task)) as RenderedTile).bytes,
      );
    }),
  );

  app.use('/sample', shared).get(
    fromSurface(site, async (c, served, { run }) => {
      const { x, y, lon, lat } = c.req.query() as Record<string, string | undefined>;
      const isOwn = lon === undefined && lat === undefined;
      const place: Place = isOwn ? [numberNamed('x', x), numberNamed('y', y)] : placeOn(served, lonLatOf(lon, lat));
      return c.json((await run('probes', { source: served.source, part: [place] }))[0]);
    }),
  );

  app.use('/profile', shared).get(
    fromSurface(site, async (c, served, { run }) => {
      const stations = stationsAlong(legsOf(served, pathOf(c.req.query('path'))));
      const probed = await run('probes', { source: served.source, part: stations.map(({ place }) => place) });
      return c.json(probed.map(({ x, y, z }, i) => ({ distance: stations[i].distance, x, y, z })));
    }),
  );

  app.get('/info', async (c) =>
    c.json(site.describe(await site.watcher.current()), 200, { 'Cache-Control': 'no-cache' }),
  );

  app.use('/:file{[^/]+\\.json}', shared).get(
    fromSurface(site, (c, { facts, frame }) => {
      const layer = layerNamed(c.req.path.slice(1, -'.json'.length));
      const settings = tileSettings(layer, c.req.query());
      const query = String(new URLSearchParams(settings as Record<string, string>));
      const origin = originOf(c.req.url, c.req.header('X-Forwarded-Proto'));
      const tiles = [`${origin}${basePath}/${layer}/{z}/{x}/{y}.${extensionOf(layer)}${query && `?${query}`}`];
      const maxzoom = Math.min(frame.zoomFor(facts.cell) + ZOOMS_PAST_A_CELL, DEEPEST_ZOOM);
      return c.json({
        tilejson: '3.0.0',
        scheme: 'xyz',
        tiles,
        ...describeLayer(facts, frame, layer, maxzoom, settings),
      });
    }),
  );

  addViewerRoutes(app, site);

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
