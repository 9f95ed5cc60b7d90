// The tables list EPSG codes as `3,5-7`.

function rangesIn(list: string): [first: number, last: number][] {
  return list.split(',').map((range) => {
    const [first, last = first] = range.split('-').map(Number);
    return [first, last];
  });
}

export function holdsCode(list: string, code: number): boolean {
  return rangesIn(list).some(([first, last]) => code >= first && code <= last);
}

export function codesIn(list: string): number[] {
  return rangesIn(list).flatMap(([first, last]) => Array.from({ length: last - first + 1 }, (_, i) => first + i));
}
