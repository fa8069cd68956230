import { createHash } from "node:crypto";
import { listed } from "../../../core/wording.ts";
import { findChanged, HASH_DIGITS, placeOf } from "../../../engine/incremental/arrivals.ts";
import type { Trie } from "../../../engine/incremental/trie.ts";
import { mapReads } from "../../../stores/reads.ts";
import type { InputFile, Inputs } from "../../../stores/stores.ts";
import type { WindowSettings } from "../settings.ts";

/** How far a file has been read. */
export interface Extent {
  /** The line of its last row. */
  readonly lines: number;
  /** The time of its newest event, over all its versions. */
  readonly newest: number;
}

export const NOTHING_READ: Extent = { lines: 0, newest: Number.NEGATIVE_INFINITY };

/** What is kept of a file that was read: under the hash of its key, and under that of its bytes. */
export interface Receipt extends Extent {
  readonly version: string;
  readonly size: number;
  readonly digest: string;
}

/** What was read of an earlier version of a file. */
export interface Earlier extends Extent {
  /** The file still begins with all of that version. */
  readonly grown: boolean;
}

/** A file that the job has not met in this version. */
export interface Arrival {
  readonly file: InputFile;
  readonly digest: string;
  /** Its bytes were read before, or are read from another file of this drop. */
  readonly repeat: boolean;
  /** It grew in the middle of the last row that was read. */
  readonly torn?: boolean;
  readonly earlier?: Earlier;
  /** What was read of the same bytes in an earlier drop. */
  readonly twin?: Extent;
}

async function digestOf(file: InputFile, inputs: Inputs, end = file.size): Promise<string> {
  const hash = createHash("sha256").update("bytes:");
  if (end > 0) for await (const piece of inputs.stream(file, { start: 0, end })) hash.update(piece);
  return hash.digest("hex").slice(0, HASH_DIGITS);
}

/** Whether this place in a text file has no line end on either side. */
async function isWithinLine(file: InputFile, inputs: Inputs, at: number): Promise<boolean> {
  if (at === 0 || /\.gz$/i.test(file.name)) return false;
  for await (const piece of inputs.stream(file, { start: at - 1, end: at + 1 })) {
    if (/[\r\n]/.test(String.fromCharCode(...piece))) return false;
  }
  return true;
}

/** Tells new files from repeats and from new versions. A file that is just as it was is not opened, and is left out. */
export async function findArrivals(
  files: readonly InputFile[],
  inputs: Inputs,
  receipts: Trie<Receipt>,
  { repeatBy }: WindowSettings,
): Promise<Arrival[]> {
  const digested = await mapReads(await findChanged(files, receipts), async ({ file, known }) => {
    const digest = await digestOf(file, inputs);
    if (!known) return { file, digest, same: false };
    const grown = file.size > known.size && (await digestOf(file, inputs, known.size)) === known.digest;
    return {
      file,
      digest,
      same: digest === known.digest,
      torn: grown && (await isWithinLine(file, inputs, known.size)),
      earlier: { lines: known.lines, newest: known.newest, grown },
    };
  });
  const byContent = await receipts.find(digested.map(({ digest }) => digest));
  // Of files with the same bytes, one with an earlier version is the one to read: it knows which rows were counted.
  const readFrom = new Map<string, InputFile>();
  for (const { file, digest, earlier } of digested) if (earlier || !readFrom.has(digest)) readFrom.set(digest, file);
  return digested.map(({ same, ...arrival }) => {
    const twin = byContent.get(arrival.digest);
    const isCopy = twin !== undefined || readFrom.get(arrival.digest) !== arrival.file;
    return { ...arrival, twin, repeat: same || (isCopy && repeatBy === "content") };
  });
}

/** What the sender should know about how the files were taken. */
export function warningsAbout(arrivals: readonly Arrival[]): string[] {
  const about = (is: (arrival: Arrival) => unknown, what: string): string[] => {
    const names = arrivals.filter(is).map(({ file }) => file.name);
    return names.length > 0 ? [`${listed(names, 3)}: ${what}`] : [];
  };
  return [
    ...about(
      ({ repeat, earlier }) => repeat && !earlier,
      "skipped, since a file with the same bytes has been read. If the events are others, use --repeat-by name from now on.",
    ),
    ...about(
      ({ repeat, earlier }) => !repeat && earlier && !earlier.grown && Number.isFinite(earlier.newest),
      "replaced since it was read. The earlier events stay, and only those newer than all of them are added. Give new events a new file name.",
    ),
    ...about(
      ({ repeat, torn }) => !repeat && torn,
      "its last row was incomplete when it was read, and is not read again. Append whole lines at once.",
    ),
  ];
}

export function furthest(a: Extent, b: Extent = NOTHING_READ): Extent {
  return { lines: Math.max(a.lines, b.lines), newest: Math.max(a.newest, b.newest) };
}

/** The entries to add, given how far each file was read, by its key. */
export function receiptsFor(arrivals: readonly Arrival[], read: ReadonlyMap<string, Extent>): Record<string, Receipt> {
  const byDigest = new Map(arrivals.filter(({ repeat }) => !repeat).map(({ file, digest }) => [digest, file.key]));
  return Object.fromEntries(
    arrivals.flatMap(({ file, digest, earlier = NOTHING_READ, twin = NOTHING_READ }) => {
      const { lines, newest } = furthest(twin, read.get(byDigest.get(digest) ?? file.key));
      const { version, size } = file;
      const receipt = { version, size, digest, lines, newest: Math.max(newest, earlier.newest) };
      return [placeOf(file), digest].map((hash) => [hash, receipt]);
    }),
  );
}
