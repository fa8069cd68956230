import { draftRecord } from "../../../engine/commit.ts";
import { loadObject, saveObject } from "../../../engine/incremental/objects.ts";
import { Trie } from "../../../engine/incremental/trie.ts";
import { summarizeRun } from "../../../engine/run-summary.ts";
import type { RunState } from "../../../engine/stage.ts";
import { indices, sum } from "../../../math/statistics.ts";
import { mapReads } from "../../../stores/reads.ts";
import type { Stores } from "../../../stores/stores.ts";
import type { RunRecord } from "../../../tables/records.ts";
import { rejects } from "../../../tables/rejects.ts";
import type { WindowsResult } from "../result.ts";
import { mostNotable, type Overview, type StrongTrend, strongest } from "../statistics/overview.ts";
import { CURRENT_TABLES } from "../tables.ts";
import type { Receipt } from "./arrivals.ts";
import type { Drop } from "./drop.ts";
import { LATE } from "./late-events.ts";
import { INTAKE, type Intake, MARKED, type Marked } from "./mark.ts";
import { inChartedSpan, isRewritten, MERGED, type Merged, MOST_STRONG_TRENDS } from "./merge.ts";
import { REQUEST } from "./recover.ts";
import { reportKey } from "./refresh-views.ts";
import { lastingSettings } from "./rules.ts";
import { compact } from "./segments.ts";
import { attemptPrefix, type JobHead, type JobState, type Segment } from "./state.ts";

/** What a commit replaces is deleted this many commits later. */
export const RETIRED_COMMITS = 4;

const LISTED_TRENDS = 25;

/** Writes all that the head after this drop refers to, and returns it. */
export async function nextHead(state: RunState, drop: Drop, stores: Stores): Promise<Omit<JobHead, "sequence">> {
  const { objects } = stores;
  const [before, prefix] = [drop.head?.state, attemptPrefix(state)];
  const [marked, intake, overview] = await Promise.all([
    MARKED.at(state.round).get(objects, state),
    INTAKE.at(state.round).get(objects, state),
    before && loadObject<Overview>(objects, before.overview),
  ]);
  const byPage = await mapReads(indices(state.shards), async (page) =>
    isRewritten(page, drop, marked) ? MERGED.at(state.round).at(page).get(objects, state) : undefined,
  );
  const merged = byPage.flatMap((page) => page ?? []);
  const strong = strongest(
    merged.flatMap((page) => page.strong),
    MOST_STRONG_TRENDS,
  );
  const [closed, files, record, overviewKey] = await Promise.all([
    compact(before?.closed ?? [], objects, prefix),
    new Trie<Receipt>(objects, before?.files).with(intake.receipts, `${prefix}files-`),
    recordOf(state, drop, { marked, intake, merged, strong }, stores),
    saveObject(objects, `${prefix}overview`, nextOverview(overview, drop, { marked, intake, merged, strong })),
  ]);

  const after: JobState = {
    settings: lastingSettings(drop.settings),
    roles: drop.roles,
    progress: marked.progress,
    watermark: marked.watermark,
    pages: byPage.flatMap((rewritten, page) => rewritten?.page ?? before?.pages[page] ?? []),
    closed: [...closed, ...merged.flatMap((page) => page.closed)],
    files: files.root,
    overview: overviewKey,
    totals: {
      events: (before?.totals.events ?? 0) + record.result.events,
      late: (before?.totals.late ?? 0) + record.result.late,
    },
  };
  const inUse = new Set(keysOf(after));
  const replaced = [...files.replaced, ...(before ? keysOf(before) : []).filter((key) => !inUse.has(key))];
  const keysIn = (name: string): string[] => segmentsOf(after).flatMap(({ table, key }) => (table === name ? key : []));
  return {
    record,
    tables: Object.fromEntries(CURRENT_TABLES.map(({ name }) => [name, keysIn(name)])),
    retired: [replaced, ...(drop.head?.retired ?? [])].slice(0, RETIRED_COMMITS),
    state: after,
  };
}

const segmentsOf = ({ closed, pages }: JobState): Segment[] => [...closed, ...pages.flatMap(({ open }) => open)];

/** Of all its objects but the trie's. */
function keysOf(state: JobState): string[] {
  return [state.overview, ...[...state.pages, ...segmentsOf(state)].flatMap(({ key }) => key ?? [])];
}

/** What the earlier stages found. */
interface Work {
  readonly marked: Marked;
  readonly intake: Intake;
  readonly merged: readonly Merged[];
  readonly strong: readonly StrongTrend[];
}

function nextOverview(before: Overview | undefined, drop: Drop, { marked, merged, strong }: Work): Overview {
  const earlier = before?.charted.map(({ id, points }) => ({ id, points: inChartedSpan(points, drop, marked) })) ?? [];
  const byId = new Map([...earlier, ...merged.flatMap((page) => page.charted)].map((series) => [series.id, series]));
  return {
    charted: mostNotable([...byId.values()]),
    strong: [...strong.slice(0, LISTED_TRENDS), ...(before?.strong ?? [])]
      .sort((a, b) => b.start - a.start)
      .slice(0, LISTED_TRENDS),
  };
}

async function recordOf(
  state: RunState,
  drop: Drop,
  { marked, intake, merged, strong }: Work,
  stores: Stores,
): Promise<RunRecord<WindowsResult>> {
  const { events, files, repeats, rejectSummary } = intake;
  const series = sum(merged.map((page) => page.series));
  const { result, row } = summarizeRun(state, { ...drop, files }, { series, points: events, rejectSummary });
  return draftRecord<WindowsResult>(state, stores, {
    startedAt: (await REQUEST.get(stores.objects, state)).startedAt,
    // A drop of nothing but repeats leaves latest_rejects as it is.
    tables: files > 0 ? [rejects] : [],
    row,
    report: reportKey(state.job),
    result: {
      ...result,
      events,
      late: rejectSummary.setAside.find(({ reason }) => reason === LATE)?.points ?? 0,
      windows: sum(merged.map((page) => page.windows)),
      watermark: Number.isFinite(marked.watermark) ? new Date(marked.watermark).toISOString() : null,
      files,
      repeats,
      strongTrends: strong.map(({ seriesId, start, ...trend }) => ({
        seriesId,
        windowStart: new Date(start).toISOString(),
        ...trend,
      })),
    },
  });
}
