import { EMPTY_PAGE, sharedPool } from '../../src/wasm/pages/page-pool.ts';
import { pointsFrom } from './points.js';

const LEVEL_PLANE = { x: 0, y: 0, z: 0, slopeX: 0, slopeY: 0 };

export const pool = sharedPool();

/** A page that holds a stored block, on cells of side 1. */
export function pageOf(block, unit = 1, code = 'binary16') {
  return {
    address: pool.add(EMPTY_PAGE, 0, 0, new Uint8Array(block.buffer, block.byteOffset, block.byteLength), {
      code,
      unit,
    }),
    cellsPerUnit: 1,
  };
}

/** The value and the two derivatives. */
export function evaluate(page, x, y) {
  const [heights, slopes] = [new Float64Array(1), new Float64Array(2)];
  pool.evaluate({ trend: LEVEL_PLANE, squaresPerUnit: 1, pageOf: () => page }, pointsFrom([[x, y]]), heights, slopes);
  return [...heights, ...slopes];
}

/** The binary16 bits of a number that it holds exactly, as IEEE 754 defines them. */
export function halfOf(value) {
  const exponent = Math.floor(Math.log2(Math.abs(value)));
  return value === 0 ? 0 : (value < 0 ? 0x8000 : 0) + 1024 * (exponent + 14) + Math.abs(value) * 2 ** (10 - exponent);
}
