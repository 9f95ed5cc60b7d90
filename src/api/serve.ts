import { once } from 'node:events';
import type { IncomingMessage, ServerResponse } from 'node:http';
import type { AddressInfo } from 'node:net';
import { basename, resolve } from 'node:path';
import * as z from 'zod/mini';
import { explain, systemCode, TilefitError } from '../core/errors.js';
import * as option from '../core/options.js';
import type { Checked, Given } from '../core/options.js';
import type { Access } from '../server/access.js';
import { BASEMAP_OPTION } from '../server/basemap.js';
import { withoutFolders } from '../server/private-paths.js';
import type { StoreState } from '../server/watcher.js';
import { chooseResources } from '../steps/budget.js';
import { BASE_OPTION } from '../surface/base.js';
import { describeFinished, describeUnfinished } from './info.js';

export interface HandlerOptions extends Given<typeof HANDLER_OPTIONS> {
  /** Gets each failure, such as damage to the store, once. By default it is printed to standard error. */
  onError?: (error: TilefitError) => void;
}

/** The viewer, tiles and samples of one store, for mounting in another app. */
export interface TileHandler {
  /** For Hono and other servers that speak the Fetch API. */
  fetch: (request: Request) => Promise<Response>;
  /** For `node:http`, Express and the like. */
  listener: (request: IncomingMessage, response: ServerResponse) => void;
  /** Doubts about where the surface lies on the map, and about its slopes. */
  readonly warnings: string[];
  /** Stops its worker threads. */
  close(): Promise<void>;
}

export interface ServeOptions extends Given<typeof SERVE_OPTIONS>, Pick<HandlerOptions, 'onError'> {}

export interface TileServer extends Pick<TileHandler, 'warnings' | 'close'> {
  /** The viewer's address. It ends in a slash, and the routes follow it. */
  url: string;
}

const USUAL_PORT = 8080;
const PORTS_TRIED = 20;

