// npm run docs: writes the parts of the manual that come from the product. With --check, it only says whether the two
// references are current. test/job/manual.test.js does that for the examples.
import { mkdtempSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { format, resolveConfig } from 'prettier';
import { apiReference } from './reference/api.mjs';
import { flagReference } from './reference/flags.mjs';
import { ROOT } from './stamps.mjs';
import { steady, withOutput } from './transcript.mjs';

process.chdir(ROOT);
const isCheck = process.argv.includes('--check');

const flags = await flagReference();

for (const [path, text] of Object.entries({ 'docs/flags.md': flags, 'docs/api.md': apiReference(flags) })) {
  const page = await format(text, { ...(await resolveConfig(path)), filepath: path });
  if (!isCheck) writeFileSync(path, page);
  else if (readFileSync(path, 'utf8') !== page) {
    console.error(`${path} is not what the declarations give. Run npm run docs.`);
    process.exitCode = 1;
  }
}

if (!isCheck) {
  const [path, folder] = ['docs/examples.md', mkdtempSync(join(tmpdir(), 'tilefit-docs-'))];
  const before = readFileSync(path, 'utf8');
  const after = await withOutput(before, join(ROOT, 'dist/cli/main.js'), folder).finally(() =>
    rmSync(folder, { recursive: true }),
  );
  if (steady(after) !== steady(before)) {
    writeFileSync(path, after);
    console.log(`The output in ${path} has changed. See that its text still holds.`);
  }
}
