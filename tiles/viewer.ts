import { lookAt, type Look } from './look.js';
import { Map, Marker, NavigationControl, ScaleControl, type RasterTileSource } from './maplibre-gl.mjs';
import { element, input, made } from './page.js';
import { showFault } from './requests.js';
import { lineageOf, type LonLat, type Surface } from './scene.js';
import { DEEPEST_ZOOM, EMPTY_STYLE, styleOf, type Shapes } from './style.js';

export const PITCH = 50;
const NO_BASEMAP = "The basemap's tiles cannot be fetched. Check --basemap, and that its server allows this page.";

/** A new surface, a change to the controls, and a place that the user has been taken to. */
type Change = 'surface' | 'look' | 'visit';

/** The map, and the surface on it. The tools hang on this. */
export class Viewer {
  readonly map = new Map({
    container: 'map',
    style: EMPTY_STYLE,
    maxZoom: DEEPEST_ZOOM,
    maxPitch: 80,
    attributionControl: false,
    locale: { 'Map.Title': 'Map. The arrow keys move it, and plus and minus zoom.' },
  });
  look: Look;
  shownAt = 0;
  readonly #events = new EventTarget();
  readonly #scale = new ScaleControl();
  readonly #pin = new Marker({ element: Object.assign(made('div'), { className: 'pin' }), opacityWhenCovered: 1 });
  #first: Surface;
  /** The stage that the tiles are of. */
  #tiled: Surface;
  #drawn: Shapes = { type: 'FeatureCollection', features: [] };
  /** Whether the map's style can be changed, and the lineage that it shows. */
  #isReady = false;
  #styled: string | undefined;

  constructor(public surface: Surface) {
    const { map } = this;
    this.#first = this.#tiled = surface;
    this.look = lookAt(surface);
    map.addControl(new NavigationControl({ visualizePitch: true }));
    map.on('style.load', () => {
      this.#isReady = true;
      this.#restyle();
    });
    map.on('moveend', () => this.#tiled === this.surface || this.#restyle());
    map.on('error', (event) => {
      const isBasemap = (event as { sourceId?: string }).sourceId === 'basemap';
      showFault(isBasemap ? new Error(NO_BASEMAP) : event.error);
    });
    // Assistive technology, and tests, can tell when the map has finished drawing, and what.
    map.on('render', () => (element('map').ariaBusy = 'true'));
    map.on('idle', () => {
      if (!this.#isReady || this.#styled !== lineageOf(this.surface)) return;
      element('map').ariaBusy = 'false';
      element('map').dataset.surface = this.surface.version;
    });
  }

  /** That of the pictures on the map, whose tiles are of 256 pixels where MapLibre counts for 512. */
  get tileZoom(): number {
    return Math.round(this.map.getZoom() + (devicePixelRatio > 1 ? 2 : 1));
  }

  on(changes: Change[], listener: () => void): void {
    for (const change of changes) this.#events.addEventListener(change, listener);
  }

  show(surface: Surface): void {
    const isOther = lineageOf(surface) !== lineageOf(this.surface);
    [this.surface, this.shownAt] = [surface, performance.now()];
    if (isOther) {
      this.#first = surface;
      this.#pin.remove();
      const view = this.map.getBounds();
      const [west, south, east, north] = surface.bounds;
      if (view.getWest() > east || view.getEast() < west || view.getSouth() > north || view.getNorth() < south)
        this.frame();
    }
    if (this.map.hasControl(this.#scale) === surface.isLocal) {
      if (surface.isLocal) this.map.removeControl(this.#scale);
      else this.map.addControl(this.#scale, 'bottom-right');
    }
    if (!surface.isLocal) this.#scale.setUnit(surface.xyUnit === 'ft' ? 'imperial' : 'metric');
    this.refresh('surface');
  }

  /** Brings the map up to date with the controls. */
  refresh(change: Change = 'look'): void {
    this.look = lookAt(this.surface);
    this.#restyle();
    this.#events.dispatchEvent(new Event(change));
  }

  draw(shapes: Shapes): void {
    this.#drawn = shapes;
    this.#restyle();
  }

  frame(): void {
    const view = this.map.cameraForBounds(this.surface.bounds, { padding: 30, bearing: 0 });
    this.map.jumpTo({ ...view, pitch: input('terrain').checked ? PITCH : 0 });
  }

  /** Centres and marks a place, near enough to see the points. */
  visit(place: LonLat): void {
    const { pointZooms, detailZoom } = this.surface;
    const zoom = Math.max(this.map.getZoom(), pointZooms.used > 0 ? pointZooms.used + 1 : detailZoom);
    this.map.jumpTo({ center: place, zoom });
    this.#pin.setLngLat(place).addTo(this.map);
    this.#events.dispatchEvent(new Event('visit'));
  }

  /** Levels finer than the view's pixels would change nothing in it, and drawing them would only slow the fit. */
  #isTiledFinely(): boolean {
    const [{ preview }, { surface }] = [this.#tiled, this];
    if (!preview || preview.isSketch || !surface.preview || lineageOf(this.#tiled) !== lineageOf(surface)) return false;
    // A tilted view has larger tiles in front.
    return preview.zoom > this.tileZoom + (this.map.getPitch() > 0 ? 1 : 0);
  }

  #restyle(): void {
    const { map, surface } = this;
    element('map').ariaBusy = 'true';
    if (!this.#isReady) return;
    if (!this.#isTiledFinely()) this.#tiled = surface;
    const style = styleOf(this.#tiled, this.#first, this.look, this.#drawn);
    // Nothing of another fit may stay on screen. A stage of the same fit stays until the next one's tiles are in.
    if (this.#styled !== lineageOf(surface)) {
      [this.#styled, this.#isReady] = [lineageOf(surface), false];
      map.setStyle(style, { diff: false });
      return;
    }
    for (const [id, wanted] of Object.entries(style.sources)) {
      const source = map.getSource<RasterTileSource>(id);
      if ('tiles' in wanted && source && source.serialize().tiles![0] !== wanted.tiles![0])
        source.setTiles(wanted.tiles!);
    }
    map.setStyle(style);
    map.triggerRepaint();
  }
}
