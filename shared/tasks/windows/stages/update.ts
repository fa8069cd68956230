// What a drop makes of one series: the rows of its windows that were open or are new, and what it keeps for the next.

import { groups } from "d3-array";
import type { Calendar } from "../../../series/calendar.ts";
import type { Row } from "../../../tables/table.ts";
import { histogram, mergeDistributions, percentile } from "../statistics/distribution.ts";
import { meanAndVariance } from "../statistics/exact.ts";
import type { StrongTrend } from "../statistics/overview.ts";
import { pointsToKeep, recentAt } from "../statistics/past.ts";
import { decodePoints, encodePoints, type Point } from "../statistics/points.ts";
import { decodeWindows, encodeWindows, type SeriesName, type Window } from "../statistics/series.ts";
import { STRONG_SCORE, trendOf } from "../statistics/trend.ts";
import { rollups, trends, windows } from "../tables.ts";
import type { Rules } from "./rules.ts";
import type { SegmentWriter } from "./segments.ts";
import type { StoredSeries } from "./state.ts";

export interface Pending extends SeriesName, Omit<Partial<StoredSeries>, keyof SeriesName> {
  /** The watermark of the page that it was stored in. */
  readonly before: number;
  /** The drop's windows, encoded. */
  readonly added: Float64Array[];
}

export interface Update {
  /** None if no later drop can need anything of the series. */
  readonly stored?: StoredSeries;
  /** Its last closed windows, and then those that were open or are new. */
  readonly points: readonly Point[];
  /** How many windows got events, and how many of those could have had a strong trend. */
  readonly windows: number;
  readonly tested: number;
  /** Those that have not been announced before. */
  readonly strong: readonly StrongTrend[];
}

/** Adds a drop's windows to those that a series kept, as the watermark moves on to `after`. */
export function updateSeries(series: Pending, rules: Rules, after: number, [open, closed]: SegmentWriter[]): Update {
  const { id, dimensionHash, before } = series;
  const [calendar] = rules.calendars;
  const writerFor = (end: number): SegmentWriter => (end <= after ? closed : open);
  const added = mergeWindows(series.added.flatMap(decodeWindows), calendar);
  const levels = rules.calendars.map((own, i) => mergeWindows([...decodeWindows(series.kept?.[i]), ...added], own));
  const points = decodePoints(series.recent).filter(({ start }) => calendar.endOf(start) <= before);
  const starts = new Set(added.map(({ start }) => start));
  const firstShown = points.length - recentAt(before, points, rules).length;
  const [announced, strong]: [number[], StrongTrend[]] = [[], []];
  let tested = 0;

  for (const [i, window] of levels[0].entries()) {
    const [{ start }, end] = [window, calendar.endOf(window.start)];
    if (end <= before) continue;
    const from = stepBack(calendar, start, rules.trend);
    const earlier = levels[0].slice(Math.max(0, i - rules.trend), i).filter((one) => one.start >= from);
    const trend = trendOf(window, earlier, points, rules);
    const row = windowRow(series, window, end);
    const { samples, p25, p50, p75, p95, p99 } = row;
    writerFor(end).add(windows, row);
    points.push({ start, samples, p25, p50, p75, p95, p99, score: trend?.score ?? Number.NaN });
    if (!trend) continue;

    const { baseline, delta, score, direction, couldBeStrong } = trend;
    writerFor(end).add(trends, { series_id: id, window_start: start, baseline, delta, score, direction });
    if (couldBeStrong && starts.has(start)) tested++;
    const [isStrong, wasAnnounced] = [Math.abs(score) >= STRONG_SCORE, series.announced?.includes(start)];
    if (isStrong && !wasAnnounced)
      strong.push({ seriesId: id, start, baseline, delta, score, direction: score > 0 ? "up" : "down" });
    if ((isStrong || wasAnnounced) && end > after) announced.push(start);
  }
  for (const [i, every] of rules.rollup.entries()) {
    for (const window of levels[i + 1]) {
      const end = rules.calendars[i + 1].endOf(window.start);
      if (end > before) writerFor(end).add(rollups, windowRow(series, window, end, every));
    }
  }

  const kept = levels.map((all, i) => {
    const from = stepBack(rules.calendars[i], after, i === 0 ? rules.trend : 0);
    return encodeWindows(all.filter(({ start }) => start >= from));
  });
  const recent = encodePoints(pointsToKeep(points, stepBack(calendar, after, 0), rules));
  const isNeeded = [recent, ...kept].some(({ length }) => length > 0);
  const stored = isNeeded ? { id, dimensionHash, kept, recent, announced } : undefined;
  return { stored, points: points.slice(firstShown), windows: added.length, tested, strong };
}

/** Merges the windows that begin in the same period of a calendar, and puts them in order. */
function mergeWindows(all: readonly Window[], calendar: Calendar): Window[] {
  return groups(all, ({ start }) => calendar.startOf(start))
    .map(([start, some]) => ({ start, distribution: mergeDistributions(some.map((one) => one.distribution)) }))
    .sort((a, b) => a.start - b.start);
}

/** The start of the period that lies `steps` before the one with this instant. */
function stepBack(calendar: Calendar, instant: number, steps: number): number {
  if (!Number.isFinite(instant)) return instant;
  let start = calendar.startOf(instant);
  for (let step = 0; step < steps; step++) start = calendar.startOf(start - 1);
  return start;
}

type WindowRow = Row<typeof rollups> & Omit<Point, "start" | "score">;

function windowRow({ id, dimensionHash }: SeriesName, window: Window, end: number, every?: string): WindowRow {
  const { start, distribution } = window;
  const { count, min, max, sum, squares } = distribution;
  const { mean, variance } = meanAndVariance(count, sum, squares);
  return {
    every,
    series_id: id,
    dimension_hash: dimensionHash,
    window_start: start,
    window_end: end,
    samples: count,
    min,
    p25: percentile(distribution, 25),
    p50: percentile(distribution, 50),
    p75: percentile(distribution, 75),
    p90: percentile(distribution, 90),
    p95: percentile(distribution, 95),
    p99: percentile(distribution, 99),
    max,
    mean,
    stddev: Math.sqrt(variance),
    variance,
    histogram: JSON.stringify(histogram(distribution)),
  };
}
