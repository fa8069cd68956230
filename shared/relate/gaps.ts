// Series here share one grid, and are NaN at the steps where they have no value.

/** Steps from `from` up to, but not including, `to`. */
export type Run = readonly [from: number, to: number];

/** The stretches in which both series have values. */
export function runsOf(a: Float64Array, b = a): Run[] {
  const runs: Run[] = [];
  for (let step = 0; step < a.length; step++) {
    const from = step;
    while (step < a.length && !Number.isNaN(a[step] + b[step])) step++;
    if (step > from) runs.push([from, step]);
  }
  return runs;
}

export function countObserved(values: Float64Array): number {
  let count = 0;
  for (let i = 0; i < values.length; i++) if (!Number.isNaN(values[i])) count++;
  return count;
}

/** Values this close, relative to their size, differ by rounding alone. */
const FLAT = 1e-13;

/** Whether values with this mean and this mean squared deviation are all the same. */
export function isFlat(mean: number, variance: number): boolean {
  return !(Math.sqrt(variance) > FLAT * Math.abs(mean));
}

/** Writes the series with a mean of 0, a sum of squares of 1 and zeros in its gaps. All zeros, and false, if flat. */
export function toUnit(values: Float64Array, out: Float64Array): boolean {
  // Summing from one of the values gives a flat series of any length exactly that value as its mean.
  const origin = values.find((value) => !Number.isNaN(value)) ?? 0;
  let count = 0;
  let total = 0;
  for (let i = 0; i < values.length; i++) {
    if (Number.isNaN(values[i])) continue;
    count++;
    total += values[i] - origin;
  }
  const mean = origin + total / count;
  let squares = 0;
  for (let i = 0; i < values.length; i++) {
    out[i] = Number.isNaN(values[i]) ? 0 : values[i] - mean;
    squares += out[i] * out[i];
  }
  const factor = isFlat(mean, squares / count) ? 0 : 1 / Math.sqrt(squares);
  for (let i = 0; i < values.length; i++) out[i] *= factor;
  return factor > 0;
}

/** Each step less the one before; `out` is as long as `values`, and starts with a gap. */
export function changesOf(values: Float64Array, out = new Float64Array(values.length)): Float64Array {
  out[0] = Number.NaN;
  for (let i = 1; i < values.length; i++) out[i] = values[i] - values[i - 1];
  return out;
}
