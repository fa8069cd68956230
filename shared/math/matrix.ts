import type { NumbersType, Workspace } from "../core/workspace.ts";

export type Floats = Float32Array | Float64Array;

/** Rows of equal length, end to end. */
export interface Matrix<Data extends Floats = Float32Array> {
  readonly rows: number;
  readonly columns: number;
  readonly data: Data;
}

export function matrix(rows: number, columns: number): Matrix {
  return { rows, columns, data: new Float32Array(rows * columns) };
}

/** Like any array of the workspace, it holds whatever was there before, not zeros. */
export function takeMatrix<Data extends Floats>(
  workspace: Workspace,
  Type: NumbersType<Data>,
  rows: number,
  columns: number,
): Matrix<Data> {
  return { rows, columns, data: workspace.take(Type, rows * columns) };
}

export function rowOf<Data extends Floats>({ data, columns }: Matrix<Data>, row: number): Data {
  return data.subarray(row * columns, (row + 1) * columns) as Data;
}

export function fromRows(rows: readonly ArrayLike<number>[], columns = rows[0].length): Matrix {
  const result = matrix(rows.length, columns);
  for (let i = 0; i < rows.length; i++) result.data.set(rows[i], i * columns);
  return result;
}

export function pickRows(source: Matrix, rows: readonly number[]): Matrix {
  return fromRows(
    rows.map((row) => rowOf(source, row)),
    source.columns,
  );
}

export function firstRows({ columns, data }: Matrix, rows: number): Matrix {
  return { rows, columns, data: data.subarray(0, rows * columns) };
}

export function dot(a: ArrayLike<number>, b: ArrayLike<number>): number {
  let total = 0;
  for (let i = 0; i < a.length; i++) total += a[i] * b[i];
  return total;
}

/** In place. */
export function addScaled(into: Float64Array, values: Floats, factor = 1): Float64Array {
  for (let i = 0; i < into.length; i++) into[i] += factor * values[i];
  return into;
}

/** In place. Zeros stay zeros. */
export function toUnitLength<Data extends Floats>(vector: Data): Data {
  const factor = 1 / (Math.sqrt(dot(vector, vector)) || 1);
  for (let i = 0; i < vector.length; i++) vector[i] *= factor;
  return vector;
}

export function squaredDistance(a: ArrayLike<number>, b: ArrayLike<number>): number {
  let total = 0;
  for (let i = 0; i < a.length; i++) total += (a[i] - b[i]) * (a[i] - b[i]);
  return total;
}

/** `squaredDistance` between a row of one matrix and a row of another. */
export function squaredRowDistance(a: Matrix, rowOfA: number, b: Matrix, rowOfB: number): number {
  let total = 0;
  for (let i = rowOfA * a.columns, j = rowOfB * b.columns; i < (rowOfA + 1) * a.columns; i++, j++)
    total += (a.data[i] - b.data[j]) * (a.data[i] - b.data[j]);
  return total;
}

/** Counts different rows, up to `enough`. */
export function countDistinct(vectors: Matrix, enough: number): number {
  const distinct: Float32Array[] = [];
  for (let row = 0; row < vectors.rows && distinct.length < enough; row++) {
    const vector = rowOf(vectors, row);
    if (!distinct.some((known) => known.every((value, i) => value === vector[i]))) distinct.push(vector);
  }
  return distinct.length;
}
