// Where a row has many points, the headers say when each was.

import { HOUR } from "../../core/duration.ts";
import type { Settings } from "../../core/settings/index.ts";
import { Zone } from "../../core/zone.ts";
import { indices } from "../../math/statistics.ts";
import { cellBatch } from "../cells/cell-batch.ts";
import { isTimeLike, monthNamed, readWritten } from "../cells/dates.ts";
import { repeatedHourResolver } from "../cells/repeated-hour.ts";
import { isWallClock, timeReader } from "../cells/times.ts";
import { conventionFinder } from "../table/conventions.ts";
import { type Column, profile } from "../table/profile.ts";
import { settled, type Table } from "../table/table.ts";
import { LEAST } from "./parameters.ts";

/** Years, spreadsheet days and times since 1970. */
const COUNTED_TIME = /^((1[89]|2[01])\d\d|[2-5]\d{4}([.,]\d+)?|[12]\d{9}(\d{3}){0,3}(\.\d+)?|(19|20)\d{6})$/;
const NUMBERED = /^(\D*)(\d+(?:[.,]\d+)?)$/;

/** Without what tells two of one name apart, as on the night when clocks go back. */
export const headerOf = ({ name }: Column): string => name.replace(/ \(\d+\)$/, "");

export function areTimes(headers: readonly string[], { timeFormat }: Settings): boolean {
  const isTime = (header: string): boolean =>
    isTimeLike(header) || (timeFormat?.includes("%") === true && profile("", [header], timeFormat).kind === "time");
  const numbered = headers.filter((header) => /^\d/.test(header));
  const counted = numbered.every((header) => COUNTED_TIME.test(header)) ? numbered.length : 0;
  return 2 * (counted || headers.filter(isTime).length) > headers.length;
}

/** The headers are read as one column of times would be. NaN for one that is none. */
export function instantsOf(table: Table, headers: readonly string[], settings: Settings): number[] {
  const batch = cellBatch([headers], new Array(headers.length).fill(table.dialect.headerLine ?? 1));
  const examples = headers.filter((header) => /\d/.test(header)).slice(0, 16);
  const finder = conventionFinder(table, [profile("date", examples, settings.timeFormat)], [examples], settings);
  finder.add(batch);
  const { timeStyle = { kind: "year" } } = settled(finder.settle().columns[0]);
  const zone = Zone.named(settings.timezone);
  const times = timeReader(0, timeStyle, zone)(batch);
  if (isWallClock(timeStyle)) repeatedHourResolver(zone)(times, () => "");
  return [...times];
}

/** The times of day of headers such as 00:30, 00:00-00:30 or h1 to h24. NaN for the others. */
export function clocksOf(headers: readonly string[]): number[] {
  const hours = headers.map((header) => Number(/^(?:h|hr|he|hour)[ _]?(\d\d?)$/i.exec(header)?.[1]));
  // Hours that are counted from 1 are named for their end.
  const first = hours.includes(0) ? 0 : 1;
  if (hours.filter(Number.isFinite).length === 24) return hours.map((hour) => (hour - first) * HOUR);
  return headers.map((header) => {
    const start = header.replace(/^(\d\d?:\d\d) ?[-–] ?\d\d?:\d\d$/, "$1");
    const { date, clock = Number.NaN } = (/\d(:\d| ?[ap]m)/i.test(start) && readWritten(start)) || {};
    return date === undefined ? clock : Number.NaN;
  });
}

/** The numbers of headers such as t0, t1, t2, or else their order. */
export function stepsOf(headers: readonly string[]): number[] {
  const numbers = headers.map((header) => Number(NUMBERED.exec(header)?.[2].replace(",", ".")));
  return numbers.every(Number.isFinite) && new Set(numbers).size === numbers.length ? numbers : indices(headers.length);
}

/** The `--value` that selects headers such as t0, t1, t2, or Jan, Feb, Mar, if most are such. */
export function numberedAmong(names: readonly string[]): string[] | undefined {
  const prefix = NUMBERED.exec(names[names.length >> 1] ?? "")?.[1];
  const isStep = (name: string): unknown =>
    prefix === undefined ? names.length < LEAST.longRow && monthNamed(name) : NUMBERED.exec(name)?.[1] === prefix;
  const steps = names.length < 3 ? [] : names.filter(isStep);
  if (steps.length < 3 || 2 * steps.length <= names.length) return undefined;
  const isAll = prefix !== undefined && names.filter((name) => name.startsWith(prefix)).length === steps.length;
  return isAll ? [`${prefix}*`] : steps;
}
