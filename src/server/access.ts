// Which web pages may read what is served.
import { isIP } from 'node:net';
import type { MiddlewareHandler } from 'hono';
import { cors } from 'hono/cors';
import { HTTPException } from 'hono/http-exception';
import { excerpt } from '../core/words.js';

export interface Access {
  /** The origins whose pages may read tiles and samples. Without it, any may. */
  origins?: readonly string[];
  /** With it, the server answers only to this name, to those of loopback, and to those of `origins`. */
  ownHost?: string;
}

function isLoopback(host: string): boolean {
  const name = host.toLowerCase().replace(/^\[|\]$|\.$/g, '');
  return /(^|\.)localhost$/.test(name) || (isIP(name) !== 0 && /^127\.|^::1$/.test(name));
}

export function crossOrigin({ origins }: Access): MiddlewareHandler {
  return cors({ origin: origins ? [...origins] : '*', allowMethods: ['GET', 'HEAD'], exposeHeaders: ['ETag'] });
}

/** A page can point its own name at 127.0.0.1, and its requests are then not cross-origin. Only the name tells. */
export function requireOwnHost({ origins = [], ownHost }: Access, url: string): void {
  const { hostname } = new URL(url);
  if (ownHost === undefined || hostname === ownHost.toLowerCase() || isLoopback(hostname)) return;
  if (origins.some((origin) => new URL(origin).hostname === hostname)) return;
  const message = `This server does not answer to "${excerpt(hostname)}". Use localhost, or add that origin to --cors.`;
  throw new HTTPException(403, { message });
}

/** As the client sees it. A proxy that ends TLS says so in `forwardedProto`. */
export function originOf(url: string, forwardedProto: string | undefined): string {
  const { origin, host } = new URL(url);
  const scheme = forwardedProto?.split(',')[0].trim().toLowerCase();
  return scheme === 'http' || scheme === 'https' ? `${scheme}://${host}` : origin;
}
