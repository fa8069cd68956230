import { createHash } from "node:crypto";
import type { InputFile } from "../../stores/stores.ts";
import type { Trie } from "./trie.ts";

export const HASH_DIGITS = 32;

/** Under which hash a job keeps the receipt for a file. */
export const placeOf = ({ key }: InputFile): string =>
  createHash("sha256").update(`key:${key}`).digest("hex").slice(0, HASH_DIGITS);

/** The files that the job has not met in this version, each with the receipt for an earlier one. None is opened. */
export async function findChanged<File extends InputFile, Receipt extends Pick<InputFile, "version">>(
  files: readonly File[],
  receipts: Trie<Receipt>,
): Promise<{ file: File; known?: Receipt }[]> {
  const places = files.map(placeOf);
  const byPlace = await receipts.find(places);
  return files
    .map((file, i) => ({ file, known: byPlace.get(places[i]) }))
    .filter(({ file, known }) => known?.version !== file.version);
}
