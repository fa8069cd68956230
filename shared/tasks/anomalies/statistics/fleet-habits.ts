// What is rare for one series may be usual for its fleet, which also gives noise many more chances to look like news.

import { WEEK } from "../../../core/duration.ts";
import { raised } from "../../../math/power.ts";
import { DEFAULT_MIN_SCORE } from "../settings.ts";
import { type Anomaly, directionOf, NOISE_CEILING, ratioOf, scoreOf } from "./anomaly.ts";

/** How much of one metric was watched. Whole numbers, so that they add up alike in any order. */
export interface Exposure {
  series: number;
  seconds: number;
}

export const LEAST_SERIES = 5;
/** Under the default threshold, but ahead of mere noise. */
const WEAK_SCORE = 0.7 * DEFAULT_MIN_SCORE;
/** How often noise alone may be listed, for each series and week. */
const FALSE_ALARM_RATE = 0.001;
/** Normal noise reaches this many deviations all the time, so a tail is what lies beyond. */
const TAIL_START = 2.5;
/** That of Student's t with three degrees of freedom, about the heaviest whose variance is finite. */
const TAIL_INDEX = 3;

const MOST_MARKDOWN = 2.5;

/** The value of this rank, counted from 0 for the highest. */
const ranked = (values: readonly number[], rank: number): number =>
  new Float64Array(values).sort().at(-1 - Math.round(rank)) ?? 0;

/** How many deviations a lone point must lie out to be more than noise: a Pareto tail from what most series reach. */
function noiseReach(anomalies: readonly Anomaly[], { series, seconds }: Exposure): number {
  // A rank above the number of series, so that one real spike in every series is not taken for noise.
  const blips = anomalies.map(({ blip }) => blip).filter((blip) => blip > NOISE_CEILING);
  const rank = Math.min(1.25 * series, blips.length);
  if (rank === 0) return 0;
  const common = Math.max(NOISE_CEILING, ranked(blips, rank));
  // Daily and slower series are allowed no more false alarms than if each were a few weeks long.
  const weeks = Math.min((1000 * seconds) / WEEK, 8 * series);
  return TAIL_START + (common - TAIL_START) * raised(rank / (FALSE_ALARM_RATE * weeks), 1 / TAIL_INDEX);
}

/** The same for normal noise, which even a lone series must be allowed: the shorter its step, the more chances it has. */
const normalReach = (step: number): number => Math.sqrt(2 * Math.log(Math.max(1, WEEK / step / FALSE_ALARM_RATE)));

/** What to divide ratios by, so that it takes twice what one series in four reaches to be listed. It is capped, for a fleet in which that many did fail. */
function markdownOf(anomalies: readonly Anomaly[], { series }: Exposure): number {
  const common = ranked(
    anomalies.filter(({ kind }) => directionOf(kind) !== 0).map(({ score }) => score),
    Math.max(3, series / 4),
  );
  return Math.min(MOST_MARKDOWN, (2 * Math.max(1, ratioOf(common))) / ratioOf(DEFAULT_MIN_SCORE));
}

/** Marks down the scores of one metric's anomalies. Their evidence stays, so many at once are still an incident. */
export function discountHabits<T extends Anomaly>(
  anomalies: readonly T[],
  exposure: Exposure,
  seriesInInput: number,
): T[] {
  const { series } = exposure;
  const [fleetReach, markdown] =
    series < LEAST_SERIES ? [0, 1] : [noiseReach(anomalies, exposure), markdownOf(anomalies, exposure)];
  const silences = anomalies.filter(({ kind, score }) => kind === "silent" && score >= DEFAULT_MIN_SCORE);
  // Series come and go at many different times. Or there is only one, and a hole in it may be a hole in the export.
  const gapsAreUsual =
    new Set(silences.map(({ start }) => start)).size > Math.max(4, series / 8) || seriesInInput === 1;
  // A few series that run on later do not make all the others silent.
  const mostEndEarly = silences.filter(({ ongoing }) => ongoing).length > 0.9 * Math.max(series, LEAST_SERIES);
  const kept = anomalies.filter(({ kind, ongoing }) => !(kind === "silent" && ongoing && mostEndEarly));
  return kept.map((anomaly) => {
    const { kind, score, blip, step } = anomaly;
    if (kind === "silent" && gapsAreUsual) return { ...anomaly, score: Math.min(score, WEAK_SCORE), evidence: 0.5 };
    if (directionOf(kind) === 0) return anomaly;
    const reach = Math.max(fleetReach, normalReach(step));
    const marked = scoreOf(ratioOf(score) / markdown);
    return {
      ...anomaly,
      score: blip > 0 && blip < reach ? Math.min(marked, (DEFAULT_MIN_SCORE * blip) / reach) : marked,
    };
  });
}
