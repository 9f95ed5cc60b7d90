import { createReadStream, existsSync, readdirSync, realpathSync, statSync } from 'node:fs';
import { basename, join } from 'node:path';
import { badInput, explainInput, refuse } from '../core/errors.js';
import { counted, flagOf, listed } from '../core/words.js';
import { isClutter, readRange, withFile } from '../system/files.js';
import { batchInput } from './batches.js';
import { GIS_READERS } from './formats.js';
import { READERS } from './index.js';
import { checkOverlap } from './las/advice.js';
import { lasReader } from './las/index.js';
import type { ReadOptions } from './options.js';
import type { Input, PointBatch, Reader } from './reader.js';
import { NoRowsError } from './text/dialect.js';
import { openTextStream } from './text/index.js';
import { expandWildcards } from './wildcards.js';

/** A file, a folder, `-` for standard input, several of these, or batches of points. */
export type FitInput = string | readonly string[] | AsyncIterable<PointBatch> | Iterable<PointBatch>;

const HEAD_BYTES = 128;
const PLAIN_READERS = READERS.filter((reader) => !GIS_READERS.includes(reader));
const extensionsOf = (readers: Reader[]): string[] => readers.flatMap(({ files }) => files?.extensions ?? []);

/** Looks at the start of every input, so that a bad one is refused before any work. `storeMarks` name a store's files. */
export async function openInputs(
  given: FitInput,
  options: ReadOptions,
  storeMarks: string[],
): Promise<{ inputs: Input[]; warnings: string[] }> {
  const names = typeof given === 'string' ? [given] : given;
  if (!Array.isArray(names) || !names.every((name) => typeof name === 'string')) {
    const isIterable =
      typeof names === 'object' && names !== null && (Symbol.asyncIterator in names || Symbol.iterator in names);
    if (!isIterable) refuse('The input must be a path, a list of paths, or batches of points.');
    return { inputs: requireEffect([batchInput(names as Iterable<PointBatch>)], options), warnings: [] };
  }
  if (names.length === 0) refuse('No input was given. Name a file or a folder.');
  const inputs: Input[] = [];
  const warnings: string[] = [];
  for (const name of names.flatMap(expanded)) {
    try {
      if (name === '-') inputs.push(openTextStream('standard input', () => process.stdin, options));
      else if (statSync(name).isDirectory()) inputs.push(...(await openFolder(name, options, storeMarks, warnings)));
      else inputs.push(await openFile(name, options));
    } catch (error) {
      throw explainInput(error, name);
    }
  }
  refuseRepeats(inputs);
  return { inputs: requireEffect(inputs, options), warnings };
}

function requireEffect(inputs: Input[], options: ReadOptions): Input[] {
  for (const option of READERS.flatMap(({ takes }) => takes)) {
    const takers = READERS.filter(({ takes }) => takes.includes(option)).map(({ name }) => name);
    if (!options[option] || inputs.some(({ reader }) => takers.includes(reader))) continue;
    refuse(`${flagOf(option)} has no effect, as no input is ${eitherOf(takers)}. Leave it out.`);
  }
  checkOverlap(inputs, options);
  const takesZAlone = ({ reader }: Input): boolean =>
    READERS.some(({ name, takes }) => name === reader && takes.includes('z') && !takes.includes('columns'));
  if (options.z !== undefined && options.columns && !inputs.some(takesZAlone))
    refuse('--z has no effect, as --columns names the column of z. Leave one of them out.');
  return inputs;
}

const eitherOf = (words: string[]): string =>
  [words.slice(0, -1).join(', '), words.at(-1)].filter(Boolean).join(' or ');

function expanded(name: string): string[] {
  const paths = expandWildcards(name);
  if (paths.length === 0) throw badInput(`${name}: no file or folder matches. Check the path.`);
  return paths;
}

async function openFile(name: string, options: ReadOptions): Promise<Input> {
  const stats = statSync(name);
  if (!stats.isFile()) return openTextStream(name, () => createReadStream(name), options);
  return readerFor(name).files!.open({ name, path: realpathSync(name), size: stats.size }, options);
}

function readerFor(name: string): Reader {
  const head = withFile(name, (file) => readRange(file, 0, HEAD_BYTES)).toString('latin1');
  return READERS.findLast((reader) => reader.files?.recognises(head, name))!;
}

