// How the viewer asks its server.
import { element } from './page.js';
import type { Surface } from './scene.js';

export type Query = Record<string, string | number | undefined>;

/** The viewer may be mounted under any path. Braces in tile templates must stay as they are. */
export function urlOf(path: string, query: Query = {}): string {
  const given = Object.entries(query).flatMap(([name, value]) => (value === undefined ? [] : [[name, String(value)]]));
  return new URL('.', location.href).href + path + (given.length > 0 ? `?${new URLSearchParams(given)}` : '');
}

/** The server answers such a URL from that surface's own fit, or with nothing. */
export const urlFor = ({ version }: Surface, path: string, query?: Query): string =>
  urlOf(path, { ...query, surface: version });

/** Undefined if the surface that was asked about is gone. */
export async function fetchJson<Result>(url: string, signal?: AbortSignal): Promise<Result | undefined> {
  const response = await fetch(url, { signal });
  if (response.status === 204) return undefined;
  const body = (await response.json()) as Result & { error?: string };
  if (!response.ok) throw new Error(body.error);
  return body;
}

export function showFault(error: unknown): void {
  const isSilent = error instanceof TypeError;
  element('notice').textContent = isSilent
    ? 'The server does not answer. Is it still running?'
    : (error as Error).message;
}

/** Makes one request at a time: each, or a call with no URL, drops the last. `show` gets only the latest answer. */
export function latestOnly<Result>(show: (result: Result) => void): (url?: string) => void {
  let controller: AbortController | undefined;
  return (url) => {
    controller?.abort();
    const { signal } = (controller = new AbortController());
    if (url === undefined) return;
    fetchJson<Result>(url, signal).then(
      (result) => result !== undefined && !signal.aborted && show(result),
      (error: unknown) => signal.aborted || showFault(error),
    );
  };
}
