/** Nodes in (0, 1), and weights that add up to 1. */
export interface Rule {
  nodes: number[];
  weights: number[];
}

/** Gauss-Legendre: the roots of the Legendre polynomial, by Newton's method. */
export function gaussRule(count: number): Rule {
  const rule: Rule = { nodes: [], weights: [] };
  for (let i = 0; i < count; i++) {
    let root = Math.cos((Math.PI * (i + 0.75)) / (count + 0.5));
    let slope = 0;
    for (let step = 0; step < 8; step++) {
      let [before, value] = [1, root];
      for (let n = 2; n <= count; n++) [before, value] = [value, ((2 * n - 1) * root * value - (n - 1) * before) / n];
      slope = (count * (root * value - before)) / (root * root - 1);
      root -= value / slope;
    }
    rule.nodes.push((1 - root) / 2);
    rule.weights.push(1 / ((1 - root * root) * slope * slope));
  }
  return rule;
}

/** The integral from `from` to `to` of a function that is smooth but for `kinks`, which may lie outside. */
export function integrate(f: (t: number) => number, from: number, to: number, kinks: number[], rule: Rule): number {
  const edges = [from, ...kinks.filter((kink) => kink > from && kink < to).sort((a, b) => a - b), to];
  let sum = 0;
  for (let piece = 1; piece < edges.length; piece++) {
    const width = edges[piece] - edges[piece - 1];
    for (let i = 0; i < rule.nodes.length; i++)
      sum += width * rule.weights[i] * f(edges[piece - 1] + width * rule.nodes[i]);
  }
  return sum;
}
