// What the stages of a run with a history hand to one another.

import type { Findings } from "../../read/split-reader.ts";
import type { InputFile } from "../../stores/stores.ts";
import type { RejectSummary } from "../reject-summary.ts";
import { Slot } from "../scratch.ts";
import type { Digest } from "./copies.ts";
import type { SegmentView, WrittenSegment } from "./segments.ts";
import type { Period } from "./span.ts";
import type { History, HistoryHead, Seen } from "./state.ts";

export interface HistoryPlan extends Pick<History, "reading" | "survey" | "length"> {
  /** What the run builds on. */
  readonly head?: HistoryHead;
  readonly seen: Seen;
  /** The kept points were read another way, and give way to those of `files`. */
  readonly startsOver: boolean;
  /** Those to read. */
  readonly files: readonly InputFile[];
  /** Whether the newest run's result may stand for this one's, if both are of the same points and settings. */
  readonly mayRepeat: boolean;
  readonly warnings: readonly string[];
}

/** How it went with one file, or a part of one. */
export interface ParsedPiece {
  readonly key: string;
  readonly periods: readonly Period[];
  readonly digest: Digest;
  readonly findings: Findings;
  readonly rejectSummary: RejectSummary;
  /** Why it cannot be used. A file that could not even be fetched is tried again when it is next named. */
  readonly failure?: { readonly message: string; readonly wasFetched: boolean };
}

export interface ParsedSplit {
  readonly pieces: readonly ParsedPiece[];
  /** Each with the keys of its files. */
  readonly segments: readonly (WrittenSegment & { readonly keys: readonly string[] })[];
}

export const HISTORY_PLAN = new Slot<HistoryPlan>("history-plan");
/** By split. */
export const PARSED = new Slot<ParsedSplit>("history-parsed");
/** What the run answers on. */
export const KEPT = new Slot<readonly SegmentView[]>("history-kept");
