// Dense routines for the few parameters of a model.

export type Vector = readonly number[];
export type Matrix = readonly Vector[];

export function dot(a: Vector, b: Vector): number {
  let sum = 0;
  for (let i = 0; i < a.length; i++) sum += a[i] * b[i];
  return sum;
}

const ZEROS: number[][] = [];

/** An array that holds doubles from the start, as it was begun with a fraction. V8 is far slower on a mix of kinds. */
export function zeros(length: number): number[] {
  return (ZEROS[length] ??= new Array<number>(length).fill(0.5).fill(0)).slice();
}

/** Of the same kind as `zeros`. */
export function copied(vector: ArrayLike<number>): number[] {
  const copy = zeros(vector.length);
  for (let i = 0; i < copy.length; i++) copy[i] = vector[i];
  return copy;
}

export function multiply(matrix: Matrix, vector: Vector): number[] {
  const product = zeros(matrix.length);
  for (let i = 0; i < product.length; i++) product[i] = dot(matrix[i], vector);
  return product;
}

/** base + factor * direction */
export function addScaled(base: Vector, factor: number, direction: Vector): number[] {
  const sum = zeros(base.length);
  for (let i = 0; i < sum.length; i++) sum[i] = base[i] + factor * direction[i];
  return sum;
}

/** The lower triangle L with L Lᵀ = matrix, or undefined unless the matrix is positive definite. */
export function cholesky(matrix: Matrix): number[][] | undefined {
  const lower: number[][] = [];
  for (let i = 0; i < matrix.length; i++) {
    lower.push(zeros(matrix.length));
    for (let j = 0; j <= i; j++) {
      let rest = matrix[i][j];
      for (let k = 0; k < j; k++) rest -= lower[i][k] * lower[j][k];
      if (i === j && !(rest > 0 && rest < Infinity)) return undefined;
      lower[i][j] = i === j ? Math.sqrt(rest) : rest / lower[j][j];
    }
  }
  return lower;
}

/** Solves L Lᵀ x = target. */
export function solveCholesky(lower: Matrix, target: Vector): number[] {
  const x = zeros(target.length);
  for (let i = 0; i < x.length; i++) {
    x[i] = target[i];
    for (let k = 0; k < i; k++) x[i] -= lower[i][k] * x[k];
    x[i] /= lower[i][i];
  }
  for (let i = x.length - 1; i >= 0; i--) {
    for (let k = i + 1; k < x.length; k++) x[i] -= lower[k][i] * x[k];
    x[i] /= lower[i][i];
  }
  return x;
}
