import { DAY, HOUR } from "../../core/duration.ts";
import type { Zone } from "../../core/zone.ts";

/** Clocks have never gone back by more than this. */
const LONGEST_SHIFT = 3 * HOUR;

interface Night {
  last: number;
  isSecondPass: boolean;
  /** Whether each time that was met became the later instant. */
  readonly met: Map<number, boolean>;
}

/**
 * When clocks go back, a series in local time passes through one hour twice. The order of its rows tells the two
 * passes apart, whether the file runs forwards or backwards.
 */
export class RepeatedHour {
  readonly #zone: Zone;
  readonly #nights = new Map<string, Night>();
  #isFalling: boolean | undefined;

  constructor(zone: Zone) {
    this.#zone = zone;
  }

  /** Moves the times of each later pass on from the first instant that they could mean. */
  resolve(times: Float64Array, seriesOf: (row: number) => string): void {
    this.#isFalling ??= times.reduce((lead, time, row) => lead + (Math.sign(times[row - 1] - time) || 0), 0) > 0;
    let [day, goesBack] = [Number.NaN, false];
    for (let row = 0; row < times.length; row++) {
      const time = times[row];
      if (Number.isNaN(time)) continue;
      if (Math.floor(time / DAY) !== day) {
        day = Math.floor(time / DAY);
        goesBack = this.#offset(day * DAY) > this.#offset((day + 1) * DAY + LONGEST_SHIFT);
      }
      const shift = goesBack ? this.#offset(time) - this.#offset(time + LONGEST_SHIFT) : 0;
      if (shift <= 0 || this.#zone.toWall(time + shift) !== this.#zone.toWall(time)) continue;
      if (this.#isLater(`${Math.floor(this.#zone.toWall(time) / DAY)} ${seriesOf(row)}`, time)) times[row] += shift;
    }
  }

  #offset(instant: number): number {
    return this.#zone.toWall(instant) - instant;
  }

  #isLater(key: string, time: number): boolean {
    const night = this.#nights.get(key) ?? { last: time, isSecondPass: false, met: new Map() };
    this.#nights.set(key, night);
    night.isSecondPass ||= this.#isFalling ? time > night.last : time < night.last;
    night.last = time;
    const before = night.met.get(time);
    const isLater = before === undefined ? night.isSecondPass !== this.#isFalling : !before;
    night.met.set(time, isLater);
    return isLater;
  }
}
