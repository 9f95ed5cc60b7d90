import { readdirSync, readFileSync } from 'node:fs';
import { extname } from 'node:path';
import { crc32 } from 'node:zlib';
import { VIEWER_FOLDER } from '../system/installation.js';

const TYPES: Record<string, string | undefined> = {
  '.html': 'text/html; charset=utf-8',
  '.css': 'text/css; charset=utf-8',
  '.js': 'text/javascript; charset=utf-8',
  '.mjs': 'text/javascript; charset=utf-8',
  '.txt': 'text/plain; charset=utf-8',
};

export interface ViewerFile {
  bytes: Uint8Array;
  type: string;
  tag: string;
}

/** Requests only pick from this list, so no path from outside ever reaches the disk. */
export function loadViewer(): Map<string, ViewerFile> {
  return new Map(
    readdirSync(VIEWER_FOLDER).flatMap((name) => {
      const type = TYPES[extname(name)];
      if (!type) return [];
      const bytes = readFileSync(new URL(name, VIEWER_FOLDER));
      return [[name, { bytes, type, tag: crc32(bytes).toString(36) }]];
    }),
  );
}
