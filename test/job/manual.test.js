import { existsSync, readdirSync, readFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { expect, test } from 'vitest';
import { ROOT } from '../../scripts/stamps.mjs';
import { steady, withOutput } from '../../scripts/transcript.mjs';
import { MAIN } from '../support/cli.js';
import { freshPath } from '../support/files.js';

const PAGES = ['README.md', ...readdirSync(join(ROOT, 'docs')).map((name) => `docs/${name}`)].filter((page) =>
  page.endsWith('.md'),
);
const textOf = (path) => readFileSync(path, 'utf8');

test('the worked examples print what their page shows', async () => {
  const page = textOf(join(ROOT, 'docs/examples.md'));
  const real = await withOutput(page, MAIN, freshPath('demo'));
  expect(steady(real), 'If the change is meant, run npm run docs').toBe(steady(page));
});

test('the files that the manual names exist', () => {
  const named = PAGES.flatMap(
    (page) => textOf(join(ROOT, page)).match(/(?<=`)(src|test|scripts|bench)\/[\w./-]*(?=`)/g) ?? [],
  );
  expect(named).toContain('src/index.ts');
  expect(named.filter((path) => !existsSync(join(ROOT, path)))).toEqual([]);
});

test("the manual's links lead to its pages and their headings", () => {
  const anchorsIn = (path) =>
    [...textOf(path).matchAll(/^#+ (.*)$/gm)].map(([, heading]) =>
      heading
        .toLowerCase()
        .replace(/[^\p{L}\p{N} -]/gu, '')
        .replaceAll(' ', '-'),
    );
  const links = PAGES.flatMap((page) =>
    [...textOf(join(ROOT, page)).matchAll(/\]\(([\w./-]*)(?:#([^)]+))?\)/g)].map((link) => [page, ...link.slice(1)]),
  );
  const broken = links.filter(([page, file, anchor]) => {
    const path = file ? join(ROOT, dirname(page), file) : join(ROOT, page);
    return !existsSync(path) || (anchor && !anchorsIn(path).includes(anchor));
  });
  expect(links.length).toBeGreaterThan(PAGES.length);
  expect(broken).toEqual([]);
});
