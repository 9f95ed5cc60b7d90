import type { Map, RasterTileSource } from './maplibre-gl.mjs';
import { element, fetchJson, formatted, showFault, urlOf, type Scene } from './scene.js';
import { colourTiles, terrainExaggeration } from './style.js';

const PITCH = 50;
const PANEL_WIDTH = 290;
const LINKED_LAYERS = [
  'relief',
  'hillshade',
  'slope',
  'terrarium',
  'terrain-rgb',
  'contours',
  'density',
  'distance',
  'residual',
  'uncertainty',
];

const input = (id: string): HTMLInputElement => element<HTMLInputElement>(id);

function whenChanged(ids: string[], apply: () => void): void {
  for (const id of ids) element(id).addEventListener('input', apply);
  apply();
}

export function frameSurface(map: Map, scene: Scene): void {
  const left = element<HTMLDetailsElement>('panel').open ? PANEL_WIDTH : 0;
  const view = map.cameraForBounds(scene.bounds, {
    padding: { top: 50, right: 30, bottom: 50, left: left + 30 },
    bearing: 0,
  });
  map.jumpTo({ ...view, pitch: input('terrain').checked ? PITCH : 0 });
}

export function connectControls(map: Map, scene: Scene): void {
  element<HTMLOptionElement>('layer [value=uncertainty]').disabled = !scene.hasUncertainty;
  whenChanged(['layer', 'shading'], () => {
    const layer = input('layer').value;
    const source = map.getSource<RasterTileSource>('colours')!;
    const tiles = colourTiles(scene, layer, input('shading').checked);
    if (source.serialize().tiles?.[0] !== tiles[0]) source.setTiles(tiles);
    showLegend(scene, layer).catch(showFault);
  });
  whenChanged(['contours'], () => {
    for (const layer of ['contour-lines', 'contour-labels']) {
      map.setLayoutProperty(layer, 'visibility', input('contours').checked ? 'visible' : 'none');
    }
  });
  whenChanged(['terrain', 'exaggeration'], () => {
    const times = Number((scene.lift * 2 ** input('exaggeration').valueAsNumber).toPrecision(2));
    element('times').textContent = `× ${times}`;
    input('exaggeration').disabled = !input('terrain').checked;
    map.setTerrain(
      input('terrain').checked ? { source: 'heights', exaggeration: terrainExaggeration(scene, times) } : null,
    );
  });
  element('terrain').addEventListener('input', () => map.easeTo({ pitch: input('terrain').checked ? PITCH : 0 }));
  element('home').addEventListener('click', () => frameSurface(map, scene));
  connectLinks();
}

async function showLegend(scene: Scene, layer: string): Promise<void> {
  const { ramp } = await fetchJson<{ ramp?: [number, string][] }>(`${layer}.json`);
  if (input('layer').value !== layer) return;
  element('legend').hidden = !ramp;
  if (!ramp) return;
  const [low, high] = [ramp[0][0], ramp.at(-1)![0]];
  const stops = ramp.map(([value, colour]) => `${colour} ${(100 * (value - low)) / (high - low)}%`);
  element('ramp').style.background = `linear-gradient(to right, ${stops.join()})`;
  const unit =
    { slope: '°', distance: scene.xyUnit, density: scene.xyUnit && `/${scene.xyUnit}²` }[layer] ?? scene.zUnit;
  const ticks = [low, (low + high) / 2, high].map((value) =>
    Object.assign(document.createElement('span'), { textContent: formatted(value, (high - low) / 20, unit) }),
  );
  element('ticks').replaceChildren(...ticks);
}

function connectLinks(): void {
  element('link-layer').append(...LINKED_LAYERS.map((layer) => new Option(layer)));
  whenChanged(['link-layer'], () => {
    const layer = input('link-layer').value;
    input('tile-url').value = urlOf(`${layer}/{z}/{x}/{y}.${layer === 'contours' ? 'pbf' : 'png'}`);
    input('tilejson-url').value = urlOf(`${layer}.json`);
  });
  for (const field of [input('tile-url'), input('tilejson-url')]) {
    const button = field.nextElementSibling!;
    const label = button.textContent;
    button.addEventListener('click', () => {
      field.select();
      // Only secure pages have a clipboard. On others the text is left selected.
      void Promise.resolve()
        .then(() => navigator.clipboard.writeText(field.value))
        .then(
          () => 'Copied',
          () => 'Press Ctrl-C',
        )
        .then((outcome) => (button.textContent = outcome));
      setTimeout(() => (button.textContent = label), 1500);
    });
  }
}
