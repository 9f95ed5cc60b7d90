export const LAYERS = ['height', 'hillshade'] as const;
export type Layer = (typeof LAYERS)[number];

/**
 * Brightness from 0 to 255 under a sun in the north-west, 45° up. The slopes are rise over run, eastward and
 * northward.
 */
export function hillshade(east: number, north: number): number {
  return 255 * Math.max(0, (Math.SQRT1_2 + 0.5 * east - 0.5 * north) / Math.sqrt(1 + east * east + north * north));
}
