// The controls of how the surface looks.
import { formatted, heightName } from './format.js';
import { hasLayer, liftOf } from './look.js';
import { element, input, setText, whenChanged } from './page.js';
import { latestOnly, urlFor } from './requests.js';
import { PITCH, type Viewer } from './viewer.js';

const CONTROLS = 'layer ramp min max shading contours interval terrain exaggeration basemap opacity used rejected';

const plain = (value: number, span: number): string => formatted(value, span / 100).replaceAll(',', '');

export function connectControls(viewer: Viewer): void {
  const { map } = viewer;
  const setRange = (texts: string[]): void => {
    [input('min').value, input('max').value] = texts;
    viewer.refresh();
  };
  const stretch = latestOnly<{ range: [number, number] | null }>(({ range }) => {
    if (range) setRange(range.map((value) => plain(value, range[1] - range[0])));
    else setText('range-fault', 'The view has no range of values.');
  });
  // One layer's range means nothing for another.
  whenChanged(['layer'], () => {
    stretch();
    input('min').value = input('max').value = input('ramp').value = '';
  });
  whenChanged(CONTROLS.split(' '), () => viewer.refresh());
  whenChanged(['terrain'], () => map.easeTo({ pitch: input('terrain').checked ? PITCH : 0 }));
  element('home').addEventListener('click', () => viewer.frame());
  element('unstretch').addEventListener('click', () => setRange(['', '']));
  element('stretch').addEventListener('click', () => {
    const corners = map
      .getBounds()
      .toArray()
      .map(([lon, lat]) => [Math.min(Math.max(lon, -720), 720), lat]);
    const query = { layer: viewer.look.layer, zoom: viewer.tileZoom, corners: corners.join(';') };
    stretch(urlFor(viewer.surface, 'viewer/range', query));
  });
  viewer.on(['surface', 'look'], () => showState(viewer));
}

function showState({ surface, look }: Viewer): void {
  const options = element<HTMLSelectElement>('layer').options;
  for (const option of options) option.disabled = !hasLayer(surface, option.value);
  options[0].text = heightName(surface);
  const own = look.layer === input('layer').value ? surface.ranges[look.layer] : undefined;
  for (const id of ['ramp', 'min', 'max', 'stretch', 'unstretch']) input(id).disabled = !own;
  [input('min').placeholder, input('max').placeholder] = own?.map((end) => plain(end, own[1] - own[0])) ?? ['', ''];
  input('interval').disabled = !look.contours;
  input('exaggeration').disabled = !look.lift;
  input('opacity').disabled = look.opacity === undefined;
  setText('times', `× ${liftOf(surface)}`);
  setText('range-fault', look.faults.range ?? '');
  setText('interval-fault', look.faults.interval ?? '');
  element('basemap-row').hidden = !surface.basemap;
  element('credit').hidden = look.opacity === undefined;
  setText('credit', surface.basemap?.credit ?? '');
}
