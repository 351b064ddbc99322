/**
 * The weights with which a few columns best add up to the target, by the normal equations. `damping` is added to their
 * diagonal as a share of it, which keeps columns that nearly repeat each other from taking huge weights.
 */
export function leastSquares(columns: readonly Float64Array[], target: Float64Array, damping: number): number[] {
  const rows = columns.map((a) => [...columns, target].map((b) => innerProduct(a, b)));
  for (const [index, row] of rows.entries()) row[index] = (1 + damping) * row[index] || 1;
  // The matrix is positive definite, so Gauss and Jordan need no pivoting.
  for (const [index, pivot] of rows.entries())
    for (const row of rows) {
      const factor = row === pivot ? 0 : row[index] / pivot[index];
      for (let column = index; column < row.length; column++) row[column] -= factor * pivot[column];
    }
  return rows.map((row, index) => row[columns.length] / row[index]);
}

export function innerProduct(a: Float64Array, b: Float64Array): number {
  let sum = 0;
  for (let index = 0; index < a.length; index++) sum += a[index] * b[index];
  return sum;
}
