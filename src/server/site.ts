// What the routes share: the store, its workers, and how to answer from a surface that may be replaced at any moment.
import type { Context } from 'hono';
import { HTTPException } from 'hono/http-exception';
import type { TilefitError } from '../core/errors.js';
import { VERSION } from '../system/installation.js';
import type { Access } from './access.js';
import type { Basemap } from './basemap.js';
import type { Renderer, Runner } from './renderer.js';
import type { Served, StoreState, StoreWatcher } from './watcher.js';

const TILE_TYPES = { png: 'image/png', pbf: 'application/vnd.mapbox-vector-tile' };

export interface Site {
  name: string;
  /** Where the routes are mounted, as `/dem`, or empty. */
  basePath: string;
  access: Access;
  basemap?: Basemap;
  watcher: StoreWatcher;
  renderer: Renderer;
  onError?: (error: TilefitError) => void;
  describe(state: StoreState): { warnings: string[] };
}

function notYet(message: string): never {
  throw new HTTPException(503, { message });
}

export function requireComplete({ source }: Served, what: string): void {
  if (source.preview) notYet(`${what} is not known until the fit is finished.`);
}

/** A handler that needs a surface. If a fit takes its files away meanwhile, it answers from the one that replaced it. */
export function fromSurface(
  { watcher, renderer }: Site,
  answer: (c: Context, served: Served, runner: Runner) => Response | Promise<Response>,
): (c: Context) => Promise<Response> {
  const answerFrom = async (c: Context, served: Served | undefined): Promise<Response> => {
    // The viewer names the surface that it is showing, and must get nothing of any other.
    const lineage = c.req.query('surface')?.split('.')[0];
    const isStale = lineage !== undefined && lineage !== served?.lineage;
    if (isStale) return c.body(null, 204, { 'Cache-Control': 'no-store' });
    if (!served) notYet('There is no surface until the fit has read its points.');
    const response = await answer(c, served, renderer.runner(c.req.raw.signal));
    if (served.source.preview) response.headers.set('Cache-Control', 'no-store');
    return response;
  };
  return async (c) => {
    const { served } = await watcher.current();
    return answerFrom(c, served).catch(async (error: TilefitError) => {
      if (error.code !== 'damaged') throw error;
      const now = (await watcher.recheck()).served;
      if (now === served) throw error;
      return answerFrom(c, now);
    });
  };
}

/** `request` must tell the tile from all others of the surface. A provisional one has no tag to be kept by. */
export async function tileResponse(
  c: Context,
  { renderer }: Site,
  { facts, source }: Served,
  request: object,
  extension: keyof typeof TILE_TYPES,
  render: (runner: Runner) => Promise<Uint8Array>,
): Promise<Response> {
  const key = [VERSION, facts.id, ...Object.entries(request).map((entry) => entry.join('/'))].join('/');
  const body = () => renderer.cached(key, c.req.raw.signal, render);
  if (!source.preview) return tagged(c, key, TILE_TYPES[extension], body);
  return c.body((await body()) as Uint8Array<ArrayBuffer>, 200, { 'Content-Type': TILE_TYPES[extension] });
}

/** Clients must check with the server each time, as a store can be fitted again, but need not fetch again. */
export async function tagged(
  c: Context,
  tag: string,
  type: string,
  body: () => Promise<Uint8Array>,
): Promise<Response> {
  const headers = { ETag: `"${tag}"`, 'Cache-Control': 'no-cache' };
  if (c.req.header('If-None-Match')?.includes(headers.ETag)) return c.body(null, 304, headers);
  return c.body((await body()) as Uint8Array<ArrayBuffer>, 200, { ...headers, 'Content-Type': type });
}
