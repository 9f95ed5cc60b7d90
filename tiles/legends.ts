import { formatted, heightName, LAYER_NAMES, unitOf } from './format.js';
import { element, made, setText } from './page.js';
import { latestOnly, urlFor } from './requests.js';
import type { PointKind, Ramp } from './scene.js';
import type { Viewer } from './viewer.js';

function fill(id: string, title: string, ramp: Ramp, unit: string): void {
  const [caption, bar, ticks] = element(id).children;
  const [low, high] = [ramp[0][0], ramp.at(-1)![0]];
  const stops = ramp.map(([value, colour]) => `${colour} ${(100 * (value - low)) / (high - low)}%`);
  caption.textContent = title;
  (bar as HTMLElement).style.background = `linear-gradient(to right, ${stops.join()})`;
  ticks.replaceChildren(
    ...[low, (low + high) / 2, high].map((value) => made('span', formatted(value, (high - low) / 20, unit))),
  );
}

/** The colours of the layer, and of the points while they show. */
export function connectLegends(viewer: Viewer): void {
  const { map } = viewer;
  const ask = latestOnly<{ name: string; ramp: Ramp }>(({ name, ramp }) =>
    fill('legend', LAYER_NAMES[name] ?? heightName(viewer.surface), ramp, unitOf(viewer.surface, name)),
  );
  const showWhich = (): void => {
    const { surface, look } = viewer;
    const isTooFar = (kind: PointKind): boolean => look[kind] && map.getZoom() < surface.pointZooms[kind];
    element('legend').hidden = !surface.ranges[look.layer];
    element('points-legend').hidden = !look.used || isTooFar('used');
    element('rejected-legend').hidden = !look.rejected || isTooFar('rejected');
    element('legends').hidden = element('legends').querySelector(':scope > :not([hidden])') === null;
    const far = [isTooFar('used') && 'points', isTooFar('rejected') && 'rejected points'].filter(Boolean).join(' and ');
    setText('points-hint', surface.preview ? 'They show when the fit is finished.' : far && `Zoom in for the ${far}.`);
  };
  viewer.on(['surface', 'look'], () => {
    const { surface, look } = viewer;
    ask(surface.ranges[look.layer] && urlFor(surface, `${look.layer}.json`, look.colouring));
    fill('points-legend', 'Point less surface', surface.residualRamp, surface.zUnit);
    showWhich();
  });
  map.on('zoomend', showWhich);
}
