// Evenly spaced places on the wall clock, so that a season stays in step through a change of clocks.

import { DAY, HOUR, WEEK, YEAR } from "../../core/duration.ts";
import { addMonths, monthsIn } from "../../core/months.ts";
import type { Zone } from "../../core/zone.ts";
import type { Points } from "../../series/chunk.ts";
import type { Clock } from "../normal/clock.ts";
import type { Scratch } from "../scratch.ts";
import { PAST } from "./parameters.ts";

/** The instant that is a whole number of steps after another. Days and months follow the calendar. */
export function stepsAfter(time: number, steps: number, step: number, zone: Zone): number {
  const months = monthsIn(step);
  if (months) return zone.fromWall(addMonths(zone.toWall(time), steps * months));
  return step % DAY === 0 ? zone.fromWall(zone.toWall(time) + steps * step) : time + steps * step;
}

/** Whether a series has been silent for longer than it ever was, and than a late report explains. */
export function hasEnded(times: Float64Array, until: number): boolean {
  const last = times[times.length - 1];
  let longest = 0;
  for (let i = 1; i < times.length; i++) longest = Math.max(longest, times[i] - times[i - 1]);
  return until - last > Math.max(PAST.silence * longest, PAST.lateness * (last - times[0]));
}

/** The main cycle at a step. */
export const seasonAt = (step: number): number => (step > 3 * DAY ? YEAR : step > 0.75 * DAY ? WEEK : DAY);

/** `count` blocks of one width, of which the last ends with the past. */
export class Timeline {
  readonly count: number;
  /** Blocks in a season, or 1 if the past is too short to have one; and in the longer cycle. */
  readonly season: number;
  readonly longSeason: number;
  readonly step: number;
  /** The time of a season, or else of a step. */
  readonly period: number;
  readonly #width: number;
  readonly #middleOfLast: number;
  readonly #zone: Zone;

  constructor({ times, zone }: Clock, step: number, horizon: number) {
    const [first, last] = [zone.toWall(times[0]), zone.toWall(times[times.length - 1])];
    const [cycle, span] = [seasonAt(step), last - first + step];
    const slots = Math.round(
      cycle / (step * Math.max(1, Math.floor(Math.min(HOUR, horizon / PAST.blocksAhead) / step))),
    );
    const hasSeason = slots > 1 && span >= PAST.leastSeasons * cycle;
    if (hasSeason) this.#width = cycle === YEAR ? step : cycle / slots;
    else this.#width = slots > 1 ? step * Math.ceil(span / step / PAST.mostBlocks) : step;
    this.season = hasSeason ? slots : 1;
    this.step = step;
    this.period = hasSeason ? cycle : step;
    this.longSeason = this.season * (cycle === DAY ? 7 : cycle === WEEK ? 52 : 1);
    this.count = Math.max(2, Math.round(span / this.#width));
    this.#middleOfLast = last - (this.#width - step) / 2;
    this.#zone = zone;
  }

  /** Whole at the middle of a block. Months differ in length, and points come a little early or late. */
  placeOf(time: number): number {
    const place = this.count - 1 + (this.#zone.toWall(time) - this.#middleOfLast) / this.#width;
    return this.#width > HOUR && this.season > 1 ? Math.round(place) : place;
  }

  timeOf(place: number): number {
    return this.#zone.fromWall(this.#middleOfLast + (place - this.count + 1) * this.#width);
  }

  /** The mean of each block's points; NaN for one without. */
  meansOf({ times, values }: Points, scratch: Scratch): Float64Array {
    const means = scratch.take(this.count).fill(0);
    const counts = scratch.take(this.count).fill(0);
    for (let i = 0; i < times.length; i++) {
      const block = Math.round(this.placeOf(times[i]));
      if (block >= 0 && block < this.count) means[block] += (values[i] - means[block]) / ++counts[block];
    }
    for (let block = 0; block < this.count; block++) if (counts[block] === 0) means[block] = Number.NaN;
    return means;
  }
}
