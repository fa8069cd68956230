import { counted, grouped } from "../core/wording.ts";
import type { TaskResult } from "../engine/run-summary.ts";
import { queryNote, type Section, table } from "./kit/blocks.ts";

/** What a page says of the run that it reports. */
export type RunNotes = Pick<TaskResult, "job" | "runId" | "series" | "points" | "warnings" | "setAside">;

export function subtitleOf({ job, runId, series, points }: RunNotes): string {
  return `${counted(series, "series", "series")} · ${counted(points, "point")} · job ${job} · run ${runId}`;
}

export function setAsideSection({ setAside, runId }: RunNotes): Section | false {
  if (setAside.length === 0) return false;
  const rows = setAside.map(({ reason, entries, points }) => [reason, grouped(entries), grouped(points)]);
  const all = queryNote("Each one:", `SELECT * FROM rejects WHERE run_id = '${runId}'`);
  const body = [table(["Reason", "#Entries", "#Points"], rows), all];
  return { title: "Set aside", lead: "These took no part.", body };
}
