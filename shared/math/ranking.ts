export interface Named {
  readonly id: string;
  readonly start?: number | null;
}

export function byName(a: Named, b: Named): number {
  return a.id === b.id ? (a.start ?? 0) - (b.start ?? 0) : a.id < b.id ? -1 : 1;
}

/** The `count` items with the lowest keys, in order. Names break ties, so the lowest of several such lists merge. */
export function lowest<T extends Named>(items: readonly T[], count: number, keyOf: (item: T) => number): T[] {
  // Sorting plain numbers first spares the slow comparison for all but a few.
  const limit = items.length > count ? new Float64Array(items.map(keyOf)).sort()[count - 1] : Number.POSITIVE_INFINITY;
  return items
    .filter((item) => keyOf(item) <= limit)
    .sort((a, b) => keyOf(a) - keyOf(b) || byName(a, b))
    .slice(0, count);
}

/** The first item with the greatest key. */
export function greatest<T>(items: readonly T[], keyOf: (item: T) => number): T {
  const keys = items.map((item) => keyOf(item));
  return items[keys.reduce((best, key, i) => (key > keys[best] ? i : best), 0)];
}
