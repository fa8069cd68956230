import { indices, sum } from "../../../math/statistics.ts";
import type { Points } from "../../../series/chunk.ts";
import { thinnedCurves } from "../../thinned.ts";
import type { Level } from "./levels.ts";

export interface LevelledSeries {
  readonly id: string;
  /** As it is written for people. */
  readonly name: string;
  readonly unit: string;
  readonly track: Points;
  readonly levels: readonly Level[];
}

/** What a report needs of any number of series. Summaries merge. */
export interface LevelSummary {
  /** How many series have all k levels, and for each level the sum of their shares. */
  readonly complete: number;
  readonly shares: readonly number[];
  /** Those longest at their highest level, with tracks thinned for a chart. */
  readonly busiest: readonly LevelledSeries[];
}

const KEPT = 24;
const STRETCHES = 200;

/** By height alone, since any of them may be the usual one. Beyond three, the number in the table. */
export function levelName(level: number, count: number): string {
  return count === 3 ? ["low", "middle", "high"][level] : `level ${level}`;
}

function busiestOf(series: readonly LevelledSeries[]): LevelledSeries[] {
  const peakShare = ({ levels }: LevelledSeries): number => levels[levels.length - 1].share;
  return series
    .toSorted((a, b) => b.levels.length - a.levels.length || peakShare(b) - peakShare(a) || (a.id < b.id ? -1 : 1))
    .slice(0, KEPT);
}

export function summarizeLevels(series: readonly LevelledSeries[], k: number): LevelSummary {
  const complete = series.filter(({ levels }) => levels.length === k);
  return {
    complete: complete.length,
    shares: indices(k).map((level) => sum(complete.map(({ levels }) => levels[level].share))),
    busiest: busiestOf(series).map((one) => ({ ...one, track: thinnedCurves(one.track, STRETCHES) })),
  };
}

export function mergeLevelSummaries(a: LevelSummary, b: LevelSummary): LevelSummary {
  return {
    complete: a.complete + b.complete,
    shares: a.shares.map((share, level) => share + b.shares[level]),
    busiest: busiestOf([...a.busiest, ...b.busiest]),
  };
}
