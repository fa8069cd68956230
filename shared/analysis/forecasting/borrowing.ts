// A series that has not seen a whole week takes its pattern from the older series that were most like it meanwhile:
// group seasonal indices (Dalhart, 1974), from nearest neighbours. At steps over a few days, the cycle is the year.

import { HOUR, WEEK, YEAR } from "../../core/duration.ts";
import type { Zone } from "../../core/zone.ts";
import { selectQuantile } from "../../math/selection.ts";
import { firstAtLeast, indices, median, orderOf, sum } from "../../math/statistics.ts";
import type { Points } from "../../series/chunk.ts";
import { byTimes } from "../by-times.ts";
import { meanAt } from "../gaps.ts";
import { placeIn } from "../normal/clock.ts";
import { profileAt } from "../normal/rhythm.ts";
import { medianOfThree } from "../robust.ts";
import { BORROWING } from "./parameters.ts";
import { seasonAt } from "./timeline.ts";

/** A series by the slots of the cycle. NaN where it has no point. */
export interface Profile {
  /** The means in the last cycle. */
  readonly latest: Float64Array;
  /** The medians of those in the last few. */
  readonly typical: Float64Array;
}

/** The peers' pattern as a positive factor for each time: as it was in the last cycle, and as it typically is. */
export type Borrowed = Record<keyof Profile, (time: number) => number>;

interface Profiler {
  isOld(points: Points): boolean;
  /** Without the times of the cycle at which a series that has seen a few had never a point, such as a market's weekend. */
  whenOpen(future: Float64Array, past: Float64Array): Float64Array;
  profileOf(points: Points): Profile;
  /** Undefined if it is old, or too few `elders` can be compared with it. Only what is never negative has a factor. */
  borrow(young: Points, elders: readonly Profile[]): Borrowed | undefined;
}

/** For series that end at about `until`. */
export function profilerFor(step: number, until: number, zone: Zone): Profiler {
  const length = seasonAt(step) === YEAR ? YEAR : WEEK;
  const slots = Math.max(1, Math.round(length / Math.max(step, HOUR)));
  const cycle = { length, slots, turns: 1 };
  const placeOf = (time: number): number => placeIn(cycle, zone.toWall(time), step);
  const slotsOf = byTimes((times) => new Int32Array(times.map((time) => Math.round(placeOf(time)) % slots)));
  /** How many cycles the times span. */
  const cyclesIn = (times: Float64Array): number => (times[times.length - 1] - times[0] + step) / length;
  const isOld = ({ times }: Points): boolean => cyclesIn(times) >= BORROWING.young;

  function whenOpen(future: Float64Array, past: Float64Array): Float64Array {
    const cycles = cyclesIn(past);
    const share = (past.length * step) / (cycles * length);
    // A slot that was missed once may have been an outage, unless most are.
    if (share > 0.99 || cycles < (share < 0.5 ? 1.5 : 2)) return future;
    const [open, ahead] = [new Set(slotsOf(past)), slotsOf(future)];
    return future.filter((_, i) => open.has(ahead[i]));
  }

  function profileOf({ times, values }: Points): Profile {
    const own = slotsOf(times);
    const [means, counts] = [new Float64Array(BORROWING.cycles * slots), new Int32Array(BORROWING.cycles * slots)];
    for (let i = firstAtLeast(times, until - BORROWING.cycles * length + step); i < times.length; i++) {
      const cell = Math.floor((until - times[i] + step / 2) / length) * slots + own[i];
      means[cell] += (values[i] - means[cell]) / ++counts[cell];
    }
    // Until each day has been seen three times, working days are taken together, and so are weekends.
    const day = slots / 7;
    const pools = length === WEEK && Number.isInteger(day) && cyclesIn(times) < 3;
    const [latest, typical, few] = [slots, slots, 5 * BORROWING.cycles].map((size) => new Float64Array(size));
    for (let slot = 0; slot < slots; slot++) {
      latest[slot] = counts[slot] > 0 ? means[slot] : Number.NaN;
      const days = !pools ? 1 : slot < 5 * day ? 5 : 2;
      if (pools && slot % (5 * day) >= day) typical[slot] = typical[slot - day];
      else {
        let count = 0;
        for (let first = slot; first < means.length; first += slots)
          for (let i = 0; i < days; i++) if (counts[first + i * day] > 0) few[count++] = means[first + i * day];
        typical[slot] = selectQuantile(few, count, 0.5);
      }
    }
    return { latest, typical };
  }

  function borrow(young: Points, elders: readonly Profile[]): Borrowed | undefined {
    if (isOld(young) || elders.length < BORROWING.least || young.values.some((value) => value < 0)) return undefined;
    const { latest } = profileOf(young);
    const seen = indices(slots).filter((slot) => !Number.isNaN(latest[slot]));
    const own = logsAt(latest, seen);
    const distances = elders.map((elder) => distanceOf(own, logsAt(elder.latest, seen)));
    const nearest = orderOf(distances).filter((i) => Number.isFinite(distances[i]));
    if (nearest.length < BORROWING.least) return undefined;
    const farthest = BORROWING.farthest * distances[nearest[BORROWING.least - 1]];
    const peers = nearest.filter((i) => distances[i] <= farthest).slice(0, BORROWING.peers);
    const [lately, typically] = (["latest", "typical"] as const).map((part) => {
      const curves = peers.map((i) => logsAt(elders[i][part], indices(slots), meanAt(elders[i].latest, seen)));
      return latest.map((_, slot) => median(curves.map((logs) => logs[slot] || 0)));
    });

    // A series that is flat while its peers move is not held to their pattern.
    const middle = meanAt(lately, seen);
    let [covariance, variance] = [BORROWING.telling, BORROWING.telling];
    for (const [i, slot] of seen.entries()) {
      covariance += ((lately[slot] - middle) * own[i]) / seen.length;
      variance += (lately[slot] - middle) ** 2 / seen.length;
    }
    const power = medianOfThree(0, covariance / variance / BORROWING.following, 1);
    const factorsOf = (logs: Float64Array) => (time: number) => Math.exp(power * profileAt(logs, placeOf(time)));
    return { latest: factorsOf(lately), typical: factorsOf(typically) };
  }

  return { isOld, whenOpen, profileOf, borrow };
}

/** The logarithm of each value over their mean. */
export function logsAt(values: Float64Array, slots: readonly number[], mean = meanAt(values, slots)): number[] {
  return slots.map((slot) => Math.log(values[slot] / mean + BORROWING.floor));
}

/** The mean difference. Infinite if one is all zeros, or they have too little in common. */
function distanceOf(a: readonly number[], b: readonly number[]): number {
  const known = a.map((log, i) => Math.abs(log - b[i])).filter((difference) => !Number.isNaN(difference));
  return 2 * known.length > a.length ? sum(known) / known.length : Number.POSITIVE_INFINITY;
}
