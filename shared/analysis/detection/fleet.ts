// What a fleet shows that one series cannot: how heavy the noise's tail is, that series come and go, and that the last
// step of the input is unfinished.

import { group } from "d3-array";
import { WEEK } from "../../core/duration.ts";
import { raised } from "../../math/power.ts";
import { firstAtLeast } from "../../math/statistics.ts";
import type { Anomaly } from "./anomaly.ts";
import { FLEET, OUTAGES, SCORE, TRANSIENTS } from "./parameters.ts";

/** How much of one metric was watched. Whole numbers, so that they add up alike in any order. */
export interface Exposure {
  series: number;
  seconds: number;
  /** When each series began that began late. */
  births: number[];
}

/** Below the listed ratio, but ahead of mere noise. */
const WEAK = { ratio: 1, deviations: 2 };

const isBrief = (anomaly: Anomaly): boolean => anomaly.isBrief === true;

/** Of one metric's anomalies, those that are no artefact of how the input ends, or of how its series come and go. */
export function withoutArtefacts<T extends Anomaly>(
  anomalies: readonly T[],
  { series, births }: Exposure,
  seriesInInput: number,
): T[] {
  const isLastStep = ({ kind, ongoing, start, end }: Anomaly): boolean => kind === "dip" && ongoing && start === end;
  const isEnd = ({ kind, ongoing }: Anomaly): boolean => kind === "silent" && ongoing;
  const isUnfinished = 2 * anomalies.filter(isLastStep).length >= series;
  // A few series that run on later do not make all the others silent.
  const mostEndEarly = anomalies.filter(isEnd).length > 0.9 * Math.max(series, FLEET.leastSeries);
  const successors = births.toSorted((a, b) => a - b);
  const isReplaced = ({ start, step }: Anomaly): boolean => {
    const reach = Math.max(OUTAGES.handover, OUTAGES.gap * step);
    const at = firstAtLeast(successors, start - reach);
    return successors[at] <= start + reach && successors.splice(at, 1).length > 0;
  };
  const kept = anomalies.filter(
    (one) => !(isLastStep(one) ? isUnfinished : isEnd(one) && (mostEndEarly || isReplaced(one))),
  );
  const starts = new Set(
    kept.flatMap(({ kind, ratio, start }) => (kind === "silent" && ratio >= SCORE.listedRatio ? start : [])),
  );
  // A hole in the only series may be a hole in the export.
  const gapsAreUsual = starts.size > Math.max(FLEET.leastSeries, FLEET.comingAndGoing * series) || seriesInInput === 1;
  return kept.map((one) => (gapsAreUsual && one.kind === "silent" ? { ...one, ...WEAK } : one));
}

/**
 * The ratio that an anomaly must reach to be more than noise, given those that came alone in its metric. A generalised
 * Pareto tail is drawn through the ratio that most series reach, out to the rate of false alarms that is allowed.
 */
export function noiseReach(lone: readonly Anomaly[], { series, seconds }: Exposure): (anomaly: Anomaly) => number {
  // Daily and slower series are allowed no more false alarms than if each were a few weeks long.
  const allowed = FLEET.falseAlarms * Math.min((1000 * seconds) / WEEK, 8 * series);
 const start = TRANSIENTS.excursion / TRANSIENTS.ceiling;
  const byLength = group(
    lone.filter(({ ratio, kind }) => ratio > 1 && (kind === "spike" || kind === "dip")),
    isBrief,
  );
  const [long, brief] = [false, true].map((length) => {
    const ratios = Float64Array.from(byLength.get(length) ?? [], ({ ratio }) => ratio)
      .sort()
      .reverse();
    const rank = Math.min(ratios.length, Math.max(FLEET.leastRank, Math.round(FLEET.rank * series)));
    if (rank === 0 || series < FLEET.leastSeries) return SCORE.listedRatio;
    return Math.max(
      SCORE.listedRatio,
      start + ((ratios[rank] ?? 1) - start) * raised(rank / allowed, 1 / FLEET.tailIndex),
    );
  });

  return (anomaly) => {
    if (["silent", "stuck", "erratic"].includes(anomaly.kind)) return SCORE.listedRatio;
    return isBrief(anomaly) ? Math.max(brief, Math.min(FLEET.plain, long)) : Math.min(FLEET.plain, long);
  };
}
