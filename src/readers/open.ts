import { createReadStream, existsSync, readdirSync, realpathSync, statSync } from 'node:fs';
import { join } from 'node:path';
import { explainInput, TilefitError } from '../core/errors.js';
import { counted, listed } from '../core/words.js';
import { isClutter, readRange, withFile } from '../system/files.js';
import { batchInput } from './batches.js';
import type { Input, PointBatch } from './input.js';
import type { ClassChoice } from './las/classes.js';
import { openLas } from './las/index.js';
import { openParquet } from './parquet/index.js';
import type { ValueOptions } from './screen.js';
import { NoRowsError, type TextOptions } from './text/dialect.js';
import { openTextFile, openTextStream } from './text/index.js';
import { expandWildcards } from './wildcards.js';

/** A file, a folder, `-` for standard input, several of these, or batches of points. */
export type FitInput = string | readonly string[] | AsyncIterable<PointBatch> | Iterable<PointBatch>;

export interface InputOptions extends TextOptions, ValueOptions {
  classes?: ClassChoice;
}

const POINT_FILE = /\.(la[sz]|parquet|(xyz|txt|csv|tsv|asc|dat|pts)(\.gz)?)$/i;

/** Looks at the start of every input, so that a bad one is refused before any work. `storeMarks` name a store's files. */
export async function openInputs(
  given: FitInput,
  options: InputOptions,
  storeMarks: string[],
): Promise<{ inputs: Input[]; warnings: string[] }> {
  const names = typeof given === 'string' ? [given] : given;
  if (!Array.isArray(names) || !names.every((name) => typeof name === 'string')) {
    const isIterable =
      typeof names === 'object' && names !== null && (Symbol.asyncIterator in names || Symbol.iterator in names);
    if (!isIterable)
      throw new TilefitError('usage', 'The input must be a path, a list of paths, or batches of points.');
    return { inputs: [batchInput(names as Iterable<PointBatch>)], warnings: [] };
  }
  if (names.length === 0) throw new TilefitError('usage', 'No input was given. Name a file or a folder.');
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
  return { inputs, warnings };
}

function expanded(name: string): string[] {
  const paths = expandWildcards(name);
  if (paths.length === 0) throw new TilefitError('input', `${name}: no file or folder matches. Check the path.`);
  return paths;
}

async function openFile(name: string, options: InputOptions): Promise<Input> {
  const stats = statSync(name);
  if (!stats.isFile()) return openTextStream(name, () => createReadStream(name), options);
  const path = realpathSync(name);
  const signature = withFile(path, (file) => readRange(file, 0, 4)).toString('latin1');
  if (signature === 'LASF') return openLas(name, path, stats.size, options.classes);
  if (signature === 'PAR1') return openParquet(name, path, stats.size, options.columns);
  if (/\.la[sz]$/i.test(name)) {
    throw new TilefitError(
      'input',
      `${name}: it does not start with "LASF", so it is not LAS or LAZ. Copy the file again.`,
    );
  }
  return openTextFile(name, path, stats.size, options);
}

async function openFolder(folder: string, options: InputOptions, storeMarks: string[], warnings: string[]) {
  const inputs: Input[] = [];
  const passedOver: string[] = [];
  for (const name of filesUnder(folder, storeMarks)) {
    try {
      if (POINT_FILE.test(name)) inputs.push(await openFile(name, options));
      else passedOver.push(name);
    } catch (error) {
      if (!(error instanceof NoRowsError)) throw error;
      passedOver.push(name);
    }
  }
  if (inputs.length === 0) {
    const kinds = '.las, .laz, .parquet, .xyz, .txt, .csv, .tsv, .asc, .dat or .pts';
    throw new TilefitError(
      'input',
      `${folder}: the folder has no ${kinds} file with points. Name the files themselves.`,
    );
  }
  if (passedOver.length > 0) {
    warnings.push(
      `${folder}: passed over ${counted(passedOver.length, 'file')} without points: ${listed(passedOver, 3)}.`,
    );
  }
  const text = inputs.filter(({ kind }) => kind !== 'lidar').map(({ name }) => name);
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
    if (seen.has(file?.path ?? name)) throw new TilefitError('usage', `${name} is given twice. Name each input once.`);
    seen.add(file?.path ?? name);
  }
}
