// Addresses to copy.
import { element, input, whenChanged } from './page.js';
import { urlOf } from './requests.js';
import type { Viewer } from './viewer.js';

const LAYERS = 'relief hillshade slope terrarium terrain-rgb contours density distance residual uncertainty';

/** A layer that is on the map is linked as it looks there. */
export function connectLinks(viewer: Viewer): void {
  element('link-layer').append(...LAYERS.split(' ').map((layer) => new Option(layer)));
  const show = (): void => {
    const [layer, { look }] = [input('link-layer').value, viewer];
    const query = layer === 'contours' ? look.contours : layer === look.layer ? look.colouring : undefined;
    input('tile-url').value = urlOf(`${layer}/{z}/{x}/{y}.${layer === 'contours' ? 'pbf' : 'png'}`, query);
    input('tilejson-url').value = urlOf(`${layer}.json`, query);
  };
  whenChanged(['link-layer'], show);
  viewer.on(['surface', 'look'], show);

  for (const button of document.querySelectorAll<HTMLElement>('[data-copies]')) {
    const [field, label] = [input(button.dataset.copies!), button.textContent];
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
