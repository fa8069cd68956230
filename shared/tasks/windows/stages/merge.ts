import { parseDuration } from "../../../core/duration.ts";
import { loadObject, saveObject } from "../../../engine/incremental/objects.ts";
import { Slot } from "../../../engine/scratch.ts";
import type { RunState } from "../../../engine/stage.ts";
import { numbered } from "../../../stores/keys.ts";
import { mapReads } from "../../../stores/reads.ts";
import type { ObjectStore, Stores } from "../../../stores/stores.ts";
import {
  CHARTED,
  type Charted,
  mostNotable,
  type Overview,
  type StrongTrend,
  strongest,
} from "../statistics/overview.ts";
import { extendPoints, NO_POINTS, type Points, pointsBetween } from "../statistics/points.ts";
import { decodeWindows, type SeriesName } from "../statistics/series.ts";
import { mergeWindows } from "../statistics/timeline.ts";
import { STRONG_SCORE } from "../statistics/trend.ts";
import { updateSeries } from "../statistics/update.ts";
import { rollups, trends, windows } from "../tables.ts";
import { DROP, type Drop, pageOf } from "./drop.ts";
import { MARKED, type Marked } from "./mark.ts";
import { pointOf, trendRow, windowRow } from "./rows.ts";
import { rulesOf } from "./rules.ts";
import { SegmentWriter } from "./segments.ts";
import { SKETCHES } from "./sketch.ts";
import { attemptPrefix, type Page, type Segment, type StoredSeries, windowHeads } from "./state.ts";

export interface Merged {
  readonly page: Page;
  readonly closed: readonly Segment[];
  /** How many got events. */
  readonly series: number;
  readonly windows: number;
  readonly charted: readonly Charted[];
  readonly strong: readonly StrongTrend[];
}

/** By round and page. Only for the pages that `isRewritten`. */
export const MERGED = new Slot<Merged>("merged");

export const MOST_STRONG_TRENDS = 100;
const RECENT_WINDOWS = 48;

export function isRewritten(page: number, { head }: Drop, { sketches }: Marked): boolean {
  return sketches[page].length > 0 || head?.state.pages.length !== sketches.length;
}

/** Of a series' points, those in the span that the report shows. */
export function inChartedSpan(points: Points, { settings }: Drop, { progress: { frontier } }: Marked): Points {
  if (!Number.isFinite(frontier)) return points;
  return pointsBetween(points, frontier - CHARTED.windows * parseDuration(settings.every), frontier);
}

/** Adds a drop's sketches to one page, and writes the rows of its windows that were open or are new. */
export async function merge(state: RunState, page: number, { objects, models }: Stores): Promise<void> {
  if (state.done) return;
  const [drop, marked] = await Promise.all([
    DROP.at(state.round).get(objects, state),
    MARKED.at(state.round).get(objects, state),
  ]);
  if (!isRewritten(page, drop, marked)) return;
  await windowHeads(models, state.job).unlessOvertaken(drop.head, async () => {
    await MERGED.at(state.round)
      .at(page)
      .put(objects, state, await rewrite(state, page, drop, marked, objects));
  });
}

interface Pending extends SeriesName {
  readonly stored?: StoredSeries;
  /** The watermark of the page that it was stored in. */
  readonly before: number;
  readonly added: Float64Array[];
}

/** The page's series in order of their ids, each with what was stored and what the drop adds. */
async function gather(
  state: RunState,
  page: number,
  { head, watermark }: Drop,
  { sketches }: Marked,
  objects: ObjectStore,
): Promise<Pending[]> {
  const all = new Map<string, Pending>();
  const pages = head?.state.pages ?? [];
  const scale = pages.length / state.shards;
  for (const { key, watermark: before } of pages.slice(Math.floor(page * scale), Math.ceil((page + 1) * scale))) {
    for (const stored of key ? await loadObject<StoredSeries[]>(objects, key) : []) {
      const { id, dimensionHash } = stored;
      if (pageOf(id, state.shards) === page) all.set(id, { id, dimensionHash, stored, before, added: [] });
    }
  }
  const sections = await mapReads(sketches[page], ({ split, spill, range }) =>
    SKETCHES.at(state.round).at(split).at(spill).get(objects, state, range),
  );
  for (const { id, dimensionHash, windows: added } of sections.flat()) {
    if (!all.has(id)) all.set(id, { id, dimensionHash, before: watermark, added: [] });
    all.get(id)?.added.push(added);
  }
  return [...all.values()].sort((a, b) => (a.id < b.id ? -1 : 1));
}

async function rewrite(
  state: RunState,
  page: number,
  drop: Drop,
  marked: Marked,
  objects: ObjectStore,
): Promise<Merged> {
  const { head, settings } = drop;
  const rules = rulesOf(settings);
  const prefix = attemptPrefix(state) + numbered(page);
  const [open, closed] = ["open", "closed"].map((kind) => new SegmentWriter(objects, state, `${prefix}-${kind}`));
  const overview = head && (await loadObject<Overview>(objects, head.state.overview));
  const pasts = new Map(overview?.charted.map(({ id, points }) => [id, points]));
  const staying: StoredSeries[] = [];
  const touched = { series: 0, windows: 0 };
  let charted: Charted[] = [];
  const strong: StrongTrend[] = [];

  for (const series of await gather(state, page, drop, marked, objects)) {
    const { id, dimensionHash, stored, before } = series;
    const added = mergeWindows(series.added.flatMap(decodeWindows), rules.calendars[0]);
    touched.series += Number(added.length > 0);
    touched.windows += added.length;
    const { kept, revised } = updateSeries(stored?.kept ?? [], added, rules, { before, after: marked.watermark });

    const announced: number[] = [];
    const points = revised[0].map((window) => {
      const { start, trend } = window;
      const [writer, row] = [window.closed ? closed : open, windowRow(series, window)];
      writer.add(windows, row);
      if (trend) writer.add(trends, trendRow(id, start, trend));
      const wasAnnounced = stored?.announced.includes(start);
      const isStrong = trend !== undefined && Math.abs(trend.score) >= STRONG_SCORE;
      if (isStrong && !wasAnnounced) strong.push({ seriesId: id, start, ...trend });
      if ((isStrong || wasAnnounced) && !window.closed) announced.push(start);
      return pointOf(window, row);
    });
    settings.rollup?.forEach((every, i) => {
      for (const window of revised[i + 1]) {
        (window.closed ? closed : open).add(rollups, { every, ...windowRow(series, window) });
      }
    });

    const recent = stored?.recent ?? NO_POINTS;
    if (kept.some(({ length }) => length > 0)) {
      staying.push({ id, dimensionHash, kept, recent: extendPoints(recent, points, RECENT_WINDOWS), announced });
    }
    const known = extendPoints(pasts.get(id) ?? recent, points, 2 * CHARTED.windows);
    charted.push({ id, points: inChartedSpan(known, drop, marked) });
    if (charted.length >= 20 * CHARTED.series) charted = mostNotable(charted);
    await Promise.all([open.flush("full"), closed.flush("full")]);
  }

  const [key] = await Promise.all([
    staying.length > 0 ? saveObject(objects, `${prefix}-series`, staying) : undefined,
    open.flush("all"),
    closed.flush("all"),
  ]);
  return {
    ...touched,
    page: { key, series: staying.length, watermark: marked.watermark, open: open.segments },
    closed: closed.segments,
    charted: mostNotable(charted),
    strong: strongest(strong, MOST_STRONG_TRENDS),
  };
}
