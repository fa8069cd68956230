import { createHash } from "node:crypto";
import { listed } from "../../../core/wording.ts";
import { hashOf, placeOf, type Receipts, type Stamp, stampOf } from "../../../engine/incremental/receipts.ts";
import { indices } from "../../../math/statistics.ts";
import { FILE_COLUMN } from "../../../read/table/added.ts";
import { collect, openSource, type Source } from "../../../read/text/source.ts";
import { mapReads } from "../../../stores/reads.ts";
import type { ByteRange, InputFile, Inputs } from "../../../stores/stores.ts";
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

/** What is kept of a file that was read: under the hash of its key, that of its bytes, and its `marks`. */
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
  const sorted = spans.toSorted((a, b) => a.from - b.from);
  const reached = sorted.map(({ to }) => to);
  for (let i = 1; i < reached.length; i++) reached[i] = Math.max(reached[i], reached[i - 1]);
  const gaps = sorted.map(({ from }, i) => (i > 0 ? from - reached[i - 1] : 0));
  const bridged = Math.max(0, gaps.toSorted((a, b) => b - a)[WIDEST_GAPS] ?? 0);
  const firsts = indices(gaps.length).filter((i) => i === 0 || gaps[i] > bridged);
  return firsts.map((first, i) => ({ from: sorted[first].from, to: reached[(firsts[i + 1] ?? gaps.length) - 1] }));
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
  /** Further hashes to keep its receipt under: its opening, and the `sequelOf` a file that it goes on from. */
  readonly marks: readonly string[];
  /** Its bytes were read before, or are read from another file of this drop. */
  readonly repeat: boolean;
  /** It grew in the middle of the last row that was read. */
  readonly torn?: boolean;
  /** Its last line is still being written, and `file` ends before that. */
  readonly unfinished?: boolean;
  readonly earlier?: Earlier;
  /** What was read of the same bytes in an earlier drop. */
  readonly twin?: Extent;
}

type Read = (range: ByteRange) => AsyncIterable<Uint8Array>;

/** A file is known by so many of its first lines, under whatever name it comes again. */
const OPENING_LINES = 8;

/** Has a receipt once the file with this digest has been seen to go on under another name. */
const sequelOf = (digest: string): string => hashOf(`sequel:${digest}`);

async function digestOf(read: Read, end: number): Promise<string> {
  const hash = createHash("sha256").update("bytes:");
  if (end > 0) for await (const piece of read({ start: 0, end })) hash.update(piece);
  return hashOf("", hash);
}

type Examined = Pick<Arrival, "digest" | "marks"> & { readonly openings: readonly string[] };

/** A file's digest, and a hash for each opening that it had as it grew: of one line, of two, and so on. */
async function examine(file: InputFile, inputs: Inputs): Promise<Examined> {
  const text = await openSource(file, inputs);
  const start = text.head.toString("latin1");
  const lines = start.split("\n", OPENING_LINES + 1).slice(0, -1);
  const stored: Read = text.seekable ? text.stream : (range) => inputs.stream(file, range);
  const openings = lines.map((_, i) => hashOf(`opening:${lines.slice(0, i + 1).join("\n")}`));
  // The receipt is for the stored bytes, which a compressed file's text does not begin with.
  return { digest: await digestOf(stored, file.size), openings, marks: text.seekable ? openings.slice(-1) : [] };
}

/** Whether these bytes begin with all of a version. Any export begins with its header, so that must have had rows. */
const goesOnFrom = async (read: Read, { lines, size, digest }: Receipt): Promise<boolean> =>
  lines > 0 && (await digestOf(read, size)) === digest;

/** A row is looked for so far back from a file's end. */
const LONGEST_ROW = 1 << 16;

/** Of a text that grew from this size: whether it had ended within a row, and where its whole rows end now. */
async function rowsAfter({ stream, file }: Source, size: number): Promise<{ torn: boolean; end: number }> {
  const between = async (start: number, end: number): Promise<string> =>
    (await collect(stream({ start, end }))).toString("latin1");
  const edge = await between(size - 1, size + 1);
  // A writer that begins each row with the line end never leaves one at the file's end.
  if (/^[^\r\n][\r\n]?$/.test(edge)) return { torn: false, end: file.size };
  const start = Math.max(size, file.size - LONGEST_ROW);
  const tail = await between(start, file.size);
  const last = Math.max(tail.lastIndexOf("\n"), tail.lastIndexOf("\r"));
  return { torn: !/[\r\n]/.test(edge), end: last < 0 ? size : start + last + 1 };
}

/**
 * Tells new files from repeats and from new versions. A log that is rotated is a new version under another name, perhaps
 * compressed, and leaves its own name to a new file. A file that is just as it was is not opened, and is left out.
 */
