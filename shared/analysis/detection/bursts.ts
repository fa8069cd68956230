// Anomalies that start together more often than chance allows.

import { DAY } from "../../core/duration.ts";
import { firstAtLeast, orderOf, sum } from "../../math/statistics.ts";
import { cycleAt } from "../normal/clock.ts";
import { LEEWAY } from "../normal/parameters.ts";
import type { Anomaly } from "./anomaly.ts";
import { INCIDENTS } from "./parameters.ts";

export interface Groupable extends Anomaly {
  readonly seriesId: string;
  readonly metric: string;
  /** What the series is a measurement of, such as a host. Empty if that is not known. */
  readonly entity: string;
}

/** How far from an anomaly's start another may start, and still start with it. A long event has a blurred start. */
export function reachOf({ start, end, step }: Anomaly): number {
  return Math.max(1.1 * step, INCIDENTS.reach, Math.min((end - start) / 2, INCIDENTS.reachSteps * step));
}

/** Finds items by when they start. */
export class Timeline {
  readonly #order: Int32Array;
  readonly #starts: Float64Array;

  constructor(starts: readonly number[]) {
    this.#order = new Int32Array(orderOf(starts));
    this.#starts = new Float64Array(starts).sort();
  }

  /** The positions of those that start from `from` to `to`, in ascending order. */
  between(from: number, to: number): Int32Array {
    return this.#order.slice(firstAtLeast(this.#starts, from), firstAtLeast(this.#starts, to + 1)).sort();
  }
}

/** The log of the chance that a Poisson count with this mean reaches `count`, by Chernoff's bound. */
function logChance(count: number, mean: number): number {
  return count <= mean ? 0 : count - mean - count * Math.log(count / mean);
}

/**
 * A scan for bursts. Strongest first, each free anomaly gathers those that start with it. The strongest few of them are
 * a burst if so many, so strong, would rarely start together by chance anywhere in the input. Members
 * gather no others, so bursts cannot chain.
 */
function scan(
  ranked: readonly Groupable[],
  timeline: Timeline,
  span: number,
  certain: readonly number[][],
): number[][] {
  // As in Benjamini and Hochberg's procedure: the more bursts are beyond doubt, the less doubt the rest deserve.
  const allowed = Math.min(INCIDENTS.mostFalseBursts, INCIDENTS.falseBursts * Math.max(0.2, certain.length - 1));
  // The members of those are no part of the background. `background[i]` counts the others up to position i.
  const isBackground = new Uint8Array(ranked.length).fill(1);
  for (const burst of certain) for (const member of burst) isBackground[member] = 0;
  const background = new Int32Array(isBackground);
  for (let i = 1; i < background.length; i++) background[i] += background[i - 1];

  const taken = new Uint8Array(ranked.length);
  const numbers = new Map<string, number>();
  const seriesOf = ranked.map(({ seriesId }) => numbers.get(seriesId) ?? numbers.set(seriesId, numbers.size).size - 1);
  /** For each series, the last seed that gathered it. */
  const seenBy = new Int32Array(numbers.size).fill(-1);
  const quietWindows = new Set<string>();
  const bursts: number[][] = [];
  for (let seed = 0; seed < ranked.length; seed++) {
    if (taken[seed]) continue;
    const anomaly = ranked[seed];
    const { start, step } = anomaly;
    const reach = reachOf(anomaly);
    // Windows of about one size and place hold about the same anomalies.
    const scale = Math.floor(Math.log2(reach));
    const window = `${scale} ${Math.round((2 * start) / Math.exp(scale * Math.LN2))}`;
    if (quietWindows.has(window)) continue;

    // The strongest of each series, among those that are free.
    const around = timeline.between(start - reach, start + reach);
    const near: number[] = [];
    for (let at = firstAtLeast(around, seed); at < around.length; at++) {
      const i = around[at];
      if (taken[i] || seenBy[seriesOf[i]] === seed) continue;
      seenBy[seriesOf[i]] = seed;
      near.push(i);
    }
    const width = 2 * reach + step;
    let here = isBackground[seed];
    let before: Int32Array | undefined;
    let size = 0;
    let best = Math.log(allowed);
    for (let others = 1; others < near.length; others++) {
      // The rate of anomalies as strong, from their number elsewhere.
      here += isBackground[near[others]];
      const elsewhere = background[near[others]] - here;
      const rivals = elsewhere + 2;
      const chanceAt = (mean: number): number =>
        others <= INCIDENTS.excess * mean ? Number.POSITIVE_INFINITY : logChance(others, mean) + Math.log(rivals);
      const chance = chanceAt(((INCIDENTS.busiest * elsewhere + 2) * width) / span);
      if (chance >= best) continue;
      // Noise grows in busy hours, so the rate is at least that of the time just before.
      before ??= timeline.between(start - reach - INCIDENTS.windowsBefore * width, start - reach - 1);
      const localMean = firstAtLeast(before, near[others]) / INCIDENTS.windowsBefore;
      if (chanceAt(localMean) >= Math.log(allowed)) continue;
      size = others + 1;
      best = chance;
    }
    if (size === 0) quietWindows.add(window);
    else bursts.push(near.slice(0, size));
    for (const member of near.slice(0, size)) taken[member] = 1;
  }
  return bursts;
}

/** Whether as many, about as strong, start near this time on other days: as in a busy hour, or with a job whose start varies. */
function isRoutine(burst: readonly Groupable[], ranked: readonly Groupable[], timeline: Timeline): boolean {
  const [{ start, end, step, entity }] = burst;
  if (end - start + step < INCIDENTS.jolt && burst.every((member) => member.entity === entity)) return false;
  const slack = step < DAY ? LEEWAY.time + reachOf(burst[0]) : 0;
  const weightOf = (members: Iterable<Groupable>): number =>
    sum([...members].map(({ deviations }) => deviations * deviations));
  const least = Math.sqrt(weightOf(burst)) / INCIDENTS.routine.weaker;
  const likeDays = INCIDENTS.otherDays.filter((days) => {
    const then = start + days * cycleAt(step).length;
    const strongest = new Map<string, Groupable>();
    for (const i of timeline.between(then - slack, then + slack)) {
      if (strongest.size === burst.length) break;
      if (!strongest.has(ranked[i].seriesId)) strongest.set(ranked[i].seriesId, ranked[i]);
    }
    return Math.sqrt(weightOf(strongest.values())) >= least;
  });
  return likeDays.length >= INCIDENTS.routine.days;
}

export interface Burst<T> {
  readonly members: T[];
  readonly isRoutine: boolean;
}

/** For anomalies by descending deviations, from an input that lasts `span`: each burst's members, in that order. */
export function findBursts<T extends Groupable>(ranked: readonly T[], span: number): Burst<T>[] {
  const timeline = new Timeline(ranked.map(({ start }) => start));
  const certain = scan(ranked, timeline, span, []);
  const bursts = certain.length > 0 ? scan(ranked, timeline, span, certain) : certain;
  return bursts.map((places) => {
    const members = places.map((i) => ranked[i]);
    return { members, isRoutine: isRoutine(members, ranked, timeline) };
  });
}
