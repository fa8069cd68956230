/** The moments of some numbers, in a form that merges without losing precision (Welford; Chan, Golub and LeVeque). */
export interface RunningMoments {
  count: number;
  mean: number;
  /** The sum of squared deviations from the mean. */
  squares: number;
  min: number;
  max: number;
}

export function noMoments(): RunningMoments {
  return { count: 0, mean: 0, squares: 0, min: Number.POSITIVE_INFINITY, max: Number.NEGATIVE_INFINITY };
}

export function addNumber(into: RunningMoments, value: number): void {
  const offset = value - into.mean;
  into.mean += offset / ++into.count;
  into.squares += offset * (value - into.mean);
  if (value < into.min) into.min = value;
  if (value > into.max) into.max = value;
}

export function mergeMoments(a: RunningMoments, b: RunningMoments): RunningMoments {
  if (a.count === 0 || b.count === 0) return a.count === 0 ? b : a;
  const [count, offset] = [a.count + b.count, b.mean - a.mean];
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