/** Those of the files that have points, and that `isWanted`. */
async function openAmong(names: string[], options: ReadOptions, isWanted: (name: string) => boolean): Promise<Input[]> {
  const inputs: Input[] = [];
  for (const name of names.filter(isWanted)) {
    try {
      inputs.push(await openFile(name, options));
    } catch (error) {
      if (!(error instanceof NoRowsError)) throw error;
    }
  }
  return inputs;
}

/** GIS files often lie beside a survey as its boundary, index or product, so they are read only if nothing else is there. */
async function openFolder(folder: string, options: ReadOptions, storeMarks: string[], warnings: string[]) {
  const names = [...filesUnder(folder, storeMarks)];
  const isFor = (readers: Reader[], name: string): boolean =>
    extensionsOf(readers).some((extension) => name.toLowerCase().endsWith(extension));
  const isPlain = (name: string): boolean => isFor(PLAIN_READERS, name) && PLAIN_READERS.includes(readerFor(name));
  const plain = await openAmong(names, options, isPlain);
  const hasPlain = plain.some(({ isEmpty }) => !isEmpty);
  // Office keeps a lock under a workbook's name after ~$.
  const isGis = (name: string): boolean =>
    isFor(GIS_READERS, name) && !isPlain(name) && !basename(name).startsWith('~$');
  const gis = hasPlain ? [] : await openAmong(names, options, isGis);
  const inputs = gis.length > 0 ? gis : plain;
  if (inputs.length === 0) {
    const kinds = new Set(
      extensionsOf([...PLAIN_READERS, ...GIS_READERS]).filter((extension) => !extension.endsWith('.gz')),
    );
    throw badInput(`${folder}: the folder has no ${eitherOf([...kinds])} file with points. Name the files themselves.`);
  }
  const opened = new Set(inputs.flatMap(({ name, file }) => [name, ...(file?.sidecars ?? [])]));
  const unread = names.filter((name) => !opened.has(name) && !opened.has(realpathSync(name)));
  const outranked = hasPlain ? unread.filter(isGis) : [];
  const passedOver = hasPlain ? unread.filter((name) => !isGis(name)) : unread;
  if (outranked.length > 0) {
    warnings.push(
      `${folder}: passed over ${listed(outranked, 3)}, as the folder has text, lidar or Parquet. To read other kinds too, name the files.`,
    );
  }
  const kinds = [...new Set(gis.map(({ reader }) => reader))];
  if (kinds.length > 1) {
    const examples = kinds.map((kind) => gis.find(({ reader }) => reader === kind)!.name);
    warnings.push(
      `${folder}: points were read from several kinds of file: ${listed(examples)}. If some are copies or exports, name the others alone.`,
    );
  }
  if (passedOver.length > 0) {
    warnings.push(
      `${folder}: passed over ${counted(passedOver.length, 'file')} without points: ${listed(passedOver, 3)}.`,
    );
  }
  const text = inputs.filter(({ reader }) => reader !== lasReader.name).map(({ name }) => name);
  if (text.length > 0 && text.length < inputs.length) {
    warnings.push(
      `${folder}: besides its lidar, points were read from ${listed(text, 3)}. ` +
        `If that is an index or a report, name the lidar alone, as in ${join(folder, '*.la?')}.`,
    );
  }
  return inputs;
}

/** In order of name, at any depth, without hidden files, linked folders and stores. */
function* filesUnder(folder: string, storeMarks: string[]): Iterable<string> {
  if (storeMarks.some((mark) => existsSync(join(folder, mark)))) return;
  const entries = readdirSync(folder, { withFileTypes: true }).filter(
    ({ name }) => !name.startsWith('.') && !isClutter(name),
  );
  for (const entry of entries.sort((a, b) => (a.name < b.name ? -1 : 1))) {
    const path = join(folder, entry.name);
    if (entry.isDirectory()) yield* filesUnder(path, storeMarks);
    else if (statSync(path).isFile()) yield path;
  }
}

function refuseRepeats(inputs: Input[]): void {
  const seen = new Set<string>();
  for (const { name, file } of inputs) {
    if (seen.has(file?.path ?? name)) refuse(`${name} is given twice. Name each input once.`);
    seen.add(file?.path ?? name);
  }
}
