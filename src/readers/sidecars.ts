// The files that go with another, under the same name with another ending.
import { existsSync, realpathSync, statSync } from 'node:fs';
import { extname } from 'node:path';
import type { Crs } from '../crs/crs.js';
import { rangesOfFile } from './bytes.js';

const LONGEST_PRJ = 2 ** 15;

export interface StatedCrs {
  crs?: Crs;
  warnings: string[];
  /** The other files that it rests on. */
  sidecars?: string[];
}

export const withEnding = (name: string, ending: string): string =>
  name.slice(0, name.length - extname(name).length) + ending;

/** Its real path, if it exists with the ending in either case. */
export function sidecarOf(name: string, ending: string): string | undefined {
  const found = [ending, ending.toUpperCase()].map((each) => withEnding(name, each)).find(existsSync);
  return found && statSync(found).isFile() ? realpathSync(found) : undefined;
}

/** By its mark, UTF-16. Otherwise UTF-8. */
export function decodeMarked(bytes: Uint8Array): string {
  return new TextDecoder({ 0xff: 'utf-16le', 0xfe: 'utf-16be' }[bytes[0]] ?? 'utf-8').decode(bytes);
}

let last: { text: string; crs: Crs | undefined } | undefined;

/** `holder` names what gave the text, as "its .prj". */
export async function crsStatedIn(text: string, name: string, holder: string): Promise<StatedCrs> {
  // Tiles share their text, and finding the code of a CRS that gives none takes a while.
  if (last?.text !== text) {
    const { crsFromText } = await import('../crs/parse.js');
    last = { text, crs: text.length < LONGEST_PRJ ? crsFromText(text) : undefined };
  }
  const warning = `${name}: ${holder} is blank, or is not a CRS that tilefit knows. Give one with --crs.`;
  return { crs: last.crs, warnings: last.crs ? [] : [warning] };
}

/** The CRS in the .prj beside a file, if there is one. */
export async function crsBeside(name: string): Promise<StatedCrs> {
  const path = sidecarOf(name, '.prj');
  if (!path) return { warnings: [] };
  const bytes = rangesOfFile(path)(0, Math.min(statSync(path).size, 2 * LONGEST_PRJ));
  return { ...(await crsStatedIn(decodeMarked(bytes), name, 'its .prj')), sidecars: [path] };
}
