import { parseDuration } from "../../core/duration.ts";
import { InputError } from "../../core/errors.ts";
import type { Settings } from "../../core/settings/index.ts";
import { NUMBERED_TIMES, type NumberedTime } from "../../core/settings/reading.ts";
import { quoted } from "../../core/wording.ts";
import { indices } from "../../math/statistics.ts";
import { zoneIn } from "../cells/dates.ts";
import { isWallClock, type TimeColumns, type TimePart } from "../cells/times.ts";
import { findColumns } from "../table/columns.ts";
import { namesOf, TIME_NAME, wordsOf } from "../table/names.ts";
import type { Column } from "../table/profile.ts";
import { settled, type Table } from "../table/table.ts";
import { areTimes, clocksOf, headerOf, instantsOf, stepsOf } from "./axis.ts";
import type { Roles } from "./roles.ts";

/** From 2001 to 2065, in seconds or a finer unit. */
export const EPOCH_TIME = /^[12](\d{9}(\d{3}){0,3}([.,]\d+)?|[.,]\d+e\+?(0?9|1[258]))$/i;

/** The names of the calendar's parts, each with the greatest number that it can be, and what it adds to a time. */
const CALENDAR: readonly { name: RegExp; greatest: number; part?: TimePart }[] = [
  { name: /^(iso|fiscal|calendar)?(year|yr|jahr|année|año|anno)$/, greatest: 9999 },
  { name: /^(year(month|week|quarter)|yyyymm(dd)?|datekey)$/, greatest: 99_991_231 },
  { name: /^(weekday|dayofweek|dayname|dow|wochentag|(is)?weekend|season)(name|num|number)?$/, greatest: 7 },
  { name: /^(quarter|qtr|quartal)(ofyear)?$/, greatest: 4, part: "quarter" },
  { name: /^(month|mnth|mon|mo|mm|monat|mois|mes)(name|num|number|ofyear)?$/, greatest: 12, part: "month" },
  { name: /^(iso|calendar)?(week|wk|kw|woche)(no|num|number|ofyear)?$/, greatest: 53, part: "week" },
  { name: /^(day|dy|dd|tag|jour|d[ií]a)(ofmonth)?$/, greatest: 31, part: "day" },
  { name: /^(dayofyear|doy|yday)$/, greatest: 366, part: "yearday" },
  { name: /^(hour|hr|hh|stunde|heure|hora)(ofday|ending)?$/, greatest: 24, part: "hour" },
  { name: /^((settlement|trading)period|halfhour)$/, greatest: 50, part: "halfhour" },
  { name: /^minute$/, greatest: 60, part: "minute" },
  { name: /^second$/, greatest: 60 },
];

export const calendarPartOf = (column: string): (typeof CALENDAR)[number] | undefined =>
  CALENDAR.find(({ name }) => name.test(column === "mm" ? "minute" : wordsOf(column).replaceAll(" ", "")));

export const statesOf = ({ timeStyle }: Column): string | undefined =>
  timeStyle?.kind === "written" ? timeStyle.states : timeStyle?.kind;

export function timePartOf(column: Column): TimePart | undefined {
  if (statesOf(column) === "clock") return "clock";
  return column.kind === "time" ? undefined : calendarPartOf(column.name)?.part;
}

export function notATime({ source }: Table, { name, example = "" }: Column): InputError {
  return new InputError(
    `${source.file.name}: the column ${quoted(name)} holds ${quoted(example)}, which is not a time. Give its pattern, as in --time-format "%d/%m/%Y %H:%M", name another column with --time, or give --layout table for plain records.`,
  );
}

