// Keeps the view in the page's address: the camera, the controls that have been changed, and what has been drawn.
import { TOOLS, type Drawing } from './drawing.js';
import { input, whenChanged } from './page.js';
import type { LonLat } from './scene.js';
import type { Viewer } from './viewer.js';

/** Browsers limit how often an address may change. */
const SETTLING_MILLISECONDS = 150;

const fields = (): HTMLInputElement[] => [...document.querySelectorAll<HTMLInputElement>('[data-kept]')];
const valueOf = (field: HTMLInputElement): string => (field.type === 'checkbox' ? String(+field.checked) : field.value);

function usualValueOf(field: HTMLInputElement | HTMLSelectElement): string {
  if (field instanceof HTMLSelectElement) return field.options[0].value;
  return field.type === 'checkbox' ? String(+field.defaultChecked) : field.defaultValue;
}

const numbersIn = (text: string, between: string): number[] => text.split(between).map((part) => Number(part || NaN));
const isLonLat = ([lon, lat]: number[]): boolean => Math.abs(lon) <= 720 && Math.abs(lat) <= 90;

export function connectAddress(viewer: Viewer, drawing: Drawing): void {
  const { map } = viewer;
  let timer: number | undefined;

  const write = (): void => {
    const { lng, lat } = map.getCenter();
    const camera = [
      map.getZoom().toFixed(2),
      lat.toFixed(9),
      lng.toFixed(9),
      map.getBearing().toFixed(1),
      map.getPitch().toFixed(1),
    ];
    const parts = [
      `map=${camera.map(Number).join('/')}`,
      ...fields().flatMap((field) =>
        valueOf(field) === usualValueOf(field) ? [] : `${field.id}=${encodeURIComponent(valueOf(field))}`,
      ),
      ...(drawing.tool && drawing.corners.length > 0 ? [`${drawing.tool}=${drawing.corners.join(';')}`] : []),
    ];
    history.replaceState(null, '', `#${parts.join('&')}`);
    input('view-url').value = location.href;
  };
  const writeSoon = (): void => {
    clearTimeout(timer);
    timer = setTimeout(write, SETTLING_MILLISECONDS);
  };

  /** Whatever makes no sense is left as usual. */
  const read = (): void => {
    const kept = new URLSearchParams(location.hash.slice(1));
    for (const field of fields()) {
      const value = kept.get(field.id) ?? usualValueOf(field);
      if (field.type === 'checkbox') field.checked = value !== '0';
      else field.value = value;
      if (field.value !== value && field.type !== 'checkbox') field.value = usualValueOf(field);
    }
    const [zoom, lat, lon, bearing = 0, pitch = 0] = numbersIn(kept.get('map') ?? '', '/');
    if ([zoom, bearing, pitch].every(Number.isFinite) && isLonLat([lon, lat]))
      map.jumpTo({ center: [lon, lat], zoom, bearing, pitch });
    else viewer.frame();
    const tool = TOOLS.find((each) => kept.has(each));
    const corners = tool
      ? kept
          .get(tool)!
          .split(';')
          .map((corner) => numbersIn(corner, ',').slice(0, 2) as LonLat)
      : [];
    drawing.set(corners.every(isLonLat) ? tool : undefined, corners);
    viewer.refresh();
  };

  read();
  addEventListener('hashchange', read);
  map.on('moveend', writeSoon);
  viewer.on(['surface', 'look'], writeSoon);
  drawing.onChange(writeSoon);
  whenChanged(
    fields().map(({ id }) => id),
    writeSoon,
  );
}
