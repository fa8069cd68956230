// Decides which of the parsed files join the history, and what they replace.

import { InputError } from "../../core/errors.ts";
import type { Settings } from "../../core/settings/index.ts";
import { counted, listed } from "../../core/wording.ts";
import { isoTime } from "../../core/zone.ts";
import { sum } from "../../math/statistics.ts";
import type { Reject } from "../../read/points/rejects.ts";
import { judgeFindings } from "../../read/split-reader.ts";
import type { InputFile } from "../../stores/stores.ts";
import { addDigests, NO_POINTS } from "./copies.ts";
import type { ParsedPiece, ParsedSplit } from "./slots.ts";
import type { Period } from "./span.ts";
import { filesOf, type KeptFile, type Segment } from "./state.ts";

export interface ParsedFile {
  readonly file: InputFile;
  readonly pieces: readonly ParsedPiece[];
  readonly periods: readonly Period[];
  readonly failure?: ParsedPiece["failure"];
}

/** Brings each file's parts together, and fails the file if any did, or if too much of the whole was unreadable. */
export function judgeFiles(
  files: readonly InputFile[],
  splits: readonly ParsedSplit[],
  settings: Settings,
): ParsedFile[] {
  const byKey = new Map(files.map(({ key }): [string, ParsedPiece[]] => [key, []]));
  for (const piece of splits.flatMap(({ pieces }) => pieces)) byKey.get(piece.key)?.push(piece);
  return files.map((file) => {
    const pieces = byKey.get(file.key) ?? [];
    const failure = pieces.find((piece) => piece.failure)?.failure ?? failureOfWhole(pieces, settings);
    return { file, pieces, failure, periods: pieces.flatMap(({ periods }) => periods) };
  });
}

function failureOfWhole(pieces: readonly ParsedPiece[], settings: Settings): ParsedPiece["failure"] {
  try {
    judgeFindings(
      pieces.map(({ findings }) => findings),
      settings,
    );
    return undefined;
  } catch (error) {
    if (error instanceof InputError) return { message: error.message, wasFetched: true };
    throw error;
  }
}

type Span = Pick<KeptFile, "oldest" | "newest">;

/** By key, the span of each file's points up to `newest`. That of a file without any is empty. */
export function spansOf(files: readonly ParsedFile[], newest = Number.POSITIVE_INFINITY): Map<string, Span> {
  const none = { oldest: Number.POSITIVE_INFINITY, newest: Number.NEGATIVE_INFINITY };
  const wider = (a: Span, b: Span): Span => ({
    oldest: Math.min(a.oldest, b.oldest),
    newest: Math.max(a.newest, b.newest),
  });
  return new Map(
    files.map(({ file, periods }) => [
      file.key,
      periods.filter((period) => period.newest <= newest).reduce(wider, none),
    ]),
  );
}

/**
 * A new version of a file replaces the old. But one that starts and ends later is a rolling export, such as "the last
 * hour": the points from before its start stay.
 */
export function withoutReplaced(segments: readonly Segment[], spans: ReadonlyMap<string, Span>): Segment[] {
  const remainder = (old: KeptFile): KeptFile | null => {
    const span = spans.get(old.key);
    if (!span) return old;
    if (!old.rolled && !(span.oldest > old.oldest && span.newest > old.newest)) return null;
    const newest = Math.min(old.newest, span.oldest - 1);
    const share = newest < old.newest ? (newest - old.oldest) / (old.newest - old.oldest) : 1;
    return newest < old.oldest ? null : { ...old, newest, points: old.points * share, rolled: true };
  };
  return segments.map((segment) => ({ ...segment, files: segment.files.map((file) => file && remainder(file)) }));
}

/** What the splits wrote, in which only the points of the `sound` files count, up to `newest`. */
export function newSegments(splits: readonly ParsedSplit[], sound: readonly ParsedFile[], newest: number): Segment[] {
  const spans = spansOf(sound, newest);
  const digests = new Map(
    sound.map(({ file, pieces }) => [file.key, pieces.map(({ digest }) => digest).reduce(addDigests, NO_POINTS)]),
  );
  return splits
    .flatMap(({ segments }) => segments)
    .map(({ keys, pointsByFile, ...segment }) => ({
      ...segment,
      after: Number.NEGATIVE_INFINITY,
      files: keys.map((key, i) => {
        const span = spans.get(key);
        return span ? { key, digest: String(digests.get(key)), ...span, points: pointsByFile[i] } : null;
      }),
    }));
}

export function withoutExpired(segments: readonly Segment[], after: number): Segment[] {
  return segments
    .map((segment) => ({ ...segment, files: segment.files.map((file) => (file && file.newest > after ? file : null)) }))
    .filter(({ files }) => files.some(Boolean));
}

const LISTED_FAILURES = 5;

/** What was read and is not kept: bad files, and points that are dated far ahead. */
export function lossesOf(files: readonly ParsedFile[], newest: number): { rejects: Reject[]; warnings: string[] } {
  const bad = files.flatMap(({ file, failure }) =>
    failure ? { file: file.name, reason: "the whole file cannot be read", text: failure.message, points: 1 } : [],
  );
  const early = files.flatMap(({ file, failure, periods }) => {
    const ahead = failure ? [] : periods.filter((period) => period.newest > newest);
    const points = sum(ahead.map((period) => period.points));
    return points > 0
      ? { file: file.name, reason: "the time is far in the future", text: isoTime(ahead[0].newest), points }
      : [];
  });
  const warnings = bad
    .slice(0, LISTED_FAILURES)
    .map(({ text }) => `A file was set aside, and is read again once it changes: ${text}`);
  if (bad.length > LISTED_FAILURES) {
    warnings.push(
      `${counted(bad.length - LISTED_FAILURES, "more file was", "more files were")} set aside. The table rejects lists them.`,
    );
  }
  if (early.length > 0) {
    const names = listed(
      early.map(({ file }) => file),
      3,
    );
    warnings.push(
      `${names}: points dated far in the future, such as ${early[0].text}, are not kept. Check the sender's clock.`,
    );
  }
  return { rejects: [...bad, ...early], warnings };
}

export function warningsAboutCopies(files: readonly ParsedFile[], segments: readonly Segment[]): string[] {
  const holders = new Map<string, Set<string>>();
  for (const { digest, key } of filesOf(segments))
    holders.set(digest, (holders.get(digest) ?? new Set<string>()).add(key));
  const twins = new Set([...holders.values()].flatMap((keys) => (keys.size > 1 ? [...keys] : [])));
  const names = files.filter(({ file }) => twins.has(file.key)).map(({ file }) => file.name);
  return names.length > 0
    ? [`${listed(names, 3)}: another file has exactly the same points, so they count only once.`]
    : [];
}
