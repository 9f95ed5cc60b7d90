import type { Surface } from './scene.js';

export const LAYER_NAMES: Record<string, string> = {
  slope: 'Slope',
  density: 'Density',
  distance: 'To a point',
  residual: 'Mean residual',
  uncertainty: 'Uncertainty',
};

export const heightName = ({ base }: Surface): string => (base === null ? 'Height' : 'Difference');

export function unitOf({ xyUnit, zUnit }: Surface, layer: string): string {
  const perArea = xyUnit === '°' ? '/deg²' : xyUnit && `/${xyUnit}²`;
  return { slope: '°', distance: xyUnit, density: perArea }[layer] ?? zUnit;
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

/** To at least that many significant digits. */
export const brief = (value: number, unit = '', digits = 3): string =>
  formatted(value, Math.abs(value) * 10 ** (1 - digits), unit);

export const signed = (value: number, unit = '', digits = 3): string =>
  (value > 0 ? '+' : '') + brief(value, unit, digits);

export const heightText = ({ zRange, zUnit }: Surface, z: number): string =>
  formatted(z, (zRange[1] - zRange[0]) / 2000 || 0.01, zUnit);

export const placeText = ({ spacing }: Surface, x: number, y: number): string =>
  [x, y].map((value) => formatted(value, spacing / 10).replaceAll(',', '')).join(', ');

export const counted = (count: number, noun: string): string =>
  `${count.toLocaleString('en')} ${noun}${count === 1 ? '' : 's'}`;
