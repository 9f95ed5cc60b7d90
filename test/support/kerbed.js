// A quiet field with a bank across it, in millimetres that every machine computes alike. Fixture stores were fitted to
// `kerbedText()`, so it must not change.
import { seededRandom } from '../../scripts/survey.mjs';

/** In seconds: when the fixtures' file was last modified. */
export const KERBED_TIME = 1_700_000_000;

export const acrossKerb = (x, y, side) => x - 400_000 - 0.4 * side - 0.2 * (y - 5_500_000);

export function kerbedHeight(x, y, side) {
  return 50 + 0.01 * (y - 5_500_000) + Math.min(Math.max(acrossKerb(x, y, side), 0), 1);
}

/** About one point a square metre. */
export function kerbedPoints(side) {
  const random = seededRandom(12);
  return Array.from({ length: side * side }, () => {
    const [x, y] = [400_000, 5_500_000].map((origin) => origin + Math.floor(1000 * side * random()) / 1000);
    return [x, y, Math.round(1000 * kerbedHeight(x, y, side) + 20 * (random() - random())) / 1000];
  });
}

export const kerbedText = () =>
  kerbedPoints(50)
    .map((point) => `${point.map((each) => each.toFixed(3)).join(' ')}\n`)
    .join('');