/** As a browser sends it, or undefined if the text is more or less than an origin. */
function originIn(text: string): string | undefined {
  const url = /^[a-z][a-z\d+.-]*:\/\/[^/?#@*]+\/?$/i.test(text) && URL.canParse(text) ? new URL(text) : undefined;
  return url && `${url.protocol}//${url.host}`;
}

const CORS = {
  ...option.givenAs<readonly string[] | string>(),
  value: 'origin,...|none',
  help: 'the web pages that may read the surface, such as https://example.org (default: any)',
  expected: 'origins such as https://example.org, or none',
  schema: z.union([
    z.pipe(
      z.literal('none'),
      z.transform((): string[] => []),
    ),
    option.list(option.fromText(originIn, z.string()), () => true),
  ]),
};

const SHOWING = {
  base: BASE_OPTION,
  basemap: BASEMAP_OPTION,
  /** Without it, the store must exist, and a finished surface is served until another has replaced it. */
  watch: option.onOff('wait for a fit that has not started, and show a refit as it runs'),
};

const HANDLER_OPTIONS = {
  basePath: {
    value: 'path',
    help: "where the handler is mounted in your app, such as /dem. TileJSON's links need it",
    expected: 'a path such as /dem',
    schema: z.string().check(z.regex(/^(\/[\w.~-]+)*\/?$/)),
  },
  cors: CORS,
  ...SHOWING,
  workers: option.workers,
};

export const SERVE_OPTIONS = {
  port: {
    value: 'n',
    help: `0 for any free port (default: the first free from ${USUAL_PORT})`,
    expected: 'a port from 0 to 65535',
    schema: option.whole(0, 65535),
  },
  host: {
    value: 'host',
    help: 'the address to listen on (default: 127.0.0.1, this machine alone)',
    expected: 'a name or an address',
    schema: z.string().check(z.regex(/^[\w.:%-]+$/)),
  },
  /** With it, a server on loopback also refuses a request for a foreign `Host`. */
  cors: CORS,
  ...SHOWING,
  workers: option.workers,
};

export async function createTileHandler(store: string, options: HandlerOptions = {}): Promise<TileHandler> {
  const { onError, ...rest } = options;
  const { cors, ...checked } = option.checkOptions(HANDLER_OPTIONS, rest);
  return handlerFor(store, { origins: cors }, { ...checked, onError });
}

/** What `info --json` prints of the job that is served, and how far any unfinished one has come. */
function describeState(store: string, { finished, pending, fitting }: StoreState) {
  const info = finished ? describeFinished(finished) : describeUnfinished(pending ?? {});
  const discreet = (text: string): string => withoutFolders(text, store, (finished ?? pending)?.request);
  return {
    ...info,
    columns: info.columns.map((each) => (each.inputs ? { ...each, inputs: discreet(each.inputs) } : each)),
    ...(info.reprojections && { reprojections: info.reprojections.map(discreet) }),
    warnings: info.warnings.map(discreet),
    ...(fitting && { progress: { ...fitting.progress, stopped: fitting.isStopped } }),
  };
}

async function handlerFor(
  store: string,
  access: Access,
  options: Checked<typeof HANDLER_OPTIONS> & Pick<HandlerOptions, 'onError'>,
): Promise<TileHandler> {
  const { basePath = '', base, basemap, watch, workers, onError } = options;
  const [{ getRequestListener }, { routesFor }, { Renderer }, { StoreWatcher }] = await Promise.all([
    import('@hono/node-server'),
    import('../server/routes.js'),
    import('../server/renderer.js'),
    import('../server/watcher.js'),
  ]);
  const renderer = new Renderer(chooseResources({ workers, tileCells: 16 }).workers);
  try {
    const path = resolve(store);
    const watcher = new StoreWatcher(store, { base, watch }, (source, part) =>
      renderer.runner().run('probes', { source, part }),
    );
    // What a watched store holds now may be about to be replaced, or repaired.
    const { served } = watch ? { served: undefined } : await watcher.current();
    if (served) renderer.start();
    const app = routesFor({
      name: basename(path),
      basePath: basePath.replace(/\/$/, ''),
      describe: (state) => describeState(path, state),
      access,
      basemap,
      watcher,
      renderer,
      onError,
    });
    const fetch = async (request: Request): Promise<Response> => app.fetch(request);
    const listen = getRequestListener(fetch, { overrideGlobalObjects: false });
    return {
      fetch,
      listener: (request, response) => void listen(request, response),
      warnings: served?.warnings ?? [],
      close: () => renderer.close(),
    };
  } catch (error) {
    await renderer.close();
    throw explain(error, store);
  }
}

/** Serves a store over HTTP until `close`. Of an unfinished one it serves what has been fitted so far. */
export async function serve(store: string, options: ServeOptions = {}): Promise<TileServer> {
  const { onError, ...rest } = options;
  const { port, host = '127.0.0.1', cors, ...checked } = option.checkOptions(SERVE_OPTIONS, rest);
  const access: Access = { origins: cors };
  const handler = await handlerFor(store, access, { ...checked, onError });
  const server = (await import('node:http')).createServer(handler.listener);
  for (let tried = 0; !server.listening; tried++) {
    try {
      await once(server.listen(port ?? USUAL_PORT + tried, host), 'listening');
    } catch (error) {
      const isTaken = systemCode(error) === 'EADDRINUSE';
      if (isTaken && port === undefined && tried < PORTS_TRIED) continue;
      await handler.close();
      const fault = isTaken
        ? 'is in use. Choose another --port'
        : `cannot be listened on (${systemCode(error)}). Check --host and --port`;
      throw new TilefitError('system', `${host}:${port ?? USUAL_PORT} ${fault}.`, { cause: error });
    }
  }
  // The address tells it, as a name of this machine may lead to loopback too.
  const { address, port: taken } = server.address() as AddressInfo;
  if (cors && /^(::ffff:)?127\.|^::1$/.test(address)) access.ownHost = host;
  const shown = ['0.0.0.0', '::'].includes(host) ? 'localhost' : host.includes(':') ? `[${host}]` : host;
  return {
    url: `http://${shown}:${taken}/`,
    warnings: handler.warnings,
    async close() {
      const closed = once(server.close(), 'close');
      server.closeAllConnections();
      await Promise.all([closed, handler.close()]);
    },
  };
}
