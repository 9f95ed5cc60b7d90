// The generated surveys that the benchmarks run on, and the job that they time.
import { existsSync, mkdirSync, renameSync } from 'node:fs';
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

/** What gives a survey's `path`, `bounds`, `pixel` and true `height`, and makes it in `folder` if it is not there. */
export async function surveysIn(folder) {
  const { writeSurvey, height, sideOf, WEST, SOUTH } = await generator();
  const place = folder ? resolve(process.env.INIT_CWD ?? '.', folder) : scratch;
  mkdirSync(place, { recursive: true });
  return (layout = 'uniform', points = 1e7) => {
    const path = join(place, `${layout}-${points}.xyz`);
    if (!existsSync(path)) {
      console.error(`Generating ${points} ${layout} points`);
      writeSurvey(`${path}.part`, { points, layout });
      renameSync(`${path}.part`, path);
    }
    // Every contender then finds the file in the cache.
    measure(`cat ${quoted(path)} > /dev/null`);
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

/** From text to `${name}.tif`. `both` are flags for the export too. */
export function wholeJob({ path, bounds, pixel }, name, flags = '', both = '') {
  const grid = `--resolution ${pixel} --bounds ${bounds.join()}`;
  return `${TILEFIT} fit ${quoted(path)} -o site ${flags} ${both} && ${TILEFIT} export site ${name}.tif ${grid} ${both}`;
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
