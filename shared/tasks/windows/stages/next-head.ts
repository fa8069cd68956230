import { parseDuration } from "../../../core/duration.ts";
import { draftRecord } from "../../../engine/commit.ts";
import { saveObject } from "../../../engine/incremental/heads.ts";
import { summarizeRun } from "../../../engine/run-summary.ts";
import type { RunState } from "../../../engine/stage.ts";
import { indices, sum } from "../../../math/statistics.ts";
import { mapReads } from "../../../stores/reads.ts";
import type { Stores } from "../../../stores/stores.ts";
import { rejects } from "../../../tables/rejects.ts";
import type { WindowsResult } from "../result.ts";
import { extendChart, mostNotable, type Overview, strongest } from "../statistics/overview.ts";
import { CURRENT_TABLES } from "../tables.ts";
import { LATE } from "./late-events.ts";
import type { Marked } from "./mark.ts";
import { MERGED } from "./merge.ts";
import { lastingSettings } from "./rules.ts";
import { compact } from "./segments.ts";
import { dropPrefix, type JobHead, type JobState, overviewOf, reportKey, type Segment } from "./state.ts";

/** What a commit replaces is deleted this many commits later. */
export const RETIRED_COMMITS = 4;

const LISTED_TRENDS = 25;

/** Writes all that the head after this drop refers to, and returns it. */
export async function nextHead(state: RunState, drop: Marked, stores: Stores): Promise<JobHead> {
  const [{ objects }, prefix] = [stores, dropPrefix(state)];
  const { head, rewritten, events, rejectSummary, files, named, startedAt } = drop;
  const [before, { progress, watermark }] = [head?.state, drop.after];
  const merged = await mapReads(rewritten, (page) => MERGED.at(page).get(objects, state));
  const [series, windows, tested] = (["series", "windows", "tested"] as const).map((count) =>
    sum(merged.map((page) => page[count])),
  );
  const late = rejectSummary.setAside.find(({ reason }) => reason === LATE)?.points ?? 0;
  const strong = strongest(merged.flatMap((page) => page.strong));

  const shown = await overviewOf(head, objects);
  const earlier = shown.charted.map((one) =>
    extendChart(one, [], progress.frontier, parseDuration(drop.settings.every)),
  );
  const charted = new Map([...earlier, ...merged.flatMap((page) => page.charted)].map((one) => [one.id, one]));
  const listed = [...strong.slice(0, LISTED_TRENDS), ...shown.strong].sort((a, b) => b.start - a.start);
  const overview: Overview = { charted: mostNotable([...charted.values()]), strong: listed.slice(0, LISTED_TRENDS) };

  const totals = { events: 0, late: 0, tested: 0, ...before?.totals };
  const after: JobState = {
    settings: lastingSettings(drop.settings),
    roles: drop.roles,
    ...drop.after,
    pages: indices(state.shards).flatMap((page) => merged[rewritten.indexOf(page)]?.page ?? before?.pages[page] ?? []),
    closed: [...(await compact(before?.closed ?? [], objects, prefix)), ...merged.flatMap((page) => page.closed)],
    overview: await saveObject(objects, `${prefix}overview`, overview),
    totals: { events: totals.events + events, late: totals.late + late, tested: totals.tested + tested },
  };

  const { result, row } = summarizeRun(state, drop, { series, points: events, rejectSummary });
  const strongTrends = strong.map(({ start, ...trend }) => ({ ...trend, windowStart: iso(start) }));
  const counts = { events, late, windows, tested, files, repeats: named - files };
  const record = await draftRecord<WindowsResult>(state, stores, {
    startedAt,
    // A drop of nothing but repeats leaves latest_rejects as it is.
    tables: files > 0 ? [rejects] : [],
    row,
    report: reportKey(state.job),
    result: { ...result, ...counts, watermark: Number.isFinite(watermark) ? iso(watermark) : null, strongTrends },
  });

  const inUse = new Set(keysOf(after));
  const replaced = [...drop.replaced, ...(before ? keysOf(before) : []).filter((key) => !inUse.has(key))];
  const keysIn = (name: string): string[] => segmentsOf(after).flatMap(({ table, key }) => (table === name ? key : []));
  return {
    sequence: (head?.sequence ?? 0) + 1,
    record,
    tables: Object.fromEntries(CURRENT_TABLES.map(({ name }) => [name, keysIn(name)])),
    retired: [replaced, ...(head?.retired ?? [])].slice(0, RETIRED_COMMITS),
    state: after,
  };
}

const iso = (time: number): string => new Date(time).toISOString();

const segmentsOf = ({ closed, pages }: JobState): Segment[] => [...closed, ...pages.flatMap(({ open }) => open)];

/** Of all its objects but the receipts. */
function keysOf(state: JobState): string[] {
  return [state.overview, ...[...state.pages, ...segmentsOf(state)].flatMap(({ key }) => key ?? [])];
}