export async function findArrivals(
  files: readonly InputFile[],
  inputs: Inputs,
  receipts: Receipts<Receipt>,
  { repeatBy, id }: WindowSettings,
): Promise<Arrival[]> {
  const byContent = repeatBy === "content";
  // Where each file is a series, those of idle hosts may well begin alike.
  const mayBeRenamed = byContent && !id?.includes(FILE_COLUMN);
  const changed = await mapReads(await receipts.changedAmong(files), async (one) => ({
    ...one,
    ...(await examine(one.file, inputs)),
  }));
  const found = await receipts.find(
    changed.flatMap(({ known, digest, openings }) => [digest, ...openings, ...(known ? [sequelOf(known.digest)] : [])]),
  );

  const traced = await mapReads(changed, async ({ openings, ...arrival }) => {
    const { file, known, digest, marks } = arrival;
    const others = mayBeRenamed && !found.has(digest) ? openings.flatMap((hash) => found.get(hash) ?? []) : [];
    const bases = [...(known && file.size > known.size ? [known] : []), ...others];
    for (const from of bases.sort((a, b) => b.size - a.size)) {
      const text = await openSource(file, inputs);
      const isOwn = from === known;
      if (!(await goesOnFrom(isOwn ? (range) => inputs.stream(file, range) : text.stream, from))) continue;
      const { torn = false, end = file.size } = text.seekable ? await rowsAfter(text, from.size) : {};
      const grown = { ...arrival, from, torn, marks: isOwn ? marks : [...marks, sequelOf(from.digest)] };
      if (end === file.size) return grown;
      return { ...grown, unfinished: true, file: { ...file, size: end }, digest: await digestOf(text.stream, end) };
    }
    return { ...arrival, from: undefined };
  });

  const sequels = new Set([...found.keys(), ...traced.flatMap(({ marks }) => marks)]);
  const versions = traced.map(({ known, from, ...arrival }) => {
    const before = from ?? (known && !sequels.has(sequelOf(known.digest)) ? known : undefined);
    const earlier = before && { ...extentOf(before), grown: before === from };
    return { ...arrival, earlier, same: arrival.digest === known?.digest };
  });
  // Of files with the same bytes, one with an earlier version is the one to read: it knows which rows were counted.
  const readFrom = new Map<string, InputFile>();
  for (const { file, digest, earlier } of versions) if (earlier || !readFrom.has(digest)) readFrom.set(digest, file);
  return versions.map(({ same, ...arrival }) => {
    const twin = found.get(arrival.digest);
    const isCopy = twin !== undefined || readFrom.get(arrival.digest) !== arrival.file;
    return { ...arrival, twin: twin && extentOf(twin), repeat: same || (isCopy && byContent) };
  });
}

/** What the sender should know about how the files were taken. */
export function warningsAbout(arrivals: readonly Arrival[], wereCovered: boolean): string[] {
  const fresh = arrivals.filter(({ repeat }) => !repeat);
  const remarks = {
    "skipped, since a file with the same bytes has been read. If the events are others, use --repeat-by name from now on.":
      arrivals.filter(({ repeat, earlier }) => repeat && !earlier),
    "replaced since it was read. The earlier events stay, and those at times that they cover are not added. Give new events a new file name.":
      fresh.filter(({ earlier }) => wereCovered && earlier && !earlier.grown),
    "its last row was incomplete when it was first read, and is not read again.": fresh.filter(({ torn }) => torn),
    "its last row has no line end yet, and is read once it has.": arrivals.filter(({ unfinished }) => unfinished),
  };
  return Object.entries(remarks).flatMap(([remark, some]) => {
    const names = some.map(({ file }) => file.name);
    return names.length > 0 ? `${listed(names, 3)}: ${remark}` : [];
  });
}

/** The entries to add, given how far each piece of each file was read, by the file's key. */
export function receiptsFor(arrivals: readonly Arrival[], pieces: [string, Extent][]): [string, Receipt][] {
  const digests = new Map(arrivals.map(({ file, digest }) => [file.key, digest]));
  const read = new Map<string | undefined, Extent[]>(arrivals.map(({ digest }) => [digest, []]));
  for (const [key, extent] of pieces) read.get(digests.get(key))?.push(extent);
  return arrivals.flatMap(({ file, digest, marks, earlier, twin }) => {
    const own = [...(read.get(digest) ?? []), twin];
    const lines = Math.max(...own.map((extent) => extent?.lines ?? 0), earlier?.grown ? earlier.lines : 0);
    const spans = joinSpans([...own, earlier].flatMap((extent) => extent?.spans ?? []));
    const receipt = { ...stampOf(file), size: file.size, digest, lines, spans };
    return [placeOf(file), digest, ...marks].map((hash): [string, Receipt] => [hash, receipt]);
  });
}
