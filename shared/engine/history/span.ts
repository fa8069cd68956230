// Which times a history covers. It ends at its newest point, so one date far in the future must not count as that.

import { DAY } from "../../core/duration.ts";
import { sum } from "../../math/statistics.ts";

/** Some points that lie close together in time. */
export interface Period {
  oldest: number;
  newest: number;
  points: number;
}

/** How far ahead of the clock, or of the points before it, a point may lie. */
const reachOf = (length: number): number => Math.max(DAY, length / 4);

/** Sums up points as periods: one for all up to the near future, and short ones after that. */
export class PeriodCounter {
  readonly #periods = new Map<number, Period>();
  readonly #soon: number;
  readonly #width: number;

  constructor(now: number, length: number) {
    this.#soon = now + DAY;
    this.#width = reachOf(length);
  }

  add(times: Float64Array): void {
    let [number, period]: [number, Period?] = [Number.NaN];
    for (const time of times) {
      const own = time <= this.#soon ? 0 : Math.ceil((time - this.#soon) / this.#width);
      if (!period || own !== number) {
        number = own;
        period = this.#periods.get(own) ?? { oldest: time, newest: time, points: 0 };
        this.#periods.set(own, period);
      }
      if (time < period.oldest) period.oldest = time;
      if (time > period.newest) period.newest = time;
      period.points++;
    }
  }

  periods(): Period[] {
    return [...this.#periods.values()];
  }
}

/** The newest time to be believed. Future points count if they continue the others, or if they are the majority. */
export function newestOf(kept: readonly Period[], added: readonly Period[], now: number, length: number): number {
  let newest = kept.reduce((most, period) => Math.max(most, period.newest), Number.NEGATIVE_INFINITY);
  let [before, rest] = [kept, added].map((periods) => sum(periods.map(({ points }) => points)));
  for (const period of added.toSorted((a, b) => a.oldest - b.oldest)) {
    if (period.oldest > Math.max(now + DAY, newest + reachOf(length)) && rest <= before) break;
    newest = Math.max(newest, period.newest);
    before += period.points;
    rest -= period.points;
  }
  return newest;
}
