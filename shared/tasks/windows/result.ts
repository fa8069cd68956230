import type { TaskResult } from "../../engine/run-summary.ts";
import type { Trend } from "./statistics/trend.ts";

/** What one drop did. */
export interface WindowsResult extends TaskResult {
  /** Events added to windows. */
  readonly events: number;
  /** Events from before the watermark. They are among the `rejected`. */
  readonly late: number;
  /** Windows that got events. */
  readonly windows: number;
  /** Those of them that had enough events, or enough of a past, to show a strong trend. */
  readonly tested: number;
  /** In ISO 8601: from now on, earlier events are late. Null until an event's time is believed. */
  readonly watermark: string | null;
  /** Files that were read. */
  readonly files: number;
  /** Files that were skipped, having been read before. */
  readonly repeats: number;
  /** Windows whose trend became strong, each only once: the strongest, up to 100. */
  readonly strongTrends: readonly (Trend & { readonly seriesId: string; readonly windowStart: string })[];
}
