// Where tilefit's own files are. The paths hold from the library, and from a bundle's chunks at the same depth.
import { createRequire } from 'node:module';

const here = import.meta.url;

export const VERSION = (createRequire(here)('tilefit/package.json') as { version: string }).version;
export const WORKER_FILE = new URL('../steps/worker.js', here).href;
export const VIEWER_FOLDER = new URL('../viewer/', here);
