// The area and the volume in a drawn polygon.
import type { Drawing } from './drawing.js';
import { brief, signed } from './format.js';
import { download, element, input, listRows, numberIn, setText, whenChanged } from './page.js';
import { latestOnly, urlFor } from './requests.js';
import type { LonLat } from './scene.js';
import type { Viewer } from './viewer.js';

interface Measured extends Record<'cut' | 'fill' | 'net' | 'area' | 'uncovered' | 'perimeter', number> {
  /** In the surface's own coordinates. */
  ring: [number, number][];
  warnings: string[];
}

const DIGITS = 5;

const turn = (a: LonLat, b: LonLat, c: LonLat): number =>
  Math.sign((b[0] - a[0]) * (c[1] - a[1]) - (b[1] - a[1]) * (c[0] - a[0]));

function crossesItself(ring: LonLat[]): boolean {
  const sides = ring.map((corner, i) => [corner, ring[(i + 1) % ring.length]]);
  return sides.some(([a, b]) =>
    sides.some(([c, d]) => turn(a, b, c) * turn(a, b, d) < 0 && turn(c, d, a) * turn(c, d, b) < 0),
  );
}

export function connectVolume(viewer: Viewer, drawing: Drawing): void {
  let measured: Measured | undefined;

  const ask = latestOnly<Measured>((answer) => {
    const { cut, fill, net, area, uncovered, perimeter, warnings } = (measured = answer);
    const { lengthUnit, base } = viewer.surface;
    const [squared, cubed] = ['²', '³'].map((power) => lengthUnit && lengthUnit + power);
    const over = { rim: 'its rim', height: `a height of ${numberIn('base-height')}`, served: base }[
      input('base').value
    ];
    setText(
      'result-title',
      area > 0 ? `Net volume ${signed(net, cubed, DIGITS)} over ${over}` : 'The polygon is off the surface.',
    );
    listRows('figures', {
      Area: brief(area, squared, DIGITS),
      'Off the surface': uncovered > 0 && brief(uncovered, squared, DIGITS),
      Perimeter: brief(perimeter, lengthUnit, DIGITS),
      Fill: brief(fill, cubed, DIGITS),
      Cut: brief(cut, cubed, DIGITS),
    });
    setText('result-note', [...warnings, 'Fill is above the base, and cut below it.'].join(' '));
    input('save-polygon').disabled = false;
  });

  const update = (): void => {
    const { surface } = viewer;
    const served = element<HTMLOptionElement>('base [value=served]');
    served.text = surface.base ?? '';
    served.hidden = served.disabled = surface.base === null;
    if (served.selected && served.disabled) input('base').value = 'rim';
    const isLevel = input('base').value === 'height';
    element('base-height').hidden = drawing.tool !== 'polygon' || !isLevel;
    input('base-height').placeholder = surface.zUnit;
    ask();
    if (drawing.tool !== 'polygon') return;
    const base = isLevel ? numberIn('base-height') : input('base').value;
    const hindrance = [
      drawing.corners.length < 3 && 'Mark each corner of the area on the map.',
      crossesItself(drawing.corners) && 'The outline crosses itself. Move a corner.',
      surface.preview && 'It is measured when the fit is finished.',
      base === undefined && 'Give the height of the base.',
    ].find(Boolean);
    setText('result-title', hindrance || 'Measuring…');
    setText('result-note', '');
    listRows('figures', {});
    input('save-polygon').disabled = true;
    if (!hindrance) ask(urlFor(surface, 'viewer/volume', { path: drawing.path, base }));
  };

  drawing.onChange(update);
  whenChanged(['base', 'base-height'], update);
  viewer.on(['surface'], update);
  // A difference is most often measured as it is shown.
  element('draw-polygon').addEventListener(
    'click',
    () => viewer.surface.base === null || (input('base').value = 'served'),
  );
  element('save-polygon').addEventListener('click', () => {
    const { ring, cut, fill, net, area, uncovered } = measured!;
    // WGS 84 is what GeoJSON is in, where there is a globe.
    const corners = viewer.surface.isLocal ? ring : drawing.corners;
    const geometry = { type: 'Polygon', coordinates: [[...corners, corners[0]]] };
    const feature = { type: 'Feature', properties: { cut, fill, net, area, uncovered }, geometry };
    download(
      'polygon.geojson',
      'application/geo+json',
      JSON.stringify({ type: 'FeatureCollection', features: [feature] }),
    );
  });
}
