// Generates the unrolled SIMD routine that fits the cubics of 2 x 2 cells. Its plain twin is test/reference/cubic.js.

const RADIUS = 1.5;
/** The ridge on the terms of each degree, as a multiple of λ. Where points disagree, the higher degrees give way first. */
const RIDGE_BY_DEGREE = [0.45, 1, 2, 3];
const powersUpTo = (degree) =>
  Array.from({ length: degree + 1 }, (_, total) => Array.from({ length: total + 1 }, (_, b) => [total - b, b])).flat();
const TERMS = powersUpTo(3);

const call =
  (name) =>
  (...operands) =>
    operands.reduce((a, b) => `f32x4.${name}(${a}, ${b})`);
const [add, sub, mul, div, max] = ['add', 'sub', 'mul', 'div', 'pmax'].map(call);
const splat = (value) => `f32x4.splat(${value})`;
// V8 builds a constant vector anew at each use, which costs more than loading it.
const constants = [];
const constant = (value) =>
  `v128.load(CONSTANTS, ${16 * (constants.includes(value) ? constants.indexOf(value) : constants.push(value) - 1)})`;
const range = (from, to) => Array.from({ length: to - from }, (_, i) => from + i);
const binomial = (n, k) => (k === 0 ? 1 : (binomial(n - 1, k - 1) * n) / k);

/** Lists, for each bin in the 4 x 4 cells around the quad that reaches one of its cells: u, v, weight, residual. */
function gatherBins() {
  return [
    `const centreX = ${add(splat('x'), 'f32x4(-0.5, 0.5, -0.5, 0.5)')};`,
    `const centreY = ${add(splat('y'), 'f32x4(-0.5, -0.5, 0.5, 0.5)')};`,
    ...['P', 'Q', 'S'].map((entry, k) => `const window${entry} = v128.load(shape, ${48 + 16 * k});`),
    `const twiceQ = ${add('windowQ', 'windowQ')};`,
    'let end = GATHERED;',
    'for (let row = firstRow; row < firstRow + 4; row++) {',
    'const cells = starts + rowBytes * (row & 3);',
    'for (let bin = load<usize>(cells), last = load<usize>(cells, 16); bin < last; bin += 16) {',
    `const u = ${sub('v128.load32_splat(bin)', 'centreX')};`,
    `const v = ${sub('v128.load32_splat(bin, 4)', 'centreY')};`,
    `const uu = ${mul('u', 'u')};`,
    `const vv = ${mul('v', 'v')};`,
    `const inCircle = ${max(splat(0), sub(constant(RADIUS ** 2), add('uu', 'vv')))};`,
    `const stretched = ${sub(add(mul('uu', 'windowS'), mul('vv', 'windowP')), mul('u', 'v', 'twiceQ'))};`,
    `const inEllipse = ${max(splat(0), sub(constant(RADIUS ** 2), 'stretched'))};`,
    `const weight = ${mul('inCircle', 'v128.load32_splat(bin, 12)', 'inEllipse')};`,
    'v128.store(end, u);',
    'v128.store(end, v, 16);',
    'v128.store(end, weight, 32);',
    `v128.store(end, ${mul('weight', 'v128.load32_splat(bin, 8)')}, 48);`,
    'end += usize(v128.any_true(weight)) << 6;',
    '}',
    '}',
  ];
}

/**
 * One pass that sums a gathered column times uᵃvᵇ into `${name}ab`, for each a of `rows`. The column holds the weight
 * times u to the first of them, and is left ready for the next pass.
 */
function sumPass(name, offset, degree, rows) {
  const next = rows.at(-1) + 1;
  return [
    ...rows.flatMap((a) => range(0, degree - a + 1).map((b) => `let ${name}${a}${b} = ${splat(0)};`)),
    'for (let bin = GATHERED; bin < end; bin += 64) {',
    'const u = v128.load(bin);',
    'const v = v128.load(bin, 16);',
    ...rows.flatMap((a) =>
      range(0, degree - a + 1).flatMap((b) => [
        `const t${a}${b} = ${b > 0 ? mul(`t${a}${b - 1}`, 'v') : a > rows[0] ? mul(`t${a - 1}0`, 'u') : `v128.load(bin, ${offset})`};`,
        `${name}${a}${b} = ${add(`${name}${a}${b}`, `t${a}${b}`)};`,
      ]),
    ),
    ...(next <= degree ? [`v128.store(bin, ${mul(`t${next - 1}0`, 'u')}, ${offset});`] : []),
    '}',
  ];
}

/** Weighted sums of uᵃvᵇ, and of the residual times uᵃvᵇ. With more than about six sums a pass, V8 spills them. */
function sumMoments() {
  return [
    ...[[0], [1], [2], [3, 4], [5, 6]].flatMap((rows) => sumPass('m', 32, 6, rows)),
    ...[[0], [1, 2, 3]].flatMap((rows) => sumPass('r', 48, 3, rows)),
  ];
}

/**
 * Names the lower triangle of the normal equations: the moments, plus the ridge times the squared size of each order of
 * derivative in the metric [p q; q s]. With no anisotropy that is the ridge / C(a + b, a) on the diagonal.
 */
