// The calendars by which something may recur: the minute of the hour, the time of the week, a month's end, a date.

import { cumsum } from "d3-array";
import { DAY, HOUR, MINUTE, WEEK, YEAR } from "../../core/duration.ts";
import { monthOf, startOfMonth } from "../../core/months.ts";
import { weekdayOf } from "../../core/zone.ts";
import type { Keys } from "./kernel/model.wasm.ts";
import { CALENDAR } from "./parameters.ts";

export interface Calendar {
  /** An hour or a day. It is cut into slots of one step. */
  readonly period: number;
  /** It is tried on series that last from the one to under the other, at steps under `belowStep`. */
  readonly spans: readonly [number, number];
  readonly belowStep: number;
  /** Periods of one class are alike. */
  readonly classes: number;
  classOf(start: number): number;
}

const dayOfMonth = (wall: number): number => Math.floor((wall - startOfMonth(monthOf(wall))) / DAY);
const daysLeft = (wall: number): number => Math.ceil((startOfMonth(monthOf(wall) + 1) - wall) / DAY) - 1;
const monthOfYear = (wall: number): number => ((monthOf(wall) % 12) + 12) % 12;
const isWeekend = (wall: number): boolean => weekdayOf(wall) >= 5;

/** 1 for a month's first working day, or counting backwards for its last. Weekends are 0. */
function workingDay(wall: number, days: number, direction: number): number {
  let count = 0;
  for (let day = 0; day <= days; day++) if (!isWeekend(wall + direction * day * DAY)) count++;
  return isWeekend(wall) ? 0 : count;
}

const byDay = (from: number, belowStep: number, classes: number, classOf: Calendar["classOf"]): Calendar => ({
  period: DAY,
  spans: [from, Number.POSITIVE_INFINITY],
  belowStep,
  classes,
  classOf,
});

const DAILY = 1.5 * DAY;

const CALENDARS: readonly Calendar[] = [
  { period: HOUR, spans: [6 * HOUR, 3 * DAY], belowStep: 5 * MINUTE, classes: 1, classOf: () => 0 },
  byDay(DAY, HOUR, 1, () => 0),
  byDay(3 * DAY, HOUR, 2, (wall) => Number(isWeekend(wall))),
  byDay(WEEK, DAY, 7, weekdayOf),
  byDay(CALENDAR.monthlyFrom, DAILY, 31, dayOfMonth),
  byDay(CALENDAR.monthlyFrom, DAILY, 31, daysLeft),
  byDay(CALENDAR.monthlyFrom, DAILY, 24, (wall) => workingDay(wall, dayOfMonth(wall), -1)),
  byDay(CALENDAR.monthlyFrom, DAILY, 24, (wall) => workingDay(wall, daysLeft(wall), 1)),
  byDay(YEAR, DAILY, 12 * 31, (wall) => 31 * monthOfYear(wall) + dayOfMonth(wall)),
  // Such as the fourth Thursday of November.
  byDay(
    YEAR,
    DAILY,
    12 * 35,
    (wall) => 35 * monthOfYear(wall) + 7 * Math.floor(dayOfMonth(wall) / 7) + weekdayOf(wall),
  ),
];

export type CalendarKeys = Keys & { readonly calendar: Calendar };

const slotsOf = ({ period }: Calendar, step: number): number =>
  Math.max(1, Math.round(period / Math.max(step, period === HOUR ? MINUTE : 5 * MINUTE)));

export function keysBy(calendar: Calendar, walls: Float64Array, step: number): Int32Array {
  const { period } = calendar;
  const slots = slotsOf(calendar, step);
  const early = Math.min(step, period / slots) / 4;
  const keys = new Int32Array(walls.length);
  let [start, first] = [Number.NEGATIVE_INFINITY, 0];
  for (let i = 0; i < walls.length; i++) {
    const wall = walls[i] + early;
    if (wall < start || wall >= start + period) {
      start = Math.floor(wall / period) * period;
      first = calendar.classOf(start) * slots;
    }
    keys[i] = first + ((wall - start) * slots) / period;
  }
  return keys;
}

export function calendarKeysOf(walls: Float64Array, step: number, span: number): CalendarKeys[] {
  const usable = CALENDARS.filter(({ spans, belowStep }) => span > spans[0] && span < spans[1] && step < belowStep);
  return usable.map((calendar) => {
    const [keys, slots] = [keysBy(calendar, walls, step), slotsOf(calendar, step)];
    const counts = new Int32Array(calendar.classes * slots);
    for (let i = 0; i < keys.length; i++) counts[keys[i]]++;
    const density = Math.max(1, Math.round(calendar.period / slots / step));
    const thresholds = Float64Array.from(counts, (count) =>
      count < 2 * density ? Number.POSITIVE_INFINITY : Math.max(1, CALENDAR.significance * Math.sqrt(density / count)),
    );
    const [byKey, ends] = [new Int32Array(keys.length), new Int32Array(cumsum(counts))];
    for (let i = keys.length - 1; i >= 0; i--) byKey[--ends[keys[i]]] = i;
    return { calendar, keys, counts, byKey, thresholds, density, isDaily: calendar.spans[0] < WEEK };
  });
}
