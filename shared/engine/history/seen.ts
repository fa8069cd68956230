import type { InputFile, ObjectStore } from "../../stores/stores.ts";
import { findChanged, placeOf } from "../incremental/arrivals.ts";
import { CLOCK_SLACK } from "../incremental/front.ts";
import { Trie } from "../incremental/trie.ts";
import type { Seen } from "./state.ts";

interface Receipt extends Pick<InputFile, "version" | "modifiedAt"> {
  readonly generation: number;
}

export const NOTHING_SEEN: Seen = { generation: 0, horizon: Number.NEGATIVE_INFINITY };

const isRecent = (
  { modifiedAt = Number.POSITIVE_INFINITY }: Pick<InputFile, "modifiedAt">,
  { horizon }: Seen,
): boolean => modifiedAt >= horizon;

function receiptsOf(seen: Seen, objects: ObjectStore): Trie<Receipt> {
  return new Trie(
    objects,
    seen.receipts,
    (receipt) => receipt.generation === seen.generation && isRecent(receipt, seen),
  );
}

/** Those of the files that the job has not seen in this version. None is opened. */
export async function unseenAmong<File extends InputFile>(
  files: readonly File[],
  seen: Seen,
  objects: ObjectStore,
): Promise<File[]> {
  const recent = files.filter((file) => isRecent(file, seen));
  return (await findChanged(recent, receiptsOf(seen, objects))).map(({ file }) => file);
}

/** Makes every file new again. */
export const forgetAll = (seen: Seen): Seen => ({ ...seen, ...NOTHING_SEEN, generation: seen.generation + 1 });

/** Adds receipts for the files, and lets go of those for files written well before `keptSince`. */
export async function addSeen(
  before: Seen,
  files: readonly InputFile[],
  keptSince: number,
  objects: ObjectStore,
  prefix: string,
): Promise<{ seen: Seen; written: string[]; replaced: string[] }> {
  const seen = { ...before, horizon: Math.max(before.horizon, keptSince - CLOCK_SLACK) };
  const { generation } = seen;
  const added = files.map((file) => [
    placeOf(file),
    { version: file.version, modifiedAt: file.modifiedAt, generation },
  ]);
  const { root, ...nodes } = await receiptsOf(seen, objects).with(Object.fromEntries(added), prefix);
  return { seen: { ...seen, receipts: root }, ...nodes };
}
