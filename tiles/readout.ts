import type { LngLat, Map } from './maplibre-gl.mjs';
import { element, fetchJson, formatted, type Scene } from './scene.js';

interface Sample {
  x: number;
  y: number;
  z: number | null;
  slope: number | null;
}

/** Shows the height and slope under the cursor. One request is in flight at a time, for the latest place. */
export function connectReadout(map: Map, scene: Scene): void {
  const [west, south, east, north] = scene.bounds;
  let wanted: LngLat | undefined;
  let isAsking = false;

  const show = (sample: Sample | undefined): void => {
    element('readout').hidden = sample?.z == null;
    if (sample?.z == null) return;
    element('height').textContent = formatted(sample.z, (scene.zRange[1] - scene.zRange[0]) / 2000, scene.zUnit);
    element('slope').textContent = formatted(sample.slope!, 0.1, '°');
    element('place').textContent = [sample.x, sample.y]
      .map((value) => formatted(value, scene.spacing / 10).replaceAll(',', ''))
      .join(', ');
  };

  const ask = async (): Promise<void> => {
    isAsking = true;
    for (let place; (place = wanted);) {
      wanted = undefined;
      const lon = west + ((((place.lng - west) % 360) + 360) % 360);
      const isNear = lon <= east && place.lat >= south && place.lat <= north;
      show(isNear ? await fetchJson<Sample>(`sample?lon=${lon}&lat=${place.lat}`).catch(() => undefined) : undefined);
    }
    isAsking = false;
  };

  for (const event of ['mousemove', 'click'] as const) {
    map.on(event, ({ lngLat }) => {
      wanted = lngLat;
      if (!isAsking) void ask();
    });
  }
}
