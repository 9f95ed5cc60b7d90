// Derives the stencils of Davydov and Zeilfelder's operators by solving their smoothness conditions on a small torus.
// A domain point is [x, y] in steps of 1 / (2 degree) of a cell, as in the paper's figures 2 and 4. A linear form is a
// list of [weight, point]. A source is "east,north,number": one of the numbers of the cell that far away.

const TORUS = 6;
const range = (count) => Array.from({ length: count }, (_, i) => i);
const wrap = (value, size) => ((value % size) + size) % size;
const factorial = (n) => (n < 2 ? 1 : n * factorial(n - 1));
const indices = (degree) => range(degree + 1).flatMap((k) => range(degree + 1 - k).map((j) => [degree - j - k, j, k]));
const turned = ([x, y], turns) => (turns % 4 === 0 ? [x, y] : turned([-y, x], turns - 1));
const turnedInCell = ([x, y], turns, degree) => turned([x - degree, y - degree], turns).map((at) => at + degree);

/** The domain points of the west, south, east or north triangle, in the order of src/numerics/bernstein/polynomial.ts. */
const trianglePoints = (degree, turns) =>
  indices(degree).map(([i, , k]) => turnedInCell([k, 2 * i + k], turns, degree));

/** Condition (2.4) of an order, at a point of an edge. `from` and `to` step along the edge's two sides and `along` it. */
function condition(order, point, along, from, to, weights) {
  const moved = (...steps) => point.map((at, axis) => steps.reduce((sum, [n, step]) => sum + n * step[axis], at));
  const terms = indices(order).map((index) => [
    index.reduce((product, power, k) => (product * weights[k] ** power) / factorial(power), factorial(order)),
    moved([index[0], from], [index[2], along]),
  ]);
  return [[-1, moved([order, to])], ...terms.filter(([weight]) => weight !== 0)];
}

/** Those across a cell's west and south edges and its four half diagonals. */
function smoothness(degree, order) {
  return range(order).flatMap((below) =>
    range(degree - below).flatMap((m) => [
      condition(below + 1, [0, 2 * m], [0, 2], [1, 1], [-1, 1], [-1, 1, 1]),
      condition(below + 1, [2 * m, 0], [2, 0], [1, 1], [1, -1], [-1, 1, 1]),
      ...range(4).map((turns) =>
        condition(below + 1, [m, m], [1, 1], [0, 2], [2, 0], [-1, 0, 2]).map(([weight, point]) => [
          weight,
          turnedInCell(point, turns, degree),
        ]),
      ),
    ]),
  );
}

/** The weights on evenly spaced points of a line. */
const alongLine = (weights, [x, y], [east, north]) => weights.map((w, i) => [w, [x + i * east, y + i * north]]);
/** C³ where a line of points from `start` meets an edge three steps on, with `beyond` three steps past it. */
const superSmooth = (x, y, east, north, beyond) => [...alongLine([1, -6, 12, -8], [x, y], [east, north]), [1, beyond]];
const quintic = (x, y, east, north) => alongLine([1, -6, 15, -20, 15, -6, 1], [x, y], [east, north]);

// prettier-ignore
const EXTRA = {
  /** (2.9), on even cells. */
  'c2-ss': [superSmooth(0, 6, 0, 2, [0, 18]), superSmooth(0, 6, 1, -1, [6, 0]), superSmooth(0, 6, 1, 1, [6, 12]),
    superSmooth(3, 3, 1, 1, [9, 9]), superSmooth(3, 9, 1, -1, [9, 3])],
  /** (2.11), on even cells. */
  'c2-rs': [quintic(0, 12, 2, 0), quintic(6, 6, 1, 1), quintic(12, 0, 0, 2), quintic(6, 6, 1, -1), quintic(0, 0, 2, 0)],
  /** (2.10), on odd cells. */
  odd: [superSmooth(1, 7, 1, -1, [7, 1]), superSmooth(1, 5, 1, 1, [7, 11]), superSmooth(3, 3, 1, 1, [9, 9]),
    superSmooth(5, 1, 1, 1, [11, 7]), superSmooth(5, 11, 1, -1, [11, 5])],
};

const atPoints = (points) => points.map((point) => [[1, point]]);

/** The five numbers of src/numerics/bernstein/nodes.ts. */
const NODE_NUMBERS = (() => {
  // prettier-ignore
  const southDy = [[3, [3, 1]], [-1.5, [2, 0]], [-1.5, [4, 0]], [0.75, [0, 2]], [-0.75, [0, 0]], [0.75, [6, 2]], [-0.75, [6, 0]]];
  const slopes = [alongLine([-3, 3], [0, 0], [2, 0]), alongLine([-3, 3], [0, 0], [0, 2])];
  return [[[1, [0, 0]]], ...slopes, southDy, southDy.map(([weight, point]) => [weight, point.toReversed()])];
})();