function addRidge() {
  const repeat = (name, times) => new Array(times).fill(name);
  const lines = [
    ...['p', 'q', 's'].map((entry, k) => `const ${entry} = v128.load(shape, ${16 * k});`),
    // The weights are RADIUS⁴ times too large, which saves a product for each bin.
    `const lambda = ${mul('ridge', constant(RADIUS ** 4))};`,
  ];
  TERMS.forEach(([a, b], i) => {
    TERMS.slice(0, i + 1).forEach(([c, d], j) => {
      // `both` counts the factors in which the two derivatives are each along v.
      const penalties = range(Math.max(0, d - a), a + b === c + d ? Math.min(b, d) + 1 : 0).map((both) => {
        const share = (RIDGE_BY_DEGREE[a + b] * binomial(b, both) * binomial(a, d - both)) / binomial(a + b, d);
        const metric = [...repeat('p', a - d + both), ...repeat('q', b + d - 2 * both), ...repeat('s', both)];
        return mul('lambda', ...metric, ...(share === 1 ? [] : [constant(share)]));
      });
      lines.push(`const a${i}${j} = ${add(`m${a + c}${b + d}`, ...penalties)};`);
    });
  });
  return lines;
}

/** Solves the normal equations by LDLᵀ into c0 to c9. The ridge keeps true pivots above 0, so rounding may not reach it. */
function solve() {
  const lines = [`const leastPivot = ${mul('lambda', constant(1 / 64))};`];
  TERMS.forEach(([a, b], i) => {
    const reduced = (j) => sub(`a${i}${j}`, ...range(0, j).map((k) => mul(`e${i}${k}`, `l${j}${k}`)));
    for (let j = 0; j < i; j++) {
      lines.push(`const e${i}${j} = ${reduced(j)};`, `const l${i}${j} = ${mul(`e${i}${j}`, `d${j}`)};`);
    }
    lines.push(`const d${i} = ${div(constant(1), max('leastPivot', reduced(i)))};`);
    lines.push(`const y${i} = ${sub(`r${a}${b}`, ...range(0, i).map((k) => mul(`l${i}${k}`, `y${k}`)))};`);
  });
  for (let i = TERMS.length - 1; i >= 0; i--) {
    const later = range(i + 1, TERMS.length).map((k) => mul(`l${k}${i}`, `c${k}`));
    lines.push(`const c${i} = ${sub(mul(`y${i}`, `d${i}`), ...later.reverse())};`);
  }
  return lines;
}

/** The derivative of order (du, dv) of the cubic at (u, v). */
function derivative(u, v, du, dv) {
  const factor = (x, power, order) => (order === 0 ? x ** power : power === 0 ? 0 : power * x ** (power - 1));
  const weights = TERMS.map(([a, b]) => factor(u, a, du) * factor(v, b, dv));
  return add(
    ...weights.flatMap((weight, i) => (weight === 0 ? [] : weight === 1 ? `c${i}` : mul(`c${i}`, constant(weight)))),
  );
}

/** Stores what the extension needs of each cubic, transposed from a cell a lane to a corner a vector. */
function storeCorners() {
  const corners = [
    { at: [-0.5, -0.5], edge: [0, -0.5, 0, 1] },
    { at: [0.5, -0.5], edge: [0.5, 0, 1, 0] },
    { at: [-0.5, 0.5], edge: [-0.5, 0, 1, 0] },
    { at: [0.5, 0.5], edge: [0, 0.5, 0, 1] },
  ];
  const shuffle = (a, b, lanes) => `v128.shuffle<f32>(${a}, ${b}, ${lanes})`;
  return corners.flatMap(({ at, edge }, corner) => [
    '{',
    `const value = ${derivative(...at, 0, 0)};`,
    `const dx = ${derivative(...at, 1, 0)};`,
    `const dy = ${derivative(...at, 0, 1)};`,
    `const edge = ${derivative(...edge)};`,
    ...[
      ['south', '0, 4, 1, 5'],
      ['north', '2, 6, 3, 7'],
    ].flatMap(([row, lanes]) => [
      `const ${row}A = ${shuffle('value', 'dx', lanes)};`,
      `const ${row}B = ${shuffle('dy', 'edge', lanes)};`,
      `v128.store(${row}, ${shuffle(`${row}A`, `${row}B`, '0, 1, 4, 5')}, ${16 * corner});`,
      `v128.store(${row}, ${shuffle(`${row}A`, `${row}B`, '2, 3, 6, 7')}, ${64 + 16 * corner});`,
    ]),
    '}',
  ]);
}

export function fitQuadSource() {
  const body = [...gatherBins(), ...sumMoments(), ...addRidge(), ...solve(), ...storeCorners()];
  return [
    '// Generated by scripts/fit-quad.mjs.',
    `const CONSTANTS = memory.data<f32>([${constants.flatMap((value) => [value, value, value, value]).join(', ')}], 16);`,
    'const GATHERED = memory.data(64 * 257, 64);',
    'export function fitQuad(',
    'starts: usize, rowBytes: usize, firstRow: i32, x: f32, y: f32,',
    'ridge: v128, shape: usize, south: usize, north: usize): void {',
    ...body,
    '}',
    '',
  ].join('\n');
}
