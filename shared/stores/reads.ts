/** Reads that are in flight at once, which hides S3's latency. */
export const READS_AT_ONCE = 16;

export async function mapReads<Item, T>(items: readonly Item[], read: (item: Item) => Promise<T>): Promise<T[]> {
  const results: T[] = [];
  for (let first = 0; first < items.length; first += READS_AT_ONCE) {
    results.push(...(await Promise.all(items.slice(first, first + READS_AT_ONCE).map(read))));
  }
  return results;
}