/** How to read the columns of a time. Numbers in the first are of the given `kind`, and a step is `length` long. */
export function timeColumns(table: Table, positions: readonly number[], kind?: NumberedTime, length = 1): TimeColumns {
  const own = positions.map((i) => table.columns[i]);
  // A file of the same run may write its times out.
  const style = kind && own[0].kind !== "time" ? { kind, length, mark: own[0].numberStyle.mark } : own[0].timeStyle;
  if (!style) throw notATime(table, own[0]);
  const parts = positions.slice(1).map((column) => {
    const part = timePartOf(table.columns[column]);
    if (part) return { column, part };
    throw new InputError(
      `${table.source.file.name}: the column ${quoted(table.columns[column].name)} is no time of day, quarter, month, week, day, hour or minute. Give --time the date or the year first, and then such columns.`,
    );
  });
  const isWall = own.some((column) => /^(serial|wall|clock|hour)$/.test(timePartOf(column) ?? statesOf(column) ?? ""));
  return { column: positions[0], style, parts, zone: isWall ? zoneIn(namesOf(own).join(" ")) : undefined };
}

/** Roles as the positions that they have in one file. */
export interface Binding {
  readonly layout: Roles["layout"];
  readonly id: readonly number[];
  readonly values: readonly number[];
  /** In a table, all of a record's columns. */
  readonly attributes: readonly number[];
  /** Absent where a row is a whole series, or a record. */
  readonly time?: TimeColumns;
  /** Where a row has many points, the time of each value column. Beside a `time`, it is the time of day. */
  readonly axis?: readonly number[];
  /** Its zone, if the times pass through an hour twice when clocks go back, so that the order of the rows matters. */
  readonly localZone?: string;
  /** False where "times" only count positions. */
  readonly dated: boolean;
  /** Whether a value column's name is part of what it measures. */
  readonly namesValues?: boolean;
}

/** Whether a column may be taken for values without being named. A first one with no name is a saved index. */
export function isMeasured({ name, kind, origin, example = "" }: Column, position: number): boolean {
  if (TIME_NAME.test(name) && EPOCH_TIME.test(example)) return false;
  if (origin === "unnamed") return kind === "number" && position > 0;
  return (kind === "number" || kind === "empty") && origin !== "folder" && origin !== "join" && origin !== "blank";
}

export function bindRoles(table: Table, roles: Roles, settings: Settings): Binding {
  const [{ columns }, { layout }] = [table, roles];
  const id = findColumns(table, roles.id, "--id");
  const times = findColumns(table, roles.time?.split(",") ?? [], "--time");
  const isFree = (i: number): boolean => !times.includes(i) && !id.includes(i) && isMeasured(columns[i], i);
  const named = findColumns(table, roles.value, "--value", isFree);
  for (const i of [...times, ...named]) settled(columns[i]);
  const attributesBut = (used: Set<number>): number[] => indices(columns.length).filter((i) => !used.has(i));
  const keys = new Set(id.filter((i) => !named.includes(i)));
  if (layout === "table") return { layout, id, values: named, attributes: attributesBut(keys), dated: false };

  const step = settings.step === undefined ? 1 : parseDuration(settings.step);
  const kind = NUMBERED_TIMES.find((format) => format === (settings.timeFormat ?? roles.timeFormat));
  const time = times.length > 0 ? timeColumns(table, times, kind, step) : undefined;
  const headers = time && layout !== "rows" ? [] : named.map((i) => headerOf(columns[i]));
  const dated = time ? time.style.kind !== "steps" : areTimes(headers, settings);
  const offsets = time ? clocksOf(headers) : stepsOf(headers).map((at) => at * step);
  const all = dated && !time ? instantsOf(table, headers, settings) : offsets;
  const axis = time && !all.some(Number.isFinite) ? undefined : all.filter(Number.isFinite);
  const values = axis ? named.filter((_, i) => Number.isFinite(all[i])) : named;
  const namesValues = !axis && (layout === "columns" || values.length > 1);
  const attributes = attributesBut(new Set([...id, ...times, ...values]));
  const zone = time && !axis && (isWallClock(time.style) || time.parts[0]) && (time.zone ?? settings.timezone);
  const localZone = typeof zone === "string" && zone !== "UTC" ? zone : undefined;
  return { layout, id, values, attributes, time, axis, localZone, dated, namesValues };
}