/** The determining set M* for even and odd cells. An odd cell keeps half of the seed triangle to its east. */
const SEXTIC_NUMBERS = (() => {
  const seed = trianglePoints(6, 0);
  // prettier-ignore
  return [
    [...seed.slice(14), [6, 0], [6, 12], [9, 3], [9, 9], [12, 6]],
    [...seed.slice(0, 14).map(([x, y]) => [x + 12, y]), [4, 4], [4, 8], [6, 6], [8, 4], [8, 8]],
  ].map(atPoints);
})();

function addTo(sum, terms, times) {
  for (const [key, weight] of terms) {
    const total = (sum.get(key) ?? 0) + times * weight;
    if (Math.abs(total) < 1e-11) sum.delete(key);
    else sum.set(key, total);
  }
  return sum;
}

/** Gauss-Jordan elimination, sparsest equation first. Unknowns are keys from 0 up. Returns each one's equation. */
function eliminate(equations) {
  const unknownsOf = (equation) => [...equation.keys()].filter((key) => key >= 0);
  const users = new Map();
  const use = (key, equation) => users.set(key, (users.get(key) ?? new Set()).add(equation));
  for (const equation of equations) for (const key of unknownsOf(equation)) use(key, equation);
  const solved = new Map();
  for (let most = 1, waiting = equations; waiting.length > 0;) {
    const before = waiting.length;
    waiting = waiting.filter((equation) => {
      const unknowns = unknownsOf(equation);
      if (unknowns.length === 0 && equation.size > 0) throw new Error('The conditions contradict each other.');
      if (unknowns.length === 0 || unknowns.length > most) return unknowns.length > 0;
      const pivot = unknowns.reduce((a, b) => (Math.abs(equation.get(b)) > Math.abs(equation.get(a)) ? b : a));
      for (const other of users.get(pivot)) {
        if (other === equation || !other.has(pivot)) continue;
        addTo(other, equation, -other.get(pivot) / equation.get(pivot));
        for (const key of unknowns) if (key !== pivot) use(key, other);
      }
      solved.set(pivot, equation);
      return false;
    });
    most = waiting.length < before ? 1 : most + 1;
  }
  return solved;
}

function shifted(sources, east, north) {
  return [...sources].map(([source, weight]) => {
    const [x, y, number] = source.split(',').map(Number);
    return [`${x + east},${y + north},${number}`, weight];
  });
}

/** The spline that the `given` forms of even and odd cells determine, as the sources of a form on a cell of a parity. */
function splineFrom(degree, conditions, given) {
  const side = 2 * degree;
  const unknown = (x, y) => wrap(y, side * TORUS) * side * TORUS + wrap(x, side * TORUS);
  const equations = range(TORUS ** 2).flatMap((cell) => {
    const [column, row] = [cell % TORUS, Math.floor(cell / TORUS)];
    const placed = (form) => form.map(([weight, [x, y]]) => [unknown(x + side * column, y + side * row), weight]);
    return [
      ...given[(column + row) % 2].map((form, number) => [...placed(form), [-1 - cell - number * TORUS ** 2, -1]]),
      ...conditions[(column + row) % 2].map(placed),
    ].map((terms) => addTo(new Map(), terms, 1));
  });
  const solved = eliminate(equations);
  const sourcesAt = ([x, y], parity) => {
    const key = unknown(x + side * parity, y);
    const nearest = (cell, at) => cell - TORUS * Math.round((cell + 0.5 - at / side) / TORUS);
    const terms = [...solved.get(key)].filter(([other]) => other !== key);
    if (terms.some(([other]) => other >= 0)) throw new Error('The conditions leave a coefficient free.');
    return terms.map(([other, weight]) => {
      const [cell, number] = [(-1 - other) % TORUS ** 2, Math.floor((-1 - other) / TORUS ** 2)];
      const source = [nearest((cell % TORUS) - parity, x), nearest(Math.floor(cell / TORUS), y), number];
      return [source.join(), -weight / solved.get(key).get(key)];
    });
  };
  return (form, parity) => form.reduce((sum, [w, point]) => addTo(sum, sourcesAt(point, parity), w), new Map());
}

const storedNumbers = (degree) => (degree === 3 ? [NODE_NUMBERS, NODE_NUMBERS] : SEXTIC_NUMBERS);

/** Any C¹ cubic or C² sextic spline, from the numbers that a store keeps. */
function wholeSpace(degree) {
  const conditions = smoothness(degree, degree / 3);
  return splineFrom(degree, [conditions, conditions], storedNumbers(degree));
}

