// The flag reference, from the same commands that print --help.
import { join } from 'node:path';
import { pathToFileURL } from 'node:url';
import { build } from 'esbuild';
import { ROOT } from '../stamps.mjs';
import { prose, table } from './markdown.mjs';

const INTRODUCTION = `# Flags

Every command's arguments and flags, as \`--help\` gives them. [Commands](commands.md) says how they behave.
\`npm run docs\` writes this page from their declarations.`;

/** From src/, as dist/ may be older. */
async function loadProgram() {
  const outfile = join(ROOT, '.cache/reference/program.js');
  const settings = { bundle: true, format: 'esm', platform: 'node', packages: 'external', splitting: true };
  await build({ entryPoints: ['src/cli/program.ts'], outdir: join(outfile, '..'), logLevel: 'warning', ...settings });
  return (await import(pathToFileURL(outfile))).programFor('');
}

const capitalised = (text) => text[0].toUpperCase() + text.slice(1);

function rowOf({ flags, description }) {
  const [, meaning, usual = ''] = /^(.*?)(?: \(default: ([^()]*)\))?$/.exec(description);
  // A flag that several methods share has a default for each.
  const cells = meaning.includes('(default') ? [description, ''] : [meaning, usual];
  return [`\`${flags}\``, ...cells.map(prose)];
}

function sectionOf(command) {
  const groups = new Map();
  for (const option of command.options)
    groups.set(option.helpGroupHeading, [...(groups.get(option.helpGroupHeading) ?? []), option]);
  return [
    `## ${command.name()}`,
    `\`\`\`\ntilefit ${command.name()} ${command.usage()}\n\`\`\``,
    `${prose(capitalised(command.description()))}.`,
    ...command.registeredArguments.flatMap((each) =>
      each.description ? `- \`${each.name()}\`: ${prose(each.description)}` : [],
    ),
    ...[...groups].flatMap(([heading, options]) => [
      ...(heading ? [`### ${heading.replace(/:$/, '')}`] : []),
      table(['Flag', 'Meaning', 'Default'], options.map(rowOf)),
    ]),
  ];
}

export async function flagReference() {
  return [INTRODUCTION, ...(await loadProgram()).commands.flatMap(sectionOf)].join('\n\n');
}
