// Expands *, ?, [...] and ** in a path, which the shells of Windows leave to the program.
import { existsSync, readdirSync, type Dirent } from 'node:fs';
import { join, parse, sep } from 'node:path';
import { systemCode } from '../core/errors.js';

const WILD = /[*?]|\[.+\]/;

/** The paths that match, in order of name. A path that exists, or that has no wildcard, stands for itself. */
export function expandWildcards(path: string): string[] {
  if (!WILD.test(path) || existsSync(path)) return [path];
  const { root } = parse(path);
  const parts = path.slice(root.length).split(sep === '/' ? '/' : /[/\\]/);
  return [
    ...new Set(
      parts.filter(Boolean).reduce((found, part) => found.flatMap((folder) => matchesIn(folder, part)), [root]),
    ),
  ];
}

function matchesIn(folder: string, part: string): string[] {
  if (existsSync(join(folder, part))) return [join(folder, part)];
  if (!WILD.test(part)) return [];
  const entries = entriesOf(folder).filter(({ name }) => !name.startsWith('.') || part.startsWith('.'));
  if (part === '**') {
    return [
      folder,
      ...entries.flatMap((entry) => (entry.isDirectory() ? matchesIn(join(folder, entry.name), part) : [])),
    ];
  }
  const pattern = patternOf(part);
  return entries.filter(({ name }) => pattern.test(name)).map(({ name }) => join(folder, name));
}

function entriesOf(folder: string): Dirent[] {
  try {
    return readdirSync(folder || '.', { withFileTypes: true }).sort((a, b) => (a.name < b.name ? -1 : 1));
  } catch (error) {
    if (['ENOENT', 'ENOTDIR'].includes(systemCode(error) ?? '')) return [];
    throw error;
  }
}

function patternOf(part: string): RegExp {
  const source = part.replace(/\*+|\?|\[!?(?:[a-z]-[a-z]|\d-\d|\w)+\]|[^\w]/gi, (token) => {
    if (token.startsWith('*')) return '.*';
    if (token === '?') return '.';
    if (token.length === 1) return `\\u${token.charCodeAt(0).toString(16).padStart(4, '0')}`;
    return token
      .replace('[!', '[^')
      .replace(/(\w)-(\w)/g, (range, from: string, to: string) => (from <= to ? range : ''));
  });
  // As the usual disks of these two do.
  return new RegExp(`^${source}$`, ['win32', 'darwin'].includes(process.platform) ? 'is' : 's');
}
