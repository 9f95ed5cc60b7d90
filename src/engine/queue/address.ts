import { isIP } from 'node:net';
import { refuse } from '../../core/errors.js';

export const PASSWORD_VARIABLE = 'TILEFIT_QUEUE_PASSWORD';
const USUAL_PORT = 6379;

export interface Address {
  /** The only form that a message may show. */
  shown: string;
  options: { host: string; port: number; db: number; username?: string; password?: string; tls?: object };
}

/** Its error never quotes the URL, as there is no telling which part of a bad one is the password. */
export function parseAddress(given: unknown): Address {
  try {
    const { protocol, hostname, port, pathname, search, hash, username, password } = new URL(given as string);
    if (!/^rediss?:$/.test(protocol) || !hostname || !/^\/?\d*$/.test(pathname) || search || hash) throw new URIError();
    const host = hostname.replace(/^\[|\]$/g, '');
    const options = {
      host,
      port: Number(port || USUAL_PORT),
      db: Number(pathname.slice(1)),
      username: decodeURIComponent(username) || undefined,
      password: decodeURIComponent(password) || process.env[PASSWORD_VARIABLE] || undefined,
      // Hosted services pick the certificate and the server by this name. TLS allows no address there.
      tls: protocol === 'rediss:' ? { servername: isIP(host) ? undefined : host } : undefined,
    };
    return { shown: `${protocol}//${hostname}:${options.port}${options.db ? `/${options.db}` : ''}`, options };
  } catch {
    refuse(
      '--queue must be a URL such as redis://host or rediss://host:6380/2. ' +
        `A password goes in ${PASSWORD_VARIABLE}, or percent-encoded in the URL.`,
    );
  }
}
