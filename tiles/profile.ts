import { drawChart, type Station } from './chart.js';
import type { GeoJSONSource, Map } from './maplibre-gl.mjs';
import { element, fetchJson, showFault, type Scene } from './scene.js';

const MOST_CORNERS = 100;

/** While the button is down, each click on the map adds a corner to the line. */
export function connectProfile(map: Map, scene: Scene): void {
  const button = element('draw');
  let corners: number[][] = [];
  let stations: Station[] = [];

  const setDrawing = (isDrawing: boolean): void => {
    button.ariaPressed = String(isDrawing);
    button.textContent = isDrawing ? 'Click the map' : 'Draw a profile';
    map.getCanvas().style.cursor = isDrawing ? 'crosshair' : '';
  };

  const setCorners = async (now: number[][]): Promise<void> => {
    corners = now;
    const geometry = { type: now.length > 1 ? ('LineString' as const) : ('MultiPoint' as const), coordinates: now };
    void map.getSource<GeoJSONSource>('line')!.setData({ type: 'Feature', properties: {}, geometry });
    const found = now.length > 1 ? await fetchJson<Station[]>(`profile?path=${now.join('%3B')}`) : [];
    if (corners !== now) return;
    stations = found;
    element('profile').hidden = stations.length === 0;
    drawChart(scene, stations);
  };

  button.addEventListener('click', () => {
    setDrawing(button.ariaPressed !== 'true');
    if (button.ariaPressed === 'true') void setCorners([]);
  });
  element('clear').addEventListener('click', () => {
    setDrawing(false);
    void setCorners([]);
  });
  addEventListener('keydown', ({ key }) => key === 'Escape' && setDrawing(false));
  addEventListener('resize', () => drawChart(scene, stations));
  map.on('click', ({ lngLat }) => {
    if (button.ariaPressed === 'true' && corners.length < MOST_CORNERS)
      setCorners([...corners, lngLat.toArray()]).catch(showFault);
  });
}
