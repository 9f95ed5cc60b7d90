// What serve shares with fit --serve, which is serve --watch in the process of the fit.
import { once } from 'node:events';
import { refuse } from '../core/errors.js';
import * as option from '../core/options.js';
import { flagOf } from '../core/words.js';
import { serve, SERVE_OPTIONS, type ServeOptions } from '../api/serve.js';

const { port, host, cors, basemap } = SERVE_OPTIONS;
const SERVER_FLAGS = { port, host, cors, basemap };

export const FIT_SERVING = {
  serve: option.onOff('show the surface in a browser as it is fitted, and go on serving it until Ctrl-C'),
  ...SERVER_FLAGS,
};

/** Parts the server's flags from the fit's. */
export function servingIn<Flags extends ServeOptions & { serve?: boolean }>(flags: Flags) {
  const serving: ServeOptions = option.pick(flags, SERVER_FLAGS);
  const [given] = Object.keys(serving);
  if (given && !flags.serve) refuse(`${flagOf(given)} has no effect without --serve. Add that, or leave it out.`);
  const options = Object.fromEntries(Object.entries(flags).filter(([name]) => !(name in FIT_SERVING)));
  return { serving: flags.serve ? serving : undefined, options };
}

/** The server starts first, so that a port that is taken costs no fit. */
export async function serveFit(
  store: string,
  options: ServeOptions,
  signal: AbortSignal,
  fit: () => Promise<void>,
): Promise<void> {
  const server = await serve(store, { ...options, watch: true });
  try {
    process.stdout.write(`${server.url}\n`);
    process.stderr.write(`Open that address to watch the fit.\n${whoMayRead(options)}`);
    await fit();
    process.stderr.write(`Still serving ${store} at ${server.url}. Ctrl-C stops.\n`);
    await untilInterrupted(signal);
  } finally {
    await server.close();
  }
}

export const whoMayRead = ({ cors }: ServeOptions): string =>
  cors === undefined ? 'Any web page open in your browser can read this surface. --cors none prevents that.\n' : '';

export async function untilInterrupted(signal: AbortSignal): Promise<void> {
  if (!signal.aborted) await once(signal, 'abort');
  process.exitCode = 130;
}
