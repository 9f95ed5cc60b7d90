import { createRequire } from 'node:module';

export const VERSION = (createRequire(import.meta.url)('tilefit/package.json') as { version: string }).version;
