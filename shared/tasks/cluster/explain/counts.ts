export type Count<T> = readonly [value: T, count: number];

/** Each value once, with the sum of its counts, in the order in which they first come. */
export function addCounts<T>(counts: readonly Count<T>[]): Count<T>[] {
  const totals = new Map<T, number>();
  for (const { 0: value, 1: count } of counts) totals.set(value, (totals.get(value) ?? 0) + count);
  return [...totals];
}
