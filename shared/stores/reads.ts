/** Reads that are in flight at once, which hides S3's latency. */
export const READS_AT_ONCE = 16;

export async function mapReads<Item, T>(
  items: readonly Item[],
  read: (item: Item) => Promise<T>,
  atOnce = READS_AT_ONCE,
): Promise<T[]> {
  const results: T[] = [];
  for (let first = 0; first < items.length; first += atOnce) {
    results.push(...(await Promise.all(items.slice(first, first + atOnce).map(read))));
  }
  return results;
}
