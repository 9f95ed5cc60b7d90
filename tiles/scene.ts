// What the server tells the viewer, and small helpers for showing it.

export interface Scene {
  name: string;
  points: number;
  crs: string | null;
  /** The surface has no place on the globe. */
  isLocal: boolean;
  /** In degrees. */
  bounds: [number, number, number, number];
  zRange: [number, number];
  zUnit: string;
  xyUnit: string;
  spacing: number;
  /** The zoom at which a pixel is a cell. */
  detailZoom: number;
  mapMetresPerZ: number;
  /** The exaggerations that suit the shading and the 3D view. */
  shading: number;
  lift: number;
  hasUncertainty: boolean;
  warnings: string[];
}

/** The viewer may be mounted under any path. Braces in tile templates must stay as they are. */
export function urlOf(path: string): string {
  return new URL('.', location.href).href + path;
}

export async function fetchJson<Result>(path: string): Promise<Result> {
  const response = await fetch(urlOf(path));
  const body = (await response.json()) as Result & { error?: string };
  if (!response.ok) throw new Error(body.error);
  return body;
}

export function element<Kind extends Element = HTMLElement>(id: string): Kind {
  return document.querySelector<Kind>(`#${id}`)!;
}

export function showFault(error: unknown): void {
  element('notice').textContent = `The server did not answer: ${(error as Error).message}`;
}

/** With enough decimals to tell apart values that differ by `step`. */
export function formatted(value: number, step: number, unit = ''): string {
  const decimals = Math.min(Math.max(Math.ceil(-Math.log10(step || 1) - 1e-9), 0), 12);
  const text = value.toLocaleString('en', {
    minimumFractionDigits: decimals,
    maximumFractionDigits: decimals,
    signDisplay: 'negative',
  });
  return unit === '' || unit === '°' ? text + unit : `${text} ${unit}`;
}
