// npm run bench:papers -- [name...]
// Prints our figures beside each paper's. A name picks the files in papers/ that have it in theirs.
import { readdirSync } from 'node:fs';

const names = process.argv.slice(2);
for (const file of readdirSync(new URL('papers', import.meta.url)).sort()) {
  if (names.length === 0 || names.some((name) => file.includes(name))) await import(`./papers/${file}`);
}
