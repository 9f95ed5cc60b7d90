import type { CellNumbers } from './cells.js';
import { STENCILS, type StencilName } from './generated/stencils.js';

/** What a stencil takes from one cell near its own: to each of `results`, a weight times one of that cell's `numbers`. */
interface Part {
  east: number;
  north: number;
  results: Uint8Array;
  numbers: Uint8Array;
  weights: Float64Array;
}

const parsed = new Map<StencilName, Part[][]>();

function partsOf(name: StencilName): Part[][] {
  const partOf = ([east, north, ...terms]: number[]): Part => {
    const [results, numbers, weights] = [0, 1, 2].map((column) => terms.filter((_, i) => i % 3 === column));
    return {
      east,
      north,
      results: Uint8Array.from(results),
      numbers: Uint8Array.from(numbers),
      weights: Float64Array.from(weights),
    };
  };
  if (!parsed.has(name))
    parsed.set(
      name,
      (JSON.parse(STENCILS[name]) as number[][][]).map((list) => list.map(partOf)),
    );
  return parsed.get(name)!;
}

/** What writes a cell's `width` numbers by one of the linear rules that scripts/stencils.mjs derives. */
export function stencilOver(name: StencilName, source: CellNumbers, width: number) {
  const byParity = partsOf(name);
  const { values } = source;
  return (column: number, row: number, out: Float64Array, at: number): void => {
    for (let i = 0; i < width; i++) out[at + i] = 0;
    for (const { east, north, results, numbers, weights } of byParity[(column + row) & 1]) {
      const from = source.offsetOf(column + east, row + north);
      for (let i = 0; i < weights.length; i++) out[at + results[i]] += weights[i] * values[from + numbers[i]];
    }
  };
}
