import { DAY, MONTH } from "./duration.ts";

// Months have no fixed length. These functions count them on a wall clock, given as milliseconds since 1970.

export const MONTHS: readonly string[] =
  "January February March April May June July August September October November December".split(" ");

/** How many calendar months a nominal length stands for; undefined for any other length. */
export function monthsIn(length: number): number | undefined {
  return length > 0 && length % MONTH === 0 ? length / MONTH : undefined;
}

/** January 1970 is month 0. */
export function monthOf(wall: number): number {
  const date = new Date(wall);
  return 12 * (date.getUTCFullYear() - 1970) + date.getUTCMonth();
}

export function startOfMonth(month: number): number {
  return Date.UTC(1970, month);
}

/** Keeps the day and the time of day. A month's last day stays the last, and no day spills into the next month. */
export function addMonths(wall: number, months: number): number {
  const from = monthOf(wall);
  const lastDay = startOfMonth(from + months + 1) - DAY;
  const [date, clock] = [Math.floor(wall / DAY) * DAY, wall - Math.floor(wall / DAY) * DAY];
  if (date + DAY === startOfMonth(from + 1)) return lastDay + clock;
  return Math.min(lastDay, startOfMonth(from + months) + date - startOfMonth(from)) + clock;
}
