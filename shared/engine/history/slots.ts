// What the stages of a run with a history hand to one another.

import type { Findings } from "../../read/split-reader.ts";
import type { InputFile } from "../../stores/stores.ts";
import type { RejectSummary } from "../reject-summary.ts";
import { Slot } from "../scratch.ts";
import type { Digest } from "./digest.ts";
import type { Front, Stint } from "./front.ts";
import type { Extent, History, KeptFile, Seen, Segment } from "./state.ts";
import type { Stored } from "./stored.ts";

export type PlannedFile = InputFile & Pick<KeptFile, "id" | "isOld">;

export interface HistoryPlan {
  /** Of the head that the run builds on. */
  readonly sequence?: number;
  readonly seen: Seen;
  /** What the files are added to. */
  readonly base: Omit<History, "intake">;
  /** Those to read. */
  readonly files: readonly PlannedFile[];
  /** Whether the newest run's result may stand for this one's, if both are of the same points and settings. */
  readonly mayRepeat: boolean;
  readonly warnings: readonly string[];
}

/** How it went with one file, or a part of one. */
export interface Parsed {
  readonly id: number;
  readonly extent?: Extent;
  readonly digest?: Digest;
  readonly findings?: Findings;
  /** Why it cannot be used. A file that could not even be fetched is tried again when it is next named. */
  readonly failure?: { readonly message: string; readonly wasFetched: boolean };
}

/**
 * What the shards are to read. Only all series together show where the span lies, so the shards first go by a guess.
 * They read a second time if it was wrong, which takes a stray time, or series that end far apart.
 */
export interface View extends Stored, Pick<History, "firstFresh"> {
  readonly segments: readonly Segment[];
  /** The span is the run's length up to `agreed`, and on to `end`. */
  readonly front: Front;
  readonly isGuess: boolean;
  /** Set if the shards are to rewrite the segments as one, with the points up to this time apart. */
  readonly expiresUpTo?: number;
}

/** What one shard found, going by a view. */
export interface Sighting extends Pick<View, "front" | "isGuess"> {
  readonly stints: readonly Stint[];
  /** Of the points in the span. */
  readonly extent: Extent;
  readonly changed: number;
}

export const HISTORY_PLAN = new Slot<HistoryPlan>("history-plan");
/** By split. */
export const PARSED = new Slot<{ parts: Parsed[]; segments: Segment[]; losses: RejectSummary }>("history-parsed");
export const VIEW = new Slot<View>("history-view");
/** Each by shard. */
export const SIGHTED = new Slot<Sighting>("history-sighted");
export const REWRITTEN = new Slot<Segment[]>("history-rewritten");
