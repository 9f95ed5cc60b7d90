import { brief, counted, formatted, heightName, heightText, LAYER_NAMES, placeText, signed, unitOf } from './format.js';
import type { LngLat } from './maplibre-gl.mjs';
import { element, listRows } from './page.js';
import { fetchJson, urlFor } from './requests.js';
import type { LonLat } from './scene.js';
import type { Viewer } from './viewer.js';

type Readout = Record<'x' | 'y', number> & Record<'z' | 'slope' | 'uncertainty' | 'value', number | null>;

/** In pixels. */
const REACH = 4;

/**
 * Shows what is under the cursor, or with the keyboard under the cross. One request is in flight at a time, for the latest
 * place.
 */
export function connectReadout(viewer: Viewer): void {
  const { map } = viewer;
  let place: LngLat | undefined;
  let found: Readout | undefined;
  let [isAsking, isStale] = [false, false];

  const show = (): void => {
    const { surface, look } = viewer;
    element('readout').hidden = found?.z == null;
    if (found?.z == null) return;
    const { x, y, z, slope, uncertainty, value } = found;
    listRows('readout', {
      [heightName(surface)]: heightText(surface, z),
      Uncertainty: uncertainty !== null && `± ${brief(uncertainty, surface.zUnit, 2)}`,
      Slope: formatted(slope!, 0.1, '°'),
      ...(value !== null && { [LAYER_NAMES[look.layer]]: brief(value, unitOf(surface, look.layer)) }),
      ...pointAt(viewer, place!),
      At: placeText(surface, x, y),
    });
  };

  const ask = async (): Promise<void> => {
    isStale = true;
    if (isAsking || !place) return;
    for (isAsking = true; isStale;) {
      isStale = false;
      const { surface, look } = viewer;
      const [west, south, east, north] = surface.bounds;
      const [lon, lat] = [west + ((((place.lng - west) % 360) + 360) % 360), place.lat];
      const url = urlFor(surface, 'viewer/readout', { lon, lat, layer: look.layer, zoom: viewer.tileZoom });
      const isNear = lon <= east && lat >= south && lat <= north;
      const answer = isNear ? await fetchJson<Readout>(url).catch(() => undefined) : undefined;
      if (viewer.surface !== surface || viewer.look.layer !== look.layer) continue;
      found = answer;
      show();
    }
    isAsking = false;
  };
  const moveTo = (now: LngLat): void => {
    place = now;
    void ask();
  };
  const followCross = (): void => void (map.getCanvas().matches(':focus-visible') && moveTo(map.getCenter()));

  for (const event of ['mousemove', 'click'] as const) map.on(event, ({ lngLat }) => moveTo(lngLat));
  map.on('moveend', followCross);
  map.getCanvas().addEventListener('focus', followCross);
  // Points may have come in since.
  map.on('idle', show);
  viewer.on(['visit'], () => moveTo(map.getCenter()));
  viewer.on(['surface', 'look'], () => {
    found = undefined;
    show();
    void ask();
  });
}

/** The row for the nearest point that is drawn at a place. */
function pointAt({ map, surface }: Viewer, place: LngLat): Record<string, string> {
  const layers = ['used', 'rejected'].filter((id) => map.getLayer(id));
  const at = map.project(place);
  const near =
    layers.length === 0
      ? []
      : map.queryRenderedFeatures(
          [
            [at.x - REACH, at.y - REACH],
            [at.x + REACH, at.y + REACH],
          ],
          { layers },
        );
  const gapTo = (feature: (typeof near)[number]): number =>
    at.dist(map.project((feature.geometry as { coordinates: LonLat }).coordinates));
  const nearest = near.toSorted((a, b) => gapTo(a) - gapTo(b)).at(0);
  if (!nearest) return {};
  const { z, residual, count } = nearest.properties as { z?: number; residual?: number; count: number };
  const name =
    nearest.layer.id === 'rejected' ? 'Rejected' : count > 1 ? `Mean of ${counted(count, 'point')}` : 'Point';
  const parts = [
    z !== undefined && heightText(surface, z),
    residual !== undefined && `(${signed(residual, surface.zUnit, 2)})`,
  ];
  return { [name]: parts.filter(Boolean).join(' ') };
}
