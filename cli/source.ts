import type { Flags, Source } from "./command.ts";

/** The deployed stack if `--stack` names one, and otherwise the local store. */
export async function sourceOf(flags: Flags): Promise<Source> {
  if (flags.stack === undefined) return (await import("./local/reader.ts")).localSource(flags);
  return (await import("./cloud/reader.ts")).stackSource(flags);
}
