import { indices, sum } from "../../../math/statistics.ts";
import type { Points } from "../../../series/chunk.ts";
import type { Level } from "./levels.ts";

export interface LevelledSeries {
  readonly id: string;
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
const CHART_POINTS = 400;

/** Idle, normal and peak where there are three; otherwise the number in the table. */
export function levelName(level: number, count: number): string {
  return count === 3 ? ["idle", "normal", "peak"][level] : `level ${level}`;
}

function busiestOf(series: readonly LevelledSeries[]): LevelledSeries[] {
  const peakShare = ({ levels }: LevelledSeries): number => levels[levels.length - 1].share;
  return series
    .toSorted((a, b) => b.levels.length - a.levels.length || peakShare(b) - peakShare(a) || (a.id < b.id ? -1 : 1))
    .slice(0, KEPT);
}

/** Keeps the least and the greatest point of each stretch, since a mean would hide the peaks. */
function thinned({ times, values }: Points): Points {
  const width = Math.ceil((2 * values.length) / CHART_POINTS);
  const kept = indices(Math.ceil(values.length / width)).flatMap((stretch) => {
    let [least, greatest] = [stretch * width, stretch * width];
    for (let i = least; i < Math.min(values.length, (stretch + 1) * width); i++) {
      if (values[i] < values[least]) least = i;
      if (values[i] >= values[greatest]) greatest = i;
    }
    return least === greatest ? [least] : [Math.min(least, greatest), Math.max(least, greatest)];
  });
  return { times: Float64Array.from(kept, (i) => times[i]), values: Float64Array.from(kept, (i) => values[i]) };
}

export function summarizeLevels(series: readonly LevelledSeries[], k: number): LevelSummary {
  const complete = series.filter(({ levels }) => levels.length === k);
  return {
    complete: complete.length,
    shares: indices(k).map((level) => sum(complete.map(({ levels }) => levels[level].share))),
    busiest: busiestOf(series).map((one) => ({ ...one, track: thinned(one.track) })),
  };
}

export function mergeLevelSummaries(a: LevelSummary, b: LevelSummary): LevelSummary {
  return {
    complete: a.complete + b.complete,
    shares: a.shares.map((share, level) => share + b.shares[level]),
    busiest: busiestOf([...a.busiest, ...b.busiest]),
  };
}
