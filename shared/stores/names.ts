import type { ModelStore } from "./stores.ts";

/**
 * The names under a prefix, greatest first, for a caller that may stop early. DynamoDB bills a listing by the size of
 * the items that it names, so this asks for one name at first, and for more only as they are used.
 */
export async function* namesUnder(models: ModelStore, job: string, prefix: string): AsyncIterable<string> {
  let last: string | undefined;
  for (let limit = 1; ; limit *= 4) {
    const names = await models.list(job, prefix, limit);
    for (const name of names) {
      if (last !== undefined && name >= last) continue;
      last = name;
      yield name;
    }
    if (names.length < limit) return;
  }
}
