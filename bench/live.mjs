// npm run bench:live -- [points.xyz] [--crs EPSG:n] [--pairs 2] [--shots folder]
// Watches a fit in Chromium, and notes when the survey is first on screen, and what the page asks for at each stage. Then
// times the fit alone and with a client that asks for the same, by turns. With no file, it generates 20 million points.
import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { readFileSync, rmSync } from 'node:fs';
import { join, resolve } from 'node:path';
import { setTimeout } from 'node:timers/promises';
import { parseArgs } from 'node:util';
import { ROOT } from '../scripts/stamps.mjs';
import { CRS, writeSurvey } from '../scripts/survey.mjs';
import { launchChromium } from '../test/support/chromium.js';
import { chromiumPath } from '../test/support/needs.js';
import { machine, printTable, scratch, surveyFile } from './measure.mjs';

const VIEWPORT = { width: 1280, height: 720 };
/** As the page does, and as a browser does over HTTP/1.1. */
const POLL_MILLISECONDS = 500;
const STAGE_MILLISECONDS = 4000;
const CONNECTIONS = 6;

const { values, positionals } = parseArgs({
  options: {
    crs: { type: 'string', default: CRS },
    pairs: { type: 'string', default: '2' },
    shots: { type: 'string' },
  },
  allowPositionals: true,
});
if (!chromiumPath()) {
  console.error("This benchmark needs Chromium (Debian's chromium), or CHROMIUM set to its path.");
  process.exit(1);
}
const input = positionals[0] ? surveyFile(positionals[0]) : join(scratch, 'survey.xyz');
if (!positionals[0]) writeSurvey(input, { count: 2e7 });

/** Linux counts a process's time on all its threads in hundredths of a second. */
function processorSeconds({ pid }) {
  const [user, system] = readFileSync(`/proc/${pid}/stat`, 'utf8').split(') ')[1].split(' ').slice(11, 13);
  return (Number(user) + Number(system)) / 100;
}

/** `fitted` gives the seconds from the start of the process to its report, and those that it kept a core busy. */
function startFit(...flags) {
  rmSync(join(scratch, 'site'), { recursive: true, force: true });
  const started = performance.now();
  const seconds = () => (performance.now() - started) / 1000;
  const args = [join(ROOT, 'dist/cli/main.js'), 'fit', input, '-o', 'site', '--crs', values.crs, ...flags];
  const child = spawn(process.execPath, args, { cwd: scratch });
  process.on('exit', () => child.kill());
  const closed = once(child, 'close');
  let [said, busy] = ['', 0];
  const watch = setInterval(() => child.exitCode === null && (busy = processorSeconds(child)), 100);
  const fitted = new Promise((done, fail) => {
    child.stderr.on('data', (text) => {
      if (/^Fitted /m.test((said += text))) done({ seconds: seconds(), busy });
    });
    closed.then(() => fail(new Error(said)));
  }).finally(() => clearInterval(watch));
  const url = once(child.stdout, 'data').then(([text]) => String(text).trim());
  return { seconds, fitted, url, stop: () => (child.kill('SIGINT'), closed) };
}

