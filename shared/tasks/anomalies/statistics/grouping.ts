// Which anomalies belong together, and what they score together.

import { DAY, HOUR, MINUTE, WEEK } from "../../../core/duration.ts";
import { indices, sum } from "../../../math/statistics.ts";
import { DEFAULT_MIN_SCORE } from "../settings.ts";
import { type Anomaly, NEARBY_CYCLES } from "./anomaly.ts";
import { firstAtLeast } from "./arrays.ts";

export interface Groupable extends Anomaly {
  readonly seriesId: string;
  /** What the series is a measurement of, such as a host. Empty if that is not known. */
  readonly entity: string;
}

/** How far from an anomaly's start another may start, and still start with it. A long event has a blurred start. */
function reachOf({ start, end, step }: Anomaly): number {
  return Math.max(1.1 * step, 2 * MINUTE, Math.min((end - start) / 2, 6 * step));
}

/** Finds items by when they start. */
class Timeline {
  readonly #order: number[];
  readonly #starts: Float64Array;

  constructor(starts: readonly number[]) {
    this.#order = indices(starts.length).sort((a, b) => starts[a] - starts[b]);
    this.#starts = Float64Array.from(this.#order, (i) => starts[i]);
  }

  /** The positions of those that start from `from` to `to`, in ascending order. */
  between(from: number, to: number): number[] {
    return this.#order
      .slice(firstAtLeast(this.#starts, from), firstAtLeast(this.#starts, to + 1))
      .sort((a, b) => a - b);
  }
}

/** The log of the chance that a Poisson count with this mean reaches `count`, by Chernoff's bound. */
function logChance(count: number, mean: number): number {
  return count <= mean ? 0 : count - mean - count * Math.log(count / mean);
}

/** How many bursts that are mere chance to put up with, for each that is real. */
const FALSE_BURSTS = 0.05;
/** A burst has at least this many times the usual count. */
const LEAST_EXCESS = 3;
const JOLT = 5 * MINUTE;
/** The windows before a burst that give the local rate. */
const WINDOWS_BEFORE = 6;

/**
 * A scan for bursts. Strongest first, each free anomaly gathers those that start with it. The strongest few of them are
 * a burst if so many, so strong, would start together by chance fewer than `allowed` times in the whole input. Members
 * gather no others, so bursts cannot chain.
 */
function findBursts(ranked: readonly Groupable[], timeline: Timeline, span: number, allowed: number): number[][] {
  const taken = new Uint8Array(ranked.length);
  const quietWindows = new Set<string>();
  const bursts: number[][] = [];
  for (const [seed, anomaly] of ranked.entries()) {
    if (taken[seed]) continue;
    const { start, step } = anomaly;
    const reach = reachOf(anomaly);
    const window = `${Math.round(start / step)} ${Math.round(reach / step)} ${step}`;
    if (quietWindows.has(window)) continue;

    const seen = new Set<string>();
    const near = timeline
      .between(start - reach, start + reach)
      .filter((i) => i >= seed && !taken[i] && !seen.has(ranked[i].seriesId) && seen.add(ranked[i].seriesId));
    const width = 2 * reach + step;
    const before = timeline.between(start - reach - WINDOWS_BEFORE * width, start - reach - 1);
    let [size, best] = [0, Math.log(allowed)];
    for (let others = 1; others < near.length; others++) {
      // An anomaly's position is the number that are stronger, which gives the rate of those as strong.
      const rivals = near[others] - others + 1;
      const mean = (rivals * width) / span;
      const chance = logChance(others, mean) + Math.log(rivals);
      // Noise grows in busy hours, so the count must also stand out from the time just before.
      const localMean = firstAtLeast(before, near[others]) / WINDOWS_BEFORE;
      if (chance < best && others > LEAST_EXCESS * Math.max(mean, localMean)) [size, best] = [others + 1, chance];
    }
    if (size === 0) quietWindows.add(window);
    else bursts.push(near.slice(0, size));
    for (const member of near.slice(0, size)) taken[member] = 1;
  }
  return bursts;
}

/** For each of descending `evidence`, the root of the sum of all squares, none counting for more than its own. */
function jointScores(evidence: readonly number[]): number[] {
  // One strong anomaly does not make a crowd of whatever came with it.
  const capped = evidence.with(0, Math.min(evidence[0], 1.5 * evidence[1]));
  const joint = capped.map(() => 0);
  for (let i = capped.length - 1, weaker = 0; i >= 0; weaker += capped[i] * capped[i], i--) {
    joint[i] = Math.sqrt(weaker + (i + 1) * capped[i] * capped[i]);
  }
  return joint;
}

/** Whether as many, about as strong, come near this time on other days: as in a busy hour, or with a job whose start varies. */
function isRoutine(burst: readonly Groupable[], ranked: readonly Groupable[], timeline: Timeline): boolean {
  const [{ start, end, step, entity }] = burst;
  // Those who run servers label such a jolt of one machine's metrics as a fault, even if it comes daily.
  if (end - start + step < JOLT && burst.every((member) => member.entity === entity)) return false;
  const [cycle, slack] = step < DAY ? [DAY, Math.max(HOUR, step)] : [WEEK, 0];
  const weightOf = (members: readonly Groupable[]): number =>
    Math.sqrt(sum(members.map(({ evidence }) => evidence * evidence)));
  const weight = weightOf(burst);
  const repeats = NEARBY_CYCLES.filter((lag) => {
    const others = timeline.between(start + lag * cycle - slack, start + lag * cycle + slack).slice(0, burst.length);
    return 2 * others.length > burst.length && 1.5 * weightOf(others.map((i) => ranked[i])) >= weight;
  });
  return repeats.length >= 3;
}

/** The members with the scores that their company gives them. */
function scoreTogether<T extends Groupable>(burst: readonly T[], share: number, isRoutine: boolean): T[] {
  // A fault of nearly everything counts up to double.
  const breadth = 1 + share * share;
  const joint = jointScores(burst.map(({ evidence }) => breadth * evidence));
  // Routines stay just under the default threshold, and keep their order there.
  const factor = isRoutine ? Math.min(1, (DEFAULT_MIN_SCORE - 1 / (1 + joint[0])) / joint[0]) : 1;
  return burst.map((member, i) => ({ ...member, score: Math.max(member.score, factor * joint[i]) }));
}

/**
 * Groups anomalies, given by descending evidence, from an input that lasts `span`. Each is in one group, where it comes
 * with the score that its company gives it, highest first.
 */
export function groupAnomalies<T extends Groupable>(ranked: readonly T[], span: number, series: number): T[][] {
  const timeline = new Timeline(ranked.map(({ start }) => start));
  // As in Benjamini and Hochberg's procedure: the more bursts are beyond doubt, the less doubt the rest deserve.
  const certain = findBursts(ranked, timeline, span, FALSE_BURSTS);
  const bursts = certain.length > 1 ? findBursts(ranked, timeline, span, FALSE_BURSTS * certain.length) : certain;

  const groups = bursts
    .map((members) => members.map((i) => ranked[i]))
    .map((burst) => scoreTogether(burst, burst.length / series, isRoutine(burst, ranked, timeline)));
  const grouped = new Set(bursts.flat());
  const lone = ranked.filter((_, i) => !grouped.has(i));
  return joinByEntity(groups, lone).map((group) => group.sort((a, b) => b.score - a.score));
}

/** An anomaly outside every burst joins one that starts with it on the same entity. That adds nothing to their scores. */
function joinByEntity<T extends Groupable>(bursts: T[][], lone: readonly T[]): T[][] {
  const groups = [...bursts];
  const anchors = new Map<string, { anchor: T; group: T[] }[]>();
  const addAnchor = (anchor: T, group: T[]): void => {
    if (anchor.entity === "") return;
    if (!anchors.get(anchor.entity)?.push({ anchor, group })) anchors.set(anchor.entity, [{ anchor, group }]);
  };
  for (const burst of bursts) for (const member of burst) addAnchor(member, burst);
  for (const anomaly of lone) {
    const host = anchors
      .get(anomaly.entity)
      ?.find(
        ({ anchor }) =>
          anchor.seriesId !== anomaly.seriesId && Math.abs(anchor.start - anomaly.start) <= reachOf(anchor),
      );
    if (host) host.group.push(anomaly);
    else addAnchor(anomaly, groups[groups.push([anomaly]) - 1]);
  }
  return groups;
}
