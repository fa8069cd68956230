import { ascending } from "d3-array";
import { sum } from "../../../math/statistics.ts";
import { fieldOf, type Points } from "./points.ts";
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
  readonly charted: readonly Charted[];
  /** Newest first. */
  readonly strong: readonly StrongTrend[];
}

/** The series with the strongest flagged trends, and then the busiest. */
export function mostNotable(series: readonly Charted[]): Charted[] {
  return series
    .filter(({ points }) => points.length > 0)
    .map((charted) => {
      const flagged = fieldOf(charted.points, "score")
        .map(Math.abs)
        .filter((size) => size >= FLAGGED_SCORE);
      return { charted, strength: Math.max(0, ...flagged), events: sum(fieldOf(charted.points, "samples")) };
    })
    .sort((a, b) => b.strength - a.strength || b.events - a.events || ascending(a.charted.id, b.charted.id))
    .slice(0, CHARTED.series)
    .map(({ charted }) => charted);
}

export function strongest(trends: readonly StrongTrend[]): StrongTrend[] {
  return trends.toSorted(
    (a, b) => Math.abs(b.score) - Math.abs(a.score) || b.start - a.start || ascending(a.seriesId, b.seriesId),
  );
}
