import pMap from "p-map";

/** Reads that are in flight at once, which hides S3's latency. */
export const READS_AT_ONCE = 16;

export function mapReads<Item, T>(
  items: readonly Item[],
  read: (item: Item) => Promise<T>,
  atOnce = READS_AT_ONCE,
): Promise<T[]> {
  return pMap(items, (item) => read(item), { concurrency: atOnce });
}
