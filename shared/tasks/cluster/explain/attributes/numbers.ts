/** The moments of some numbers, in a form that merges without losing precision (Chan, Golub and LeVeque). */
export interface RunningMoments {
  readonly count: number;
  readonly mean: number;
  /** The sum of squared deviations from the mean. */
  readonly squares: number;
  readonly min: number;
  readonly max: number;
}

export function momentsOf(values: readonly number[]): RunningMoments {
  const of = (value: number, count = 1): RunningMoments => ({ count, mean: value, squares: 0, min: value, max: value });
  return values.reduce((total, value) => mergeMoments(total, of(value)), of(0, 0));
}

export function mergeMoments(a: RunningMoments, b: RunningMoments): RunningMoments {
  if (a.count === 0 || b.count === 0) return a.count === 0 ? b : a;
  const count = a.count + b.count;
  const offset = b.mean - a.mean;
  return {
    count,
    mean: a.mean + (offset * b.count) / count,
    squares: a.squares + b.squares + offset * offset * ((a.count * b.count) / count),
    min: Math.min(a.min, b.min),
    max: Math.max(a.max, b.max),
  };
}

/** The sample deviation; NaN for fewer than two numbers. */
export function deviationOf({ count, squares }: RunningMoments): number {
  return count > 1 ? Math.sqrt(squares / (count - 1)) : Number.NaN;
}