/** All of a cell's domain points, row by row from the south. */
function netPoints(degree) {
  const side = 2 * degree + 1;
  return atPoints(range((side ** 2 + 1) / 2).map((i) => [(2 * i) % side, Math.floor((2 * i) / side)]));
}

/** The mean over the eight patterns (2.14). A cell's numbers are then the coefficients of its four triangles in turn. */
function averaged(degree, spline) {
  return (form) =>
    range(8).reduce((sum, pattern) => {
      const turns = pattern >> 1;
      const back = form.map(([weight, point]) => [weight, turnedInCell(point, 4 - turns, degree)]);
      const sources = [...spline(back, pattern % 2)].map(([source, weight]) => {
        const [x, y, number] = source.split(',').map(Number);
        return [[...turned([x, y], turns), number + turns * indices(degree).length].join(), weight];
      });
      return addTo(sum, sources, 1 / 8);
    }, new Map());
}

/** A sextic coefficient of a triangle, as a form on the cubic spline, by raising the degree. */
function raised(number) {
  const [turns, sextic] = [Math.floor(number / 28), indices(6)[number % 28]];
  const choose = (n, k) => (k > n ? 0 : factorial(n) / factorial(k) / factorial(n - k));
  return indices(3).map((cubic, i) => [
    cubic.reduce((product, power, k) => product * choose(sextic[k], power), 1 / 20),
    trianglePoints(3, turns)[i],
  ]);
}

/** `spline`, with the pieces of a C¹ cubic spline as its local polynomials. */
function onCubicPieces(spline) {
  const cubic = wholeSpace(3);
  const pieces = range(4 * 28).map((number) => cubic(raised(number), 0));
  return (form) =>
    [...spline(form)].reduce((sum, [source, weight]) => {
      const [x, y, number] = source.split(',').map(Number);
      return addTo(sum, shifted(pieces[number], x, y), weight);
    }, new Map());
}

/** Every weight is a small fraction. Its continued fraction finds that, and so removes the elimination's rounding. */
function exactly(weight) {
  let [numerators, denominators, rest] = [[1, 0], [0, 1], weight];
  while (denominators[0] < 1e7) {
    const whole = Math.round(rest);
    [numerators, denominators] = [numerators, denominators].map(([last, before]) => [whole * last + before, last]);
    if (Math.abs(numerators[0] / denominators[0] - weight) < 1e-12) return numerators[0] / denominators[0];
    rest = 1 / (rest - whole);
  }
  throw new Error(`The weight ${weight} is not a small fraction.`);
}

/** For even and odd cells, a list for each cell that is read: east, north, and then result, number, weight in threes. */
function stencil(spline, forms) {
  return forms.map((results, parity) => {
    const byCell = new Map();
    results.forEach((form, result) => {
      for (const [source, weight] of spline(form, parity)) {
        const [x, y, number] = source.split(',').map(Number);
        if (!byCell.has(`${x},${y}`)) byCell.set(`${x},${y}`, [x, y]);
        byCell.get(`${x},${y}`).push(result, number, exactly(weight));
      }
    });
    return [...byCell.values()];
  });
}

export function stencilSource() {
  const tables = {};
  for (const space of ['c1', 'c2-ss', 'c2-rs']) {
    const degree = space === 'c1' ? 3 : 6;
    const numbers = storedNumbers(degree);
    const extra = space === 'c1' ? [[], []] : [EXTRA[space], EXTRA.odd];
    const conditions = extra.map((more) => [...smoothness(degree, degree / 3), ...more]);
    const spline = splineFrom(degree, conditions, [atPoints(trianglePoints(degree, 0)), []]);
    tables[space] = stencil(spline, numbers);
    tables[`${space} averaged`] = stencil(averaged(degree, spline), numbers);
    if (space === 'c2-rs') tables['nodes to c2-rs'] = stencil(onCubicPieces(averaged(degree, spline)), numbers);
  }
  tables['cubic net'] = stencil(wholeSpace(3), [netPoints(3), netPoints(3)]);
  tables['sextic net'] = stencil(wholeSpace(6), [netPoints(6), netPoints(6)]);
  return [
    '// Generated by scripts/stencils.mjs.',
    `export type StencilName = ${Object.keys(tables)
      .map((name) => `'${name}'`)
      .join(' | ')};`,
    '/** As JSON, so that a stencil costs nothing until it is used. */',
    `export const STENCILS: Record<StencilName, string> = {`,
    ...Object.entries(tables).map(([name, table]) => `  '${name}': '${JSON.stringify(table)}',`),
    '};',
    '',
  ].join('\n');
}
