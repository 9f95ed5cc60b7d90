// The viewer's page, and the routes that are for it alone.
import type { Context, Hono } from 'hono';
import { findPlace, readoutAt, rangeInView, worstResiduals } from './inspect.js';
import { measurePolygon, sectionAlong } from './measure.js';
import { layerNamed, lonLatOf, numberNamed, pathOf, refuse, tileAt } from './query.js';
import { sceneOf } from './scene.js';
import { fromSurface, requireComplete, tagged, tileResponse, type Site } from './site.js';
import { loadViewer } from './viewer-files.js';

export function addViewerRoutes(app: Hono, site: Site): void {
  const files = loadViewer();
  const elsewhere = site.basemap ? ` ${site.basemap.origin}` : '';
  const policy = [
    "default-src 'self'",
    `connect-src 'self'${elsewhere}`,
    `img-src 'self' data: blob:${elsewhere}`,
    "worker-src 'self' blob:",
    "style-src 'self' 'unsafe-inline'",
  ].join('; ');
  const number = (c: Context, name: string): number => numberNamed(name, c.req.query(name));
  const look = (c: Context) => ({ layer: layerNamed(c.req.query('layer') ?? 'relief'), zoom: number(c, 'zoom') });
  const answer = (name: string, make: (...given: Parameters<Parameters<typeof fromSurface>[1]>) => unknown): void => {
    app.get(
      `/viewer/${name}`,
      fromSurface(site, async (c, served, runner) => c.json((await make(c, served, runner)) as object)),
    );
  };

  app.get('/viewer/scene.json', async (c) =>
    c.json(sceneOf(site, await site.watcher.current()), 200, { 'Cache-Control': 'no-store' }),
  );
  answer('readout', (c, served, runner) =>
    readoutAt(served, runner, lonLatOf(c.req.query('lon'), c.req.query('lat')), look(c)),
  );
  answer('range', (c, served, runner) => rangeInView(served, runner, pathOf(c.req.query('corners')), look(c)));
  answer('find', (c, served) => findPlace(served, [number(c, 'first'), number(c, 'second')]));
  answer('worst', (_, served) => worstResiduals(served, site.renderer.runner()));
  answer('section', (c, served, runner) =>
    sectionAlong(served, runner, pathOf(c.req.query('path')), c.req.query('width') ? number(c, 'width') : undefined),
  );
  answer('volume', (c, served, runner) => {
    const base = c.req.query('base');
    return measurePolygon(
      served,
      runner,
      pathOf(c.req.query('path')),
      base === 'rim' || base === 'served' ? base : number(c, 'base'),
    );
  });

  app.get(
    '/viewer/points/:kind{used|rejected}/:z/:x/:y',
    fromSurface(site, (c, served) => {
      const { kind, z, x, y } = c.req.param();
      const part = { kind: kind as 'used' | 'rejected', ...tileAt([z, x, y]) };
      requireComplete(served, "A point's residual");
      return tileResponse(c, site, served, part, 'pbf', ({ run }) => run('pointTile', { source: served.source, part }));
    }),
  );

  const file = (c: Context, name: string): Promise<Response> => {
    const { bytes, type, tag } = files.get(name) ?? refuse(404, 'The viewer has no such file.');
    c.header('Content-Security-Policy', policy);
    return tagged(c, tag, type, () => Promise.resolve(bytes));
  };
  // The page's links are relative, so its own address must end in a slash.
  app.get('/', (c) =>
    new URL(c.req.url).pathname.endsWith('/') ? file(c, 'index.html') : c.redirect(`${site.basePath}/`),
  );
  app.get('/viewer/:name', (c) => file(c, c.req.param('name')));
}
