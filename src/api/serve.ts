import { once } from 'node:events';
import { createServer, type IncomingMessage, type ServerResponse } from 'node:http';
import type { AddressInfo } from 'node:net';
import { basename, resolve } from 'node:path';
import * as z from 'zod/mini';
import { explain, systemCode, TilefitError } from '../core/errors.js';
import * as option from '../core/options.js';
import type { Given } from '../core/options.js';
import type { Access } from '../server/access.js';
import { chooseResources } from '../steps/budget.js';
import { requireFinished } from '../store/manifest.js';
import { describeFinished } from './info.js';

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

const HANDLER_OPTIONS = {
  basePath: {
    value: 'path',
    help: "where the handler is mounted in your app, such as /dem. TileJSON's links need it",
    expected: 'a path such as /dem',
    schema: z.string().check(z.regex(/^(\/[\w.~-]+)*\/?$/)),
  },
  cors: CORS,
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
  workers: option.workers,
};

export async function createTileHandler(store: string, options: HandlerOptions = {}): Promise<TileHandler> {
  const { onError, ...rest } = options;
  const { basePath = '', cors, workers } = option.checkOptions(HANDLER_OPTIONS, rest);
  return handlerFor(store, { origins: cors }, { basePath, workers, onError });
}

async function handlerFor(
  store: string,
  access: Access,
  { basePath = '', workers, onError }: HandlerOptions,
): Promise<TileHandler> {
  const [{ getRequestListener }, { routesFor }, { TileSource }, { warningsOf }] = await Promise.all([
    import('@hono/node-server'),
    import('../server/routes.js'),
    import('../server/source.js'),
    import('../server/viewer.js'),
  ]);
  try {
    // So that a message names the store as the user did.
    requireFinished(store);
    const source = new TileSource(resolve(store), chooseResources({ workers, tileCells: 16 }).workers);
    const app = routesFor(source, {
      name: basename(resolve(store)),
      basePath: basePath.replace(/\/$/, ''),
      describe: describeFinished,
      access,
      onError,
    });
    const fetch = async (request: Request): Promise<Response> => app.fetch(request);
    const listen = getRequestListener(fetch, { overrideGlobalObjects: false });
    const warnings = warningsOf(source.current());
    return {
      fetch,
      listener: (request, response) => void listen(request, response),
      warnings,
      close: () => source.close(),
    };
  } catch (error) {
    throw explain(error, store);
  }
}

/** Serves a store over HTTP until `close`. */
export async function serve(store: string, options: ServeOptions = {}): Promise<TileServer> {
  const { onError, ...rest } = options;
  const { port, host = '127.0.0.1', cors, workers } = option.checkOptions(SERVE_OPTIONS, rest);
  const access: Access = { origins: cors };
  const handler = await handlerFor(store, access, { workers, onError });
  const server = createServer(handler.listener);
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
