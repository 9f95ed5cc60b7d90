import { connectControls, frameSurface } from './controls.js';
import { Map, NavigationControl, ScaleControl } from './maplibre-gl.mjs';
import { connectProfile } from './profile.js';
import { connectReadout } from './readout.js';
import { element, fetchJson, type Scene } from './scene.js';
import { styleOf } from './style.js';

const NARROW_WINDOW = 760;

async function start(): Promise<void> {
  const scene = await fetchJson<Scene>('viewer/scene.json');
  document.title = `${scene.name} · tilefit`;
  element('name').textContent = scene.name;
  element('facts').textContent =
    `${scene.points.toLocaleString('en')} points · ${scene.crs ?? 'no CRS, shown on a local grid'}`;
  element('notice').textContent = scene.warnings.join(' ');
  element<HTMLDetailsElement>('panel').open = innerWidth > NARROW_WINDOW;

  const map = new Map({
    container: 'map',
    style: styleOf(scene),
    maxZoom: 24,
    maxPitch: 80,
    attributionControl: false,
  });
  frameSurface(map, scene);
  map.addControl(new NavigationControl({ visualizePitch: true }));
  if (!scene.isLocal) map.addControl(new ScaleControl(), 'bottom-right');
  await map.once('style.load');
  connectControls(map, scene);
  connectReadout(map, scene);
  connectProfile(map, scene);
  // Assistive technology, and tests, can tell when the map has finished drawing.
  map.on('render', () => (element('map').ariaBusy = 'true'));
  map.on('idle', () => (element('map').ariaBusy = 'false'));
}

start().catch((error: Error) => (element('notice').textContent = `The viewer could not start: ${error.message}`));
