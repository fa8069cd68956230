// What a job with a history keeps between runs. Every later release must open it. docs/format.md gives the outline.

import { max, min, sum } from "d3-array";
import { WEEK } from "../../core/duration.ts";
import type { RunRef } from "../../core/names.ts";
import type { Settings } from "../../core/settings/index.ts";
import type { Survey } from "../../read/splits.ts";
import type { ModelStore } from "../../stores/stores.ts";
import { findNewest } from "../../tables/head.ts";
import type { RejectSummary } from "../reject-summary.ts";

/** How long, by the wall clock, points stay on the disk after they have ceased to count. */
export const GRACE = WEEK;

/** The times of the first and the last of some points, and how many there are. */
export interface Extent {
  readonly oldest: number;
  readonly newest: number;
  readonly points: number;
}

/** One version of a file, as one run read it. */
export interface KeptFile extends Extent {
  /** Its points bear this number. Numbers rise in the order of reading, and none is used twice. */
  readonly id: number;
  readonly key: string;
  readonly version: string;
  /** Of its points. */
  readonly digest: string;
  readonly runId: string;
  readonly readAt: number;
  /** It was read before, so long ago that nothing of it was left. It therefore corrects no other. */
  readonly isOld: boolean;
  /** Up to this time it only went over what its earlier versions had, and what had expired. Or -Infinity. */
  readonly repeatsUpTo: number;
  readonly withdrawnAt?: number;
}

/** Stored points, in a partition for each of some equal ranges of the series' hashes. Their number is a power of two. */
export interface Segment extends Extent {
  readonly key: string;
  readonly partitions: number;
  /** The byte at which each ends, if they lie in one object. Otherwise each has its own, numbered, under `key`. */
  readonly ends?: readonly number[];
  /** The ids that its points bear. */
  readonly files: readonly number[];
  /** When its points were found to lie before the span. A run reads it only if its own span reaches back that far. */
  readonly expiredAt?: number;
  /** Format 2 numbered the files within each segment. By that number: the id, and the last time that counts. */
  readonly format2?: readonly { readonly id: number; readonly newest: number }[];
}

/** Points that were all read in one way. */
export interface Collection {
  /** That way, and what was guessed about the columns. */
  readonly reading: Partial<Settings>;
  readonly survey: Survey;
  /** In the order of their ids. */
  readonly files: readonly KeptFile[];
  readonly segments: readonly Segment[];
  /** The time from which the length is counted back, as a run last found it. -Infinity if that is yet to be done. */
  readonly anchor: number;
}

/** What one run read. */
export interface Intake {
  readonly filesRead: number;
  readonly rejectSummary: RejectSummary;
}

export interface History extends Collection {
  /** The length that the job remembers and keeps. */
  readonly length: number;
  /** A shorter one that the last run asked for. It becomes the length if the next run asks for it too. */
  readonly shorter?: number;
  /** The id of the next file, and that of the first which no told run has answered on. */
  readonly nextFile: number;
  readonly firstFresh: number;
  /** Changes whenever the points that count do. */
  readonly revision: string;
  /** What was kept before files were read in another way, in case that was a slip. */
  readonly former: readonly (Collection & { readonly replacedAt: number })[];
  /** The keys of the nodes of the trie of receipts. */
  readonly trieNodes: readonly string[];
  /** Of the run that its head names, which may be repeated. */
  readonly intake: Intake;
}

/** What a run answered on. */
export interface HistorySummary {
  /** Its first and last point, in ISO 8601; null if there is none. */
  readonly from: string | null;
  readonly to: string | null;
  /** The files that have points between them. */
  readonly files: number;
  /** Points to which this run's files gave another value than an earlier file. */
  readonly changed: number;
  /** Equal for runs of one task with the same settings on the same kept points. */
  readonly fingerprint: string;
}

/** Which files the job has seen. */
export interface Seen {
  /** The key of the root of the `Receipts`. */
  readonly receipts?: string;
  /** Receipts of an earlier generation are void: those files have to be read again. */
  readonly generation: number;
  /** A file last written before this holds nothing that would be kept, and needs no receipt. */
  readonly horizon: number;
  /** As the last run was given it. A file that was set aside under another is tried again. */
  readonly maxRejects?: number;
}

export interface HistoryHead {
  readonly sequence: number;
  /** The run that last took in files or settings. */
  readonly runId: string;
  readonly seen: Seen;
  /** The key of its `History`. */
  readonly history: string;
}

/** In both stores. */
export const HISTORY = "history/";

export const findHistoryHead = (models: ModelStore, job: string): Promise<HistoryHead | undefined> =>
  findNewest(models, job, HISTORY);

export const historyPrefix = (job: string): string => `${HISTORY}${job}/`;

/** Where a run writes what a head is to refer to. Such an object outlives the run's record. */
export const writtenBy = ({ job, runId }: RunRef): string => `${historyPrefix(job)}${runId}/`;

export const joinExtents = (extents: readonly Extent[]): Extent => ({
  oldest: min(extents, ({ oldest }) => oldest) ?? Number.POSITIVE_INFINITY,
  newest: max(extents, ({ newest }) => newest) ?? Number.NEGATIVE_INFINITY,
  points: sum(extents, ({ points }) => points),
});

export const stands = ({ withdrawnAt }: KeptFile): boolean => withdrawnAt === undefined;
