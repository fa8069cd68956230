import { parseDuration } from "../../../core/duration.ts";
import { loadObject, saveObject } from "../../../engine/incremental/heads.ts";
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
import { PAST, pointsToKeep } from "../statistics/past.ts";
import { decodePoints, encodePoints, extendPoints, type Point, type Points } from "../statistics/points.ts";
import { decodeWindows, type SeriesName } from "../statistics/series.ts";
import { STRONG_SCORE } from "../statistics/trend.ts";
import { mergeWindows, updateSeries } from "../statistics/update.ts";
import { rollups, trends, windows } from "../tables.ts";
import { DROP, type Drop } from "./drop.ts";
import { MARKED, type Marked } from "./mark.ts";
import { windowRow } from "./rows.ts";
import { rulesOf } from "./rules.ts";
import { SegmentWriter } from "./segments.ts";
import { SKETCHES } from "./sketch.ts";
import { dropPrefix, type Page, pageOf, type Segment, type StoredSeries } from "./state.ts";

export interface Merged {
  readonly page: Page;
  readonly closed: readonly Segment[];
  /** How many got events. */
  readonly series: number;
  readonly windows: number;
  /** Of those windows, how many could have had a strong trend. */
  readonly tested: number;
  readonly charted: readonly Charted[];
  readonly strong: readonly StrongTrend[];
}

/** By page. Only for the pages that `isRewritten`. */
export const MERGED = new Slot<Merged>("merged");

export const MOST_STRONG_TRENDS = 100;

export function isRewritten(page: number, { head }: Drop, { sketches }: Marked): boolean {
  return sketches[page].length > 0 || head?.state.pages.length !== sketches.length;
}

/** Of a series' points, those in the span that the report shows. */
export function inChartedSpan(
  points: readonly Point[],
  { settings }: Drop,
  { progress: { frontier } }: Marked,
): Points {
  const from = frontier - CHARTED.windows * parseDuration(settings.every);
  const shown = Number.isFinite(frontier) ? points.filter(({ start }) => start >= from && start <= frontier) : points;
  return encodePoints(shown.slice(-CHARTED.windows - 1));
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
    SKETCHES.at(split).at(spill).get(objects, state, range),
  );
  for (const { id, dimensionHash, windows: added } of sections.flat()) {
    if (!all.has(id)) all.set(id, { id, dimensionHash, before: watermark, added: [] });
    all.get(id)?.added.push(added);
  }
  return [...all.values()].sort((a, b) => (a.id < b.id ? -1 : 1));
}

/** Adds a drop's sketches to one page, and writes the rows of its windows that were open or are new. */
export async function merge(state: RunState, page: number, { objects }: Stores): Promise<void> {
  const [drop, marked] = await Promise.all([DROP.get(objects, state), MARKED.get(objects, state)]);
  if (!isRewritten(page, drop, marked)) return;
  const { head, settings } = drop;
  const rules = rulesOf(settings);
  const prefix = dropPrefix(state) + numbered(page);
  const [open, closed] = ["open", "closed"].map((kind) => new SegmentWriter(objects, state, `${prefix}-${kind}`));
  const overview = head && (await loadObject<Overview>(objects, head.state.overview));
  const pasts = new Map(overview?.charted.map(({ id, points }) => [id, points]));
  const staying: StoredSeries[] = [];
  const touched = { series: 0, windows: 0, tested: 0 };
  let charted: Charted[] = [];
  const strong: StrongTrend[] = [];

  for (const series of await gather(state, page, drop, marked, objects)) {
    const { id, dimensionHash, stored, before } = series;
    const added = mergeWindows(series.added.flatMap(decodeWindows), rules.calendars[0]);
    touched.series += Number(added.length > 0);
    touched.windows += added.length;
    const recent = decodePoints(stored?.recent);
    const { kept, revised, isNeeded } = updateSeries(stored?.kept ?? [], recent, added, rules, {
      before,
      after: marked.watermark,
    });
    const starts = new Set(added.map(({ start }) => start));
    touched.tested += revised[0].filter(({ start, trend }) => starts.has(start) && trend?.couldBeStrong).length;

    const announced: number[] = [];
    const points = revised[0].map((window) => {
      const { start, trend } = window;
      const [writer, row] = [window.closed ? closed : open, windowRow(series, window)];
      writer.add(windows, row);
      if (trend) writer.add(trends, { series_id: id, window_start: start, ...trend });
      const wasAnnounced = stored?.announced.includes(start);
      const isStrong = trend !== undefined && Math.abs(trend.score) >= STRONG_SCORE;
      if (isStrong && !wasAnnounced) {
        const { baseline, delta, score } = trend;
        strong.push({ seriesId: id, start, baseline, delta, score, direction: score > 0 ? "up" : "down" });
      }
      if ((isStrong || wasAnnounced) && !window.closed) announced.push(start);
      const { samples, p25, p50, p75, p95, p99 } = row;
      return { start, samples, p25, p50, p75, p95, p99, score: trend?.score ?? Number.NaN };
    });
    settings.rollup?.forEach((every, i) => {
      for (const window of revised[i + 1]) {
        (window.closed ? closed : open).add(rollups, { every, ...windowRow(series, window) });
      }
    });

    const most = PAST.most + revised[0].filter((window) => !window.closed).length;
    const lasting = encodePoints(pointsToKeep(extendPoints(recent, points), most, marked.watermark));
    if (isNeeded) staying.push({ id, dimensionHash, kept, recent: lasting, announced });
    const known = pasts.has(id) ? decodePoints(pasts.get(id)) : recent.slice(-PAST.most);
    charted.push({ id, points: inChartedSpan(extendPoints(known, points), drop, marked) });
    if (charted.length >= 20 * CHARTED.series) charted = mostNotable(charted);
    await Promise.all([open.flush("full"), closed.flush("full")]);
  }

  const [key] = await Promise.all([
    staying.length > 0 ? saveObject(objects, `${prefix}-series`, staying) : undefined,
    open.flush("all"),
    closed.flush("all"),
  ]);
  await MERGED.at(page).put(objects, state, {
    ...touched,
    page: { key, series: staying.length, watermark: marked.watermark, open: open.segments },
    closed: closed.segments,
    charted: mostNotable(charted),
    strong: strongest(strong).slice(0, MOST_STRONG_TRENDS),
  });
}
