// Small helpers for the page's elements. Text only ever goes in as text.

export function element<Kind extends Element = HTMLElement>(id: string): Kind {
  return document.querySelector<Kind>(`#${id}`)!;
}

export const input = (id: string): HTMLInputElement => element<HTMLInputElement>(id);

/** Undefined while the field is empty. */
export function numberIn(id: string): number | undefined {
  const value = input(id).valueAsNumber;
  return Math.abs(value) < 1e29 ? value : undefined;
}

/** Typing is not acted on until it is over. */
export function whenChanged(ids: string[], apply: () => void): void {
  for (const id of ids) element(id).addEventListener(input(id).type === 'number' ? 'change' : 'input', apply);
}

export function made<Tag extends keyof HTMLElementTagNameMap>(tag: Tag, ...content: (string | Node)[]) {
  const node = document.createElement(tag);
  node.append(...content);
  return node;
}

/** Text that stays the same is left alone, or a screen reader would say it again. */
export function setText(id: string, text: string): void {
  if (element(id).textContent !== text) element(id).textContent = text;
}

/** Fills a description list, without the rows that have nothing to say. */
export function listRows(id: string, rows: Record<string, string | false | null | undefined>): void {
  const filled = Object.entries(rows).flatMap(([name, text]) =>
    text ? made('div', made('dt', name), made('dd', text)) : [],
  );
  element(id).replaceChildren(...filled);
}

export function download(name: string, type: string, text: string): void {
  const href = URL.createObjectURL(new Blob([text], { type }));
  Object.assign(made('a'), { href, download: name }).click();
  setTimeout(() => URL.revokeObjectURL(href), 60_000);
}