async function watchInBrowser() {
  const browser = await launchChromium();
  const page = await browser.newPage({ viewport: VIEWPORT });
  const job = startFit('--serve', '--port', '0');
  const url = await job.url;
  const [asked, faults, stages] = [new Map(), [], []];
  let loads = 0;
  page.on('load', () => loads++);
  page.on('console', (message) => message.type() === 'error' && faults.push(message.text()));
  page.on('pageerror', (error) => faults.push(error.message));
  page.on('request', (request) => {
    const [path, version] = request
      .url()
      .slice(url.length)
      .split(/surface=/);
    if (version) (asked.get(version) ?? asked.set(version, []).get(version)).push(path);
  });
  await page.goto(url);
  // The page names a surface once all of its tiles in view are drawn.
  for (let shown = ''; !shown.endsWith('.final');) {
    const next = await page.waitForFunction(
      (last) => [globalThis.document.querySelector('#map').dataset.surface].find((version) => version !== last),
      shown,
      { polling: 100, timeout: 0 },
    );
    shown = await next.jsonValue();
    stages.push({ version: shown, at: job.seconds(), what: await page.textContent('#stage') });
    if (values.shots)
      await page.screenshot({ path: resolve(process.env.INIT_CWD ?? '.', values.shots, `${stages.length}.png`) });
  }
  const { seconds } = await job.fitted;
  await Promise.all([browser.close(), job.stop()]);
  const longest = [...asked.values()].reduce((a, b) => (b.length > a.length ? b : a));
  const ofSketch = [...asked].find(([version]) => version.endsWith('.0'))?.[1] ?? longest;
  return { seconds, stages, loads, faults, longest, ofSketch };
}

/** It asks for the page's own list at each stage that would change those tiles, as a browser would that took no time. */
async function fitWithClient({ longest, ofSketch }) {
  const job = startFit('--serve', '--port', '0');
  const url = await job.url;
  const deepest = Math.max(...longest.map((path) => Number(/^relief\/(\d+)/.exec(path)?.[1] ?? 0)));
  const counts = { stages: 0, requests: 0, failed: 0 };
  let isOver = false;
  void job.fitted.then(() => (isOver = true));
  for (let shown, shownAt = -Infinity; !isOver; await setTimeout(POLL_MILLISECONDS)) {
    const { surface } = await (await fetch(`${url}viewer/scene.json`)).json();
    const isFineEnough = shown?.preview && !shown.preview.isSketch && shown.preview.zoom > deepest + 1;
    if (!surface?.preview || surface.version === shown?.version || isFineEnough) continue;
    if (performance.now() - shownAt < STAGE_MILLISECONDS) continue;
    [shown, shownAt, counts.stages] = [surface, performance.now(), counts.stages + 1];
    const left = [...(surface.preview.isSketch ? ofSketch : longest)];
    const connection = async () => {
      for (let path; (path = left.shift()); counts.requests++) {
        const response = await fetch(`${url}${path}surface=${surface.version}`);
        await response.arrayBuffer();
        if (!response.ok) counts.failed++;
      }
    };
    await Promise.all(Array.from({ length: CONNECTIONS }, connection));
  }
  await job.stop();
  return { ...(await job.fitted), ...counts };
}

async function fitAlone() {
  const job = startFit();
  return job.fitted.finally(job.stop);
}

const watched = await watchInBrowser();
const percent = (share) => `${Math.round(100 * share)}%`;
console.log(
  `\nA fit of ${watched.seconds.toFixed(1)} s, watched in Chromium, which draws in software on the same ${machine}.\n`,
);
printTable(
  ['On screen', 'Seconds', 'Share of the job'],
  watched.stages.map(({ version, at, what }) => [
    version.endsWith('.final') ? 'The finished surface' : what,
    at.toFixed(1),
    percent(at / watched.seconds),
  ]),
);
console.log(`\nPage loads: ${watched.loads}. Console errors: ${watched.faults.length}.\n${watched.faults.join('\n')}`);

const rows = [];
let failed = watched.faults.length;
for (let pair = 0; pair < Number(values.pairs); pair++) {
  const first = pair % 2 ? undefined : await fitAlone();
  const served = await fitWithClient(watched);
  const alone = first ?? (await fitAlone());
  failed += served.failed;
  const compared = (name) => [alone[name].toFixed(1), served[name].toFixed(1), (served[name] / alone[name]).toFixed(2)];
  rows.push([...compared('seconds'), ...compared('busy'), served.stages, served.requests, served.failed]);
}
printTable(
  ['Alone, s', 'With a client', 'Ratio', 'Alone, core-s', 'With a client', 'Ratio', 'Stages', 'Requests', 'Failed'],
  rows,
);
process.exit(failed > 0 ? 1 : 0);
