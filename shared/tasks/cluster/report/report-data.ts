import { DAY, HOUR, parseDuration, WEEK } from "../../../core/duration.ts";
import { counted, shortened } from "../../../core/wording.ts";
import { indices } from "../../../math/statistics.ts";
import { wallTime } from "../../../report/kit/axes.ts";
import { swatch } from "../../../report/kit/blocks.ts";
import type { Html } from "../../../report/kit/html.ts";
import { PALETTE } from "../../../report/kit/tones.ts";
import type { RunNotes } from "../../../report/task-notes.ts";
import type { IncidentReport } from "../../anomalies/result.ts";
import { type Fit, type FoundCluster, largestFirst } from "../explain/findings.ts";
import type { Highlights } from "../explain/highlights.ts";
import type { GroupModel } from "../model.ts";

/** All that the page of a run or a prediction tells. */
export interface ReportData extends RunNotes {
  readonly model: GroupModel;
  readonly modelRunId: string;
  /** The first few, as the user named them, and how many files all of them came to. */
  readonly inputs: readonly string[];
  readonly files: number;
  /** The settings that would repeat it. */
  readonly flags: string;
  readonly chunks: number;
  readonly outliers: number;
  readonly duplicates: number;
  readonly filtered: number;
  /** One for each centroid. */
  readonly clusters: readonly Drawn[];
  readonly highlights: Highlights;
  readonly incidentReport: IncidentReport;
  /** The share of the variance along each principal component. */
  readonly explained: readonly number[];
  readonly fit?: Fit;
}

export interface Drawn extends FoundCluster {
  readonly tone: number;
}

/** A colour follows its id from run to run, unless a larger cluster has it and another is free. */
export function withTones(clusters: readonly FoundCluster[]): Drawn[] {
  const owners = new Map(
    largestFirst(clusters)
      .toReversed()
      .map(({ id }) => [id % PALETTE.length, id]),
  );
  const free = indices(PALETTE.length).filter((tone) => !owners.has(tone));
  return clusters.map((cluster) => {
    const own = cluster.id % PALETTE.length;
    return { ...cluster, tone: owners.get(own) === cluster.id ? own : (free.shift() ?? own) };
  });
}

export const nameCluster = ({ id, tone }: Drawn): Html => swatch(tone, `cluster ${id}`);

const PERIODS = new Map([
  [HOUR, "hour"],
  [DAY, "day"],
  [WEEK, "week"],
]);

/** What gets a cluster, as one and as many. */
export function nounsOf({ model: { grid, settings } }: ReportData): readonly [string, string] {
  if (grid.fields) return ["record", "records"];
  if (settings.chunk === undefined) return ["series", "series"];
  const noun = PERIODS.get(parseDuration(settings.chunk)) ?? "chunk";
  return [noun, `${noun}s`];
}

export const countMembers = (reportData: ReportData, count: number): string => counted(count, ...nounsOf(reportData));

export const nameSeries = (id: string): string => shortened(id, 80);

export const nameStart = ({ model }: ReportData, start: number): string => wallTime(start, model.settings.timezone);

/** A series, with its day if it was cut into days. */
export function nameChunk(reportData: ReportData, { id, start }: { id: string; start: number | null }): string {
  return start === null ? nameSeries(id) : `${nameSeries(id)}, ${nameStart(reportData, start)}`;
}

/** `FROM <table> WHERE` the rows are this run's. */
export const fromRun = ({ runId }: ReportData, table: string): string => `FROM ${table} WHERE run_id = '${runId}'`;
