// What a job with a history keeps between runs. Every later release must open it: docs/history.md describes it.

import type { RunRef } from "../../core/names.ts";
import type { Settings } from "../../core/settings/index.ts";
import type { Survey } from "../../read/splits.ts";
import type { ModelStore } from "../../stores/stores.ts";
import { Heads } from "../incremental/heads.ts";
import type { RejectSummary } from "../reject-summary.ts";

/** One version of a file whose points are kept. */
export interface KeptFile {
  readonly key: string;
  /** Of its points. */
  readonly digest: string;
  /** The times of its first point, and of the last that counts. */
  readonly oldest: number;
  readonly newest: number;
  /** About how many of them are in this segment. */
  readonly points: number;
  /** A later version has moved on in time, so the file no longer has these points. */
  readonly rolled?: boolean;
}

/** One object of points. It has a partition for each of some equal ranges of the series' hashes. */
export interface Segment {
  readonly key: string;
  /** The byte at which each partition ends. Their number is a power of two. */
  readonly ends: readonly number[];
  /** How many points it holds, whether or not they still count. All are later than `after`. */
  readonly points: number;
  readonly after: number;
  /** Its points name their file by its position here. Null for one that was replaced, set aside or has expired. */
  readonly files: readonly (KeptFile | null)[];
}

/** What one run read. */
export interface Intake {
  readonly filesRead: number;
  readonly rejectSummary: RejectSummary;
}

/** What a run answered on. */
export interface HistorySummary {
  /** The kept span, in ISO 8601; null while no point is kept. */
  readonly from: string | null;
  readonly to: string | null;
  /** The files that have points in it. */
  readonly files: number;
  /** Equal for runs of one task with the same settings on the same kept points. */
  readonly fingerprint: string;
}

export interface History {
  /** How the points were read, and what was guessed about the columns. */
  readonly reading: Partial<Settings>;
  readonly survey: Survey;
  readonly length: number;
  /** The points that count are later than `after`, up to `newest`. */
  readonly after: number;
  readonly newest: number;
  /** Oldest first. */
  readonly segments: readonly Segment[];
  /** The keys of the nodes of the trie of receipts. */
  readonly trieNodes: readonly string[];
  /** Of the run that committed it, which may be repeated. */
  readonly intake: Intake;
}

/** Which files the job has seen. */
export interface Seen {
  /** The key of the root of the `Trie` of receipts. */
  readonly receipts?: string;
  /** Receipts of an earlier generation are void: those files have to be read again. */
  readonly generation: number;
  /** A file last written before this holds nothing that would be kept, and needs no receipt. */
  readonly horizon: number;
}

export interface HistoryHead {
  readonly sequence: number;
  /** The run that committed it. */
  readonly runId: string;
  readonly seen: Seen;
  /** The key of its `History`. */
  readonly history: string;
}

/** In both stores. */
const HISTORY = "history/";

export const historyHeads = (models: ModelStore, job: string): Heads<HistoryHead> => new Heads(models, job, HISTORY);

export const historyPrefix = (job: string): string => `${HISTORY}${job}/`;

/** Where a run writes what its head is to refer to. Such an object outlives the run's record. */
export const writtenBy = ({ job, runId }: RunRef): string => `${historyPrefix(job)}${runId}/`;

export const filesOf = (segments: readonly Segment[]): KeptFile[] =>
  segments.flatMap(({ files }) => files.flatMap((file) => file ?? []));

/** About how many of a segment's points still count, if a file's points are evenly spread over its time. */
export function livePoints(segment: Segment, after: number): number {
  return filesOf([segment]).reduce((total, { oldest, newest, points }) => {
    const share = after < oldest ? 1 : (newest - after) / (newest - Math.max(oldest, segment.after) || 1);
    return total + points * Math.min(1, share);
  }, 0);
}
