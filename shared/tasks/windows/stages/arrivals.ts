import { createHash } from "node:crypto";
import { listed } from "../../../core/wording.ts";
import {
  type Entry,
  HASH_DIGITS,
  placeOf,
  type Receipts,
  type Stamp,
  stampOf,
} from "../../../engine/incremental/receipts.ts";
import { mapReads } from "../../../stores/reads.ts";
import type { InputFile, Inputs } from "../../../stores/stores.ts";
import type { WindowSettings } from "../settings.ts";

export interface Span {
  readonly from: number;
  to: number;
}

/** How far a file has been read. */
export interface Extent {
  /** The line of its last row. */
  readonly lines: number;
  /** They hold the times of its events, over all its versions. */
  readonly spans: readonly Span[];
}

/** What is kept of a file that was read: under the hash of its key, and under that of its bytes. */
export type Receipt = Stamp & {
  readonly size: number;
  readonly digest: string;
} & (Extent | { readonly lines: number; readonly newest: number });

/** Up to format 2, a receipt has only the newest time. */
const extentOf = (receipt: Receipt): Extent => ({
  lines: receipt.lines,
  spans: "spans" in receipt ? receipt.spans : [{ from: Number.NEGATIVE_INFINITY, to: receipt.newest }],
});

const WIDEST_GAPS = 7;

/** A few spans that hold all these. Only the widest gaps stay, as before a stray date, or where a day is missing. */
export function joinSpans(spans: readonly Span[]): Span[] {
  const join = (some: readonly Span[], gap: number): Span[] => {
    const joined: Span[] = [];
    for (const { from, to } of some) {
      const last = joined.at(-1);
      if (last && from <= last.to + gap) last.to = Math.max(last.to, to);
      else joined.push({ from, to });
    }
    return joined;
  };
  const apart = join(
    spans.toSorted((a, b) => a.from - b.from),
    0,
  );
  const gaps = apart.slice(1).map(({ from }, i) => from - apart[i].to);
  return join(apart, gaps.sort((a, b) => b - a)[WIDEST_GAPS] ?? 0);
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
  receipts: Receipts<Receipt>,
  { repeatBy }: WindowSettings,
): Promise<Arrival[]> {
  const digested = await mapReads(await receipts.changedAmong(files), async ({ file, known }) => {
    const digest = await digestOf(file, inputs);
    if (!known) return { file, digest, same: false };
    // Any export begins with its header, and has not therefore grown from one without rows.
    const grown =
      known.lines > 0 && file.size > known.size && (await digestOf(file, inputs, known.size)) === known.digest;
    return {
      file,
      digest,
      same: digest === known.digest,
      torn: grown && (await isWithinLine(file, inputs, known.size)),
      earlier: { ...extentOf(known), grown },
    };
  });
  const byContent = await receipts.find(digested.map(({ digest }) => digest));
  // Of files with the same bytes, one with an earlier version is the one to read: it knows which rows were counted.
  const readFrom = new Map<string, InputFile>();
  for (const { file, digest, earlier } of digested) if (earlier || !readFrom.has(digest)) readFrom.set(digest, file);
  return digested.map(({ same, ...arrival }) => {
    const twin = byContent.get(arrival.digest);
    const isCopy = twin !== undefined || readFrom.get(arrival.digest) !== arrival.file;
    return { ...arrival, twin: twin && extentOf(twin), repeat: same || (isCopy && repeatBy === "content") };
  });
}

/** What the sender should know about how the files were taken. */
export function warningsAbout(arrivals: readonly Arrival[], wereCovered: boolean): string[] {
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
      ({ repeat, earlier }) => wereCovered && !repeat && earlier && !earlier.grown,
      "replaced since it was read. The earlier events stay, and those at times that they cover are not added. Give new events a new file name.",
    ),
    ...about(
      ({ repeat, torn }) => !repeat && torn,
      "its last row was incomplete when it was read, and is not read again. Append whole lines at once.",
    ),
  ];
}

/** The entries to add, given how far each piece of each file was read, by the file's key. */
export function receiptsFor(
  arrivals: readonly Arrival[],
  pieces: readonly (readonly [string, Extent])[],
): Entry<Receipt>[] {
  const digests = new Map(arrivals.map(({ file, digest }) => [file.key, digest]));
  const read = new Map<string | undefined, Extent[]>(arrivals.map(({ digest }) => [digest, []]));
  for (const [key, extent] of pieces) read.get(digests.get(key))?.push(extent);
  return arrivals.flatMap(({ file, digest, earlier, twin }) => {
    const own = [...(read.get(digest) ?? []), ...(twin ? [twin] : [])];
    const spans = joinSpans([...own, earlier].flatMap((extent) => extent?.spans ?? []));
    const receipt = {
      ...stampOf(file),
      size: file.size,
      digest,
      lines: Math.max(0, ...own.map(({ lines }) => lines)),
      spans,
    };
    return [placeOf(file), digest].map((hash) => [hash, receipt] as const);
  });
}
