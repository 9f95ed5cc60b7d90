import { element } from './page.js';

/** As in viewer.css. There the panels take their room from the map, so they stay shut until they are asked for. */
const narrow = matchMedia('(max-width: 760px)');

const tabs = (): HTMLElement[] => [...element('tabs').querySelectorAll('button')];

function openOnly(open: HTMLElement | undefined): void {
  for (const tab of tabs()) {
    tab.ariaExpanded = String(tab === open);
    element(tab.getAttribute('aria-controls')!).hidden = tab !== open;
  }
}

/** Gives the map its room back, where a panel has taken any. */
export function makeRoom(): void {
  if (!narrow.matches) return;
  const open = tabs().find((tab) => tab.ariaExpanded === 'true');
  if (element('panels').contains(document.activeElement)) open?.focus();
  openOnly(undefined);
}

export function connectTabs(): void {
  for (const tab of tabs())
    tab.addEventListener('click', () => openOnly(narrow.matches && tab.ariaExpanded === 'true' ? undefined : tab));
  const reset = (): void => openOnly(narrow.matches ? undefined : tabs()[0]);
  narrow.addEventListener('change', reset);
  addEventListener('keydown', ({ key }) => key === 'Escape' && makeRoom());
  reset();
}
