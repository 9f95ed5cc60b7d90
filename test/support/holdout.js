import { readFileSync } from 'node:fs';
import { gunzipSync } from 'node:zlib';
import { sharedData } from './needs.js';

/** The rows of `glacier.train`, say. */
export const holdoutRows = (name) =>
  String(gunzipSync(readFileSync(sharedData('holdout', `${name}.xyz.gz`))))
    .trim()
    .split('\n')
    .map((line) => line.trim().split(/\s+/).map(Number));
