import { Marker, type LngLat } from './maplibre-gl.mjs';
import { element, input, made } from './page.js';
import type { LonLat } from './scene.js';
import { makeRoom } from './tabs.js';
import type { Viewer } from './viewer.js';

export const TOOLS = ['line', 'polygon'] as const;
type Tool = (typeof TOOLS)[number];

const MOST_CORNERS = 100;
const ARROWS: Record<string, [number, number] | undefined> = {
  ArrowLeft: [-1, 0],
  ArrowRight: [1, 0],
  ArrowUp: [0, -1],
  ArrowDown: [0, 1],
};

/** To a tenth of a millimetre, which keeps the address short. */
const tidy = ({ lng, lat }: LngLat): LonLat => [Number(lng.toFixed(9)), Number(lat.toFixed(9))];

/** The one line or polygon on the map, drawn with a mouse, a finger or the keyboard. */
export class Drawing {
  tool: Tool | undefined;
  corners: LonLat[] = [];
  #isOpen = false;
  readonly #handles: Marker[] = [];
  readonly #listeners: (() => void)[] = [];

  constructor(private readonly viewer: Viewer) {
    const { map } = viewer;
    for (const tool of TOOLS) element(`draw-${tool}`).addEventListener('click', () => this.#toggle(tool));
    element('undo').addEventListener('click', () => this.#move(this.corners.slice(0, -1)));
    element('finish').addEventListener('click', () => {
      this.#setOpen(false);
      element('clear').focus();
    });
    element('clear').addEventListener('click', () => {
      this.set(undefined, []);
      element('measure-tab').focus();
    });
    addEventListener('keydown', ({ key }) => key === 'Escape' && this.#isOpen && this.#setOpen(false));
    map.on('click', ({ lngLat }) => this.#add(lngLat));
    map.getCanvas().addEventListener('keydown', (event) => {
      if (!this.#isOpen || !['Enter', ' ', 'Backspace'].includes(event.key)) return;
      event.preventDefault();
      if (event.key === 'Backspace') this.#move(this.corners.slice(0, -1));
      else this.#add(map.getCenter());
    });
  }

  /** As the server takes it. */
  get path(): string {
    return this.corners.join(';');
  }

  onChange(listener: () => void): void {
    this.#listeners.push(listener);
  }

  set(tool: Tool | undefined, corners: LonLat[]): void {
    this.tool = tool;
    element('result').hidden = !tool;
    for (const part of document.querySelectorAll<HTMLElement>('[data-for]'))
      part.toggleAttribute('hidden', part.dataset.for !== tool);
    this.#move(tool ? corners.slice(0, MOST_CORNERS) : []);
    this.#setOpen(!!tool && corners.length < (tool === 'line' ? 2 : 3));
  }

  #toggle(tool: Tool): void {
    if (this.#isOpen && this.tool === tool) return this.#setOpen(false);
    makeRoom();
    this.set(tool, []);
    this.viewer.map.getCanvas().focus();
  }

  #setOpen(isOpen: boolean): void {
    const { map } = this.viewer;
    this.#isOpen = isOpen;
    for (const tool of TOOLS) element(`draw-${tool}`).ariaPressed = String(isOpen && tool === this.tool);
    element('result').classList.toggle('open', isOpen);
    map.getCanvas().style.cursor = isOpen ? 'crosshair' : '';
    // The double click that finishes must not zoom.
    if (isOpen) map.doubleClickZoom.disable();
    else setTimeout(() => this.#isOpen || map.doubleClickZoom.enable(), 500);
  }

  #add(place: LngLat): void {
    const corner = tidy(place);
    if (!this.#isOpen || this.corners.length === MOST_CORNERS) return;
    if (String(corner) === String(this.corners.at(-1))) this.#setOpen(false);
    else this.#move([...this.corners, corner]);
  }

  #move(corners: LonLat[]): void {
    this.corners = corners;
    for (const handle of this.#handles.splice(corners.length)) handle.remove();
    corners.forEach((corner, i) => (this.#handles[i] ??= this.#handleFor(i)).setLngLat(corner));
    input('undo').disabled = corners.length === 0;
    this.#outline(corners);
    for (const listener of this.#listeners) listener();
  }

  #outline(corners: LonLat[]): void {
    const geometry =
      this.tool === 'polygon' && corners.length > 2
        ? { type: 'Polygon' as const, coordinates: [[...corners, corners[0]]] }
        : { type: 'LineString' as const, coordinates: corners };
    const features = corners.length > 1 ? [{ type: 'Feature' as const, properties: {}, geometry }] : [];
    this.viewer.draw({ type: 'FeatureCollection', features });
  }

  #handleFor(i: number): Marker {
    const { map } = this.viewer;
    const button = Object.assign(made('button'), { className: 'corner' });
    const handle = new Marker({ element: button, draggable: true, opacityWhenCovered: 1 })
      .setLngLat(this.corners[i])
      .addTo(map);
    const moved = (): LonLat[] => this.corners.with(i, tidy(handle.getLngLat()));
    button.ariaLabel = `Corner ${i + 1}`;
    handle.on('drag', () => this.#outline(moved()));
    handle.on('dragend', () => this.#move(moved()));
    button.addEventListener('click', (event) => {
      event.stopPropagation();
      const isEnd = i === this.corners.length - 1 || (i === 0 && this.tool === 'polygon');
      if (isEnd && this.corners.length > (this.tool === 'polygon' ? 2 : 1)) this.#setOpen(false);
    });
    button.addEventListener('keydown', (event) => {
      const arrow = ARROWS[event.key];
      if (!arrow && event.key !== 'Delete' && event.key !== 'Backspace') return;
      event.stopPropagation();
      event.preventDefault();
      if (!arrow) {
        map.getCanvas().focus();
        return this.set(this.tool, this.corners.toSpliced(i, 1));
      }
      const [{ x, y }, step] = [map.project(this.corners[i]), event.shiftKey ? 10 : 2];
      this.#move(this.corners.with(i, tidy(map.unproject([x + step * arrow[0], y + step * arrow[1]]))));
    });
    return handle;
  }
}
