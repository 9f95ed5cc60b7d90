// The surveys that the benchmarks run on, and the job that they time.
import { existsSync, mkdirSync, readFileSync, renameSync, writeFileSync } from 'node:fs';
import { join, resolve } from 'node:path';
import { pathToFileURL } from 'node:url';
import { ROOT } from '../scripts/stamps.mjs';
import * as own from '../scripts/survey.mjs';
import { measure, median, quoted, scratch, surveyFile, TILEFIT } from './measure.mjs';

export const PIXELS = 2000;

/** The published figures are for the generator beside the real data. Without it, the project's own stands in. */
async function generator() {
  const path = join(ROOT, '../shared/tools/survey.mjs');
  if (existsSync(path)) return import(pathToFileURL(path));
  const writeSurvey = (file, { points, layout }) => own.writeSurvey(file, { count: points, layout });
  return { ...own, height: own.trueHeight, sideOf: own.surveySide, writeSurvey };
}

function placeFor(folder) {
  const place = folder ? resolve(process.env.INIT_CWD ?? '.', folder) : scratch;
  mkdirSync(place, { recursive: true });
  return place;
}

/** Every contender then finds the file in the cache. */
const warm = (path) => measure(`cat ${quoted(path)} > /dev/null`);

/** What gives a survey's `path`, `bounds`, `pixel` and true `height`, and makes it in `folder` if it is not there. */
export async function surveysIn(folder) {
  const { writeSurvey, height, sideOf, WEST, SOUTH } = await generator();
  return (layout = 'uniform', points = 1e7) => {
    const path = join(placeFor(folder), `${layout}-${points}.xyz`);
    if (!existsSync(path)) {
      console.error(`Generating ${points} ${layout} points`);
      writeSurvey(`${path}.part`, { points, layout });
      renameSync(`${path}.part`, path);
    }
    warm(path);
    const side = sideOf(points);
    return { path, points, bounds: [WEST, SOUTH, WEST + side, SOUTH + side], pixel: side / PIXELS, height };
  };
}

/** The same for the user's file, whose true surface is unknown. An untimed fit finds its extent. */
export function surveyIn(file) {
  const path = surveyFile(file);
  const { bounds, points } = JSON.parse(
    measure(`${TILEFIT} fit ${quoted(path)} -o site && ${TILEFIT} info site --json`).stdout,
  );
  const [west, south] = bounds.map(Math.floor);
  const side = Math.ceil(Math.max(bounds[2] - west, bounds[3] - south));
  return () => ({ path, points: points.used, bounds: [west, south, west + side, south + side], pixel: side / PIXELS });
}

/** What gives the IGN tile's ground mirrored `copies` times each way, with its held-out `tests`. Null without the real data. */
export async function mosaicsIn(folder) {
  const tool = join(ROOT, '../shared/tools/mosaic.mjs');
  if (!existsSync(tool)) return null;
  const { writeMosaic } = await import(pathToFileURL(tool));
  const source = (part) => join(ROOT, `../shared/data/holdout/lidar-ign.${part}.xyz.gz`);
  return (copies = 8) => {
    const [path, tests, facts] = ['xyz', 'test.xyz', 'json'].map((end) =>
      join(placeFor(folder), `mosaic-${copies}.${end}`),
    );
    if (!existsSync(facts)) {
      console.error(`Mirroring real ground ${copies} x ${copies} times`);
      writeFileSync(
        facts,
        JSON.stringify(writeMosaic(source('train'), path, copies, { source: source('test'), path: tests })),
      );
    }
    warm(path);
    return { path, tests, pixel: 2, ...JSON.parse(readFileSync(facts, 'utf8')) };
  };
}

/** From text to `${name}.tif`, in one command. */
export function wholeJob({ path, bounds, pixel }, name, flags = '') {
  return `${TILEFIT} fit ${quoted(path)} -o site ${flags} --export ${name}.tif --resolution ${pixel} --bounds ${bounds.join()}`;
}

/** From text to out.nc. */
export function gmtJob({ path, bounds: [west, south, east, north], pixel }) {
  const region = `-R${west}/${east}/${south}/${north} -I${pixel} -r`;
  return `gmt blockmean ${quoted(path)} ${region} -bo3d | gmt surface -bi3d ${region} -T0.25 -Gout.nc`;
}

/** Runs the commands in turn, `runs` times over. `ratio` is the median, over the rounds, of each one's time to the first's. */
export function race(commands, runs) {
  const rounds = Array.from({ length: runs }, () =>
    commands.map((command) => {
      measure('rm -rf site && sync');
      return measure(command);
    }),
  );
  return commands.map((_, i) => ({
    seconds: median(rounds.map((round) => round[i].seconds)),
    ratio: median(rounds.map((round) => round[i].seconds / round[0].seconds)),
    megabytes: Math.max(...rounds.map((round) => round[i].megabytes)),
  }));
}

export const inSeconds = (seconds) => `${seconds.toFixed(2)} s`;
export const inMegabytes = (megabytes) => `${megabytes.toFixed(0)} MB`;
