import { ascending } from "d3-array";
import { sum } from "../../../math/statistics.ts";
import { decodePoints, encodePoints, fieldOf, type Point, type Points } from "./points.ts";
import { FLAGGED_SCORE, type Trend } from "./trend.ts";

/** How many series the report charts, and over how many windows. */
export const CHARTED = { series: 12, windows: 576 };

export interface Charted {
  readonly id: string;
  readonly points: Points;
}

export interface StrongTrend extends Trend {
  readonly seriesId: string;
  readonly start: number;
}

/** All that the report shows. Its size is bounded, so the report costs the same after any number of drops. */
export interface Overview {
  readonly charted: Charted[];
  /** Newest first. */
  readonly strong: StrongTrend[];
}

/** A series as it was charted, brought up to date with its newer points and the job's frontier. */
export function extendChart(chart: Charted, newer: readonly Point[], frontier: number, every: number): Charted {
  const points = [...decodePoints(chart.points).filter(({ start }) => !(start >= newer[0]?.start)), ...newer];
  const isShown = ({ start }: Point): boolean =>
    !Number.isFinite(frontier) || (start >= frontier - CHARTED.windows * every && start <= frontier);
  return { id: chart.id, points: encodePoints(points.filter(isShown).slice(-CHARTED.windows - 1)) };
}

/** The series with the strongest flagged trends, and then the busiest. */
export function mostNotable(series: readonly Charted[]): Charted[] {
  return series
    .filter(({ points }) => points.length > 0)
    .map((charted) => {
      const flagged = fieldOf(charted.points, "score").filter((score) => Math.abs(score) >= FLAGGED_SCORE);
      const events = sum(fieldOf(charted.points, "samples"));
      return { charted, strength: Math.max(0, ...flagged.map(Math.abs)), events };
    })
    .sort((a, b) => b.strength - a.strength || b.events - a.events || ascending(a.charted.id, b.charted.id))
    .slice(0, CHARTED.series)
    .map(({ charted }) => charted);
}

/** A result lists no more strong trends than this. */
const MOST_STRONG = 100;

export function strongest(trends: readonly StrongTrend[]): StrongTrend[] {
  return trends
    .toSorted((a, b) => Math.abs(b.score) - Math.abs(a.score) || b.start - a.start || ascending(a.seriesId, b.seriesId))
    .slice(0, MOST_STRONG);
}
