// What a fleet shows that one series cannot: how heavy the noise's tail is, that series come and go, and that the last
// step of the input is unfinished.

import { group } from "d3-array";
import { WEEK } from "../../core/duration.ts";
import { raised } from "../../math/power.ts";
import { firstAtLeast, indices, sum } from "../../math/statistics.ts";
import type { Anomaly } from "./anomaly.ts";
import { FLEET, OUTAGES, SCORE } from "./parameters.ts";

/** How much of one metric was watched. Whole numbers, so that they add up alike in any order. */
export interface Exposure {
  series: number;
  seconds: number;
  /** When each series began that began late. */
  births: number[];
}

/** Below the listed ratio, but ahead of mere noise. */
const WEAK = { ratio: 1, deviations: 2 };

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

/** Spikes and dips of a point or two, of several and of more. Changes of the level or the noise have other causes. */
const CLASSES = ["blip", "short", "long", "lasting", "erratic"] as const;

function classOf({ kind, isBrief, start, end, step, formerLevel }: Anomaly): (typeof CLASSES)[number] | undefined {
  if (kind === "silent" || kind === "stuck") return undefined;
  if (kind === "erratic") return kind;
  if (formerLevel !== undefined) return "lasting";
  return isBrief ? "blip" : end - start < FLEET.longFrom * step ? "short" : "long";
}

/** The ratio that an anomaly must reach to be more than noise, given those that came alone in its metric. */
export function noiseReach(lone: readonly Anomaly[], { series, seconds }: Exposure): (anomaly: Anomaly) => number {
  // Daily and slower series are allowed no more false alarms than if each were a few weeks long.
  const allowed = Math.max(FLEET.leastFalseAlarms, FLEET.falseAlarms * Math.min((1000 * seconds) / WEEK, 8 * series));
  const byClass = group(series < FLEET.leastSeries ? [] : lone, classOf);
  const [blip, short, long, lasting, erratic] = CLASSES.map((name) =>
    Math.max(SCORE.listedRatio, tailEnd(byClass.get(name)?.map(({ ratio }) => ratio) ?? [], allowed)),
  );
  // Noise that makes long events makes shorter ones as easily.
  const reaches = { blip: Math.max(blip, short, long), short: Math.max(short, long), long, lasting, erratic };
  return (anomaly) => {
    const name = classOf(anomaly);
    return name ? reaches[name] : SCORE.listedRatio;
  };
}

/**
 * Where a Pareto tail leaves only `allowed` of the ratios beyond it. It is fitted to the weakest alone, by how their count
 * falls from one band to the next, so that real events, which lie far beyond, do not hide one another.
 */
function tailEnd(ratios: number[], allowed: number): number {
  const band = SCORE.listedRatio;
  const counts = indices(FLEET.bands).map(
    (i) => ratios.filter((ratio) => Math.ceil(Math.log(ratio) / Math.log(band)) === i + 1).length,
  );
  // Noise gets no commoner as it gets larger, so a band that holds far more than the one below holds real events.
  for (let i = 1; i < counts.length; i++) counts[i] = Math.min(counts[i], band * counts[i - 1]);
  const [lower, upper] = [sum(counts.slice(0, -1)), sum(counts.slice(1))];
  const fall = Math.min(FLEET.slowestFall, (upper + FLEET.priorCount * FLEET.priorFall) / (lower + FLEET.priorCount));
  const fitted = raised(counts[0] / (1 - fall) / allowed, Math.log(band) / -Math.log(fall));
  // However heavy the tail, what is far beyond nearly all of it is news.
  return Math.min(fitted, FLEET.farBeyond * (ratios.sort((a, b) => b - a)[FLEET.nearlyAll] ?? 1));
}
