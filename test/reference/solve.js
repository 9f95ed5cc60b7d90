/** Gauss-Jordan on rows of [...coefficients, right side]. Unknowns that the rows leave free come out as 0. */
export function solve(rows) {
  const unknowns = rows[0].length - 1;
  const left = rows.map((row) => Float64Array.from(row));
  const pivots = [];
  for (let column = 0; column < unknowns && left.length > 0; column++) {
    const best = left.reduce((a, _, i) => (Math.abs(left[i][column]) > Math.abs(left[a][column]) ? i : a), 0);
    if (Math.abs(left[best][column]) < 1e-11) continue;
    const [found] = left.splice(best, 1);
    const pivot = found.map((value) => value / found[column]);
    for (const row of [...left, ...pivots.filter(Boolean)]) {
      const factor = row[column];
      if (factor !== 0) for (let i = 0; i <= unknowns; i++) row[i] -= factor * pivot[i];
    }
    pivots[column] = pivot;
  }
  return Array.from({ length: unknowns }, (_, column) => pivots[column]?.[unknowns] ?? 0);
}
