import type { Flags, Source } from "./command.ts";

/** The deployed stack if `--stack` names one, and otherwise the local store. */
export async function sourceOf(flags: Flags): Promise<Source> {
  if (flags.stack !== undefined) return (await import("./cloud/reader.ts")).stackSource(flags);
  const [{ localRecords, queryLocally }, { localStores }] = await Promise.all([
    import("./local/reader.ts"),
    import("./local/stores.ts"),
  ]);
  return {
    records: () => localRecords(flags),
    query: (sql) => queryLocally(sql, flags),
    async report(key) {
      const address = localStores(flags.store).objects.address(key);
      return { address, path: address };
    },
  };
}
