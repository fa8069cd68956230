// A series that has not seen a whole week takes its pattern from the older series that were most like it meanwhile:
// group seasonal indices (Dalhart, 1974), from nearest neighbours. At steps over a few days, the cycle is the year.

import { HOUR, WEEK, YEAR } from "../../core/duration.ts";
import type { Zone } from "../../core/zone.ts";
import { selectQuantile } from "../../math/selection.ts";
import { firstAtLeast, indices, median, orderOf, sum } from "../../math/statistics.ts";
import type { Points } from "../../series/chunk.ts";
import { byTimes } from "../by-times.ts";
import { meanAt } from "../gaps.ts";
import { type Cycle, placeIn } from "../normal/clock.ts";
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

export class Profiler {
  readonly #cycle: Cycle;
  readonly #step: number;
  readonly #until: number;
  readonly #zone: Zone;
  readonly #slotsOf = byTimes(
    (times) => new Int32Array(times.map((time) => Math.round(this.#placeOf(time)) % this.#cycle.slots)),
  );

  /** For series that end at about `until`. */
  constructor(step: number, until: number, zone: Zone) {
    const length = seasonAt(step) === YEAR ? YEAR : WEEK;
    this.#cycle = { length, slots: Math.max(1, Math.round(length / Math.max(step, HOUR))), turns: 1 };
    this.#step = step;
    this.#until = until;
    this.#zone = zone;
  }

  /** How many cycles the times span. */
  cyclesIn(times: Float64Array): number {
    return (times[times.length - 1] - times[0] + this.#step) / this.#cycle.length;
  }

  /** Without the times of the cycle at which a series that has seen a few had never a point, such as a market's weekend. */
  whenOpen(future: Float64Array, past: Float64Array): Float64Array {
    const cycles = this.cyclesIn(past);
    const share = (past.length * this.#step) / (cycles * this.#cycle.length);
    // A slot that was missed once may have been an outage, unless most are.
    if (share > 0.99 || cycles < (share < 0.5 ? 1.5 : 2)) return future;
    const [open, slots] = [new Set(this.#slotsOf(past)), this.#slotsOf(future)];
    return future.filter((_, i) => open.has(slots[i]));
  }

  #placeOf(time: number): number {
    return placeIn(this.#cycle, this.#zone.toWall(time), this.#step);
  }

  profileOf({ times, values }: Points): Profile {
    const [{ length, slots }, own] = [this.#cycle, this.#slotsOf(times)];
    const [means, counts] = [new Float64Array(BORROWING.cycles * slots), new Int32Array(BORROWING.cycles * slots)];
    for (let i = firstAtLeast(times, this.#until - BORROWING.cycles * length + this.#step); i < times.length; i++) {
      const cell = Math.floor((this.#until - times[i] + this.#step / 2) / length) * slots + own[i];
      means[cell] += (values[i] - means[cell]) / ++counts[cell];
    }
    // Until each day has been seen three times, working days are taken together, and so are weekends.
    const day = slots / 7;
    const pools = length === WEEK && Number.isInteger(day) && this.cyclesIn(times) < 3;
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

  /** Undefined if too few of the `elders` can be compared with it. Only what is never negative has a factor. */
  borrow(young: Points, elders: readonly Profile[]): Borrowed | undefined {
    if (elders.length < BORROWING.least || young.values.some((value) => value < 0)) return undefined;
    const { latest } = this.profileOf(young);
    const seen = indices(latest.length).filter((slot) => !Number.isNaN(latest[slot]));
    const own = logsAt(latest, seen);
    const distances = elders.map((elder) => distanceOf(own, logsAt(elder.latest, seen)));
    const nearest = orderOf(distances).filter((i) => Number.isFinite(distances[i]));
    if (nearest.length < BORROWING.least) return undefined;
    const farthest = BORROWING.farthest * distances[nearest[BORROWING.least - 1]];
    const peers = nearest.filter((i) => distances[i] <= farthest).slice(0, BORROWING.peers);
    const [lately, typically] = (["latest", "typical"] as const).map((part) => {
      const curves = peers.map((i) => logsAt(elders[i][part], indices(latest.length), meanAt(elders[i].latest, seen)));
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
    const factorsOf = (logs: Float64Array) => (time: number) => Math.exp(power * profileAt(logs, this.#placeOf(time)));
    return { latest: factorsOf(lately), typical: factorsOf(typically) };
  }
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
