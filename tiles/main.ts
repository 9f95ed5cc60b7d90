import { connectAddress } from './address.js';
import { connectControls } from './controls.js';
import { Drawing } from './drawing.js';
import { connectGoTo } from './go-to.js';
import { showHeading } from './heading.js';
import { connectLegends } from './legends.js';
import { connectLinks } from './links.js';
import { element } from './page.js';
import { connectProfile } from './profile.js';
import { connectReadout } from './readout.js';
import { connectReport } from './report.js';
import { fetchJson, showFault, urlOf } from './requests.js';
import { lineageOf, type Scene, type Surface } from './scene.js';
import { connectTabs } from './tabs.js';
import { Viewer } from './viewer.js';
import { connectVolume } from './volume.js';

/** In milliseconds, between looks at the store. */
const PAUSES = { fitting: 500, idle: 1500 };
/** The least time that a stage of a running fit stays, as drawing the next takes the processor from it. */
const STAGE_MILLISECONDS = 4000;

function open(surface: Surface): Viewer {
  const viewer = new Viewer(surface);
  const drawing = new Drawing(viewer);
  for (const connect of [connectControls, connectLegends, connectReadout, connectReport, connectGoTo]) connect(viewer);
  for (const connect of [connectProfile, connectVolume, connectAddress]) connect(viewer, drawing);
  connectLinks(viewer);
  viewer.show(surface);
  return viewer;
}

/** One more stage of the same fit waits until the last is on screen, so that a slow machine is not kept drawing. */
function isDue({ surface: shown, map, shownAt }: Viewer, surface: Surface, isBusy: boolean): boolean {
  if (surface.version === shown.version) return false;
  if (!surface.preview || lineageOf(surface) !== lineageOf(shown)) return true;
  return map.areTilesLoaded() && (!isBusy || performance.now() - shownAt > STAGE_MILLISECONDS);
}

async function follow(): Promise<never> {
  let viewer: Viewer | undefined;
  for (let hasFailed = false; ;) {
    const scene = await fetchJson<Scene>(urlOf('viewer/scene.json')).catch(showFault);
    if (scene && hasFailed) element('notice').textContent = '';
    hasFailed = !scene;
    const isBusy = !!scene && (scene.fitting ? !scene.fitting.isStopped : !scene.surface);
    if (scene) {
      const { surface } = scene;
      element('map').style.visibility = surface ? '' : 'hidden';
      if (surface && !viewer) viewer = open(surface);
      else if (surface && isDue(viewer!, surface, isBusy)) viewer!.show(surface);
      showHeading(scene, surface ? viewer?.surface : undefined);
    }
    await new Promise((done) => setTimeout(done, isBusy ? PAUSES.fitting : PAUSES.idle));
    if (document.hidden) await new Promise((done) => addEventListener('visibilitychange', done, { once: true }));
  }
}

connectTabs();
follow().catch((error: Error) => (element('notice').textContent = `The viewer could not start: ${error.message}`));
