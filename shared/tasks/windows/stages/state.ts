import type { RunRef } from "../../../core/names.ts";
import { loadObject } from "../../../engine/incremental/heads.ts";
import { hashUnit } from "../../../math/random.ts";
import type { Roles } from "../../../read/roles/roles.ts";
import { reportPrefix } from "../../../stores/keys.ts";
import type { ObjectStore } from "../../../stores/stores.ts";
import type { Head } from "../../../tables/head.ts";
import type { WindowSettingsInput } from "../settings.ts";
import type { Overview } from "../statistics/overview.ts";
import type { Points } from "../statistics/points.ts";
import type { SeriesName } from "../statistics/series.ts";
import type { Progress } from "../statistics/watermark.ts";

// What a job keeps between drops. Every later release must open it. docs/format.md gives the outline.

/** A Parquet file of a current table. */
export interface Segment {
  readonly table: string;
  readonly key: string;
  readonly rows: number;
}

/** The series whose ids hash into one of the job's equal ranges. A drop rewrites only the pages that it has events for. */
export interface Page {
  /** Of its `StoredSeries`; a page without any has none. */
  readonly key?: string;
  readonly series: number;
  /** When it was written. The rows of windows that had ended by then are among the job's closed segments. */
  readonly watermark: number;
  /** The rows of its other windows. */
  readonly open: readonly Segment[];
}

export interface StoredSeries extends SeriesName {
  /** The windows that later drops may need, encoded, and then the same for each roll-up. */
  readonly kept: readonly Float64Array[];
  /** Its open windows, the last few closed ones, and those about its recent moves, for trends and charts. */
  readonly recent: Points;
  /** The starts of the open windows that have been reported as strong trends. */
  readonly announced: readonly number[];
}

export interface JobState {
  /** Those for reading and windowing, which later drops inherit. */
  readonly settings: WindowSettingsInput;
  readonly roles: Roles;
  readonly progress: Progress;
  readonly watermark: number;
  readonly pages: readonly Page[];
  readonly closed: readonly Segment[];
  /** The key of the root of the `Receipts`. */
  readonly files?: string;
  /** The key of the `Overview`. */
  readonly overview: string;
  /** Over all drops. Windows were not counted as `tested` up to format 2. */
  readonly totals: { readonly events: number; readonly late: number; readonly tested?: number };
}

export type JobHead = Head<JobState>;

export const overviewOf = async (head: JobHead | undefined, objects: ObjectStore): Promise<Overview> =>
  head ? loadObject(objects, head.state.overview) : { charted: [], strong: [] };

export const pageOf = (seriesId: string, pages: number): number => Math.floor(hashUnit(seriesId) * pages);

/** A job has one report, which each drop brings up to date. */
export const reportKey = (job: string): string => `${reportPrefix({ job, runId: "windows" })}report.html`;

/** Where a drop writes what its head refers to. Such an object outlives the run's record. */
export const dropPrefix = ({ job, runId }: RunRef): string => `windows/${job}/${runId}/`;
