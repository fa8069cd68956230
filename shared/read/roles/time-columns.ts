import { InputError } from "../../core/errors.ts";
import type { NumberedTime } from "../../core/settings/reading.ts";
import { quoted } from "../../core/wording.ts";
import { indices } from "../../math/statistics.ts";
import type { TimeColumns, TimePart, TimeStyle } from "../cells/times.ts";
import { ENTITY_NAME, ID_NAME, TIME_NAME, YEAR_NAME } from "../table/names.ts";
import type { Column } from "../table/profile.ts";
import type { Table } from "../table/table.ts";
import { distinctRows, type Sampled, wholeNumbers } from "./sample.ts";

/** From 2001 to 2065, in seconds or a finer unit. */
export const EPOCH_TIME = /^[12](\d{9}(\d{3}){0,3}([.,]\d+)?|[.,]\d+e\+?(0?9|1[258]))$/i;

const PART_NAMES: readonly (readonly [TimePart, RegExp])[] = [
  ["quarter", /^(quarter|qtr|quartal)$/i],
  ["week", /^(iso[ _]?)?(week|wk|kw|woche)([ _]?(no|num|number|of[ _]?year))?$/i],
  ["month", /^(month|mon|mo|monat|mois|mes)$/i],
  ["day", /^(day|dy|tag|jour|d[ií]a)$/i],
  ["hour", /^(hour|hr|stunde|heure|hora)$/i],
  ["minute", /^minute$/i],
];

const statesOf = ({ timeStyle }: Column): string | undefined =>
  timeStyle?.kind === "written" ? timeStyle.states : timeStyle?.kind;

export function timePartOf(column: Column): TimePart | undefined {
  if (statesOf(column) === "clock") return "clock";
  return column.kind === "time" ? undefined : PART_NAMES.find(([, name]) => name.test(column.name))?.[0];
}

/** How to read the columns of a time, by the first one's own style unless another is `given`. */
export function timeColumns(
  { columns, source }: Table,
  [column, ...others]: readonly number[],
  given?: TimeStyle,
): TimeColumns {
  const { timeStyle, name, example = "" } = columns[column];
  const style = given ?? timeStyle;
  if (!style) {
    throw new InputError(
      `${source.file.name}: the column ${quoted(name)} holds ${quoted(example)}, which is not a time. Give its pattern, as in --time-format "%d/%m/%Y %H:%M", or name another column with --time.`,
    );
  }
  const parts = others.map((other) => {
    const part = timePartOf(columns[other]);
    if (part) return { column: other, part };
    throw new InputError(
      `${source.file.name}: the column ${quoted(columns[other].name)} is no time of day, quarter, month, week, day, hour or minute. Give --time the date or the year first, and then such columns.`,
    );
  });
  return { column, style, parts };
}

/** The column of times, or a date or a year and then the columns that complete it; none if there is none. */
export function guessTime(table: Sampled, candidates: readonly number[]): number[] {
  const { columns } = table;
  const own = candidates.filter((i) => columns[i].origin !== "join" && columns[i].origin !== "folder");
  const withPart = (part: TimePart): number | undefined => own.find((i) => timePartOf(columns[i]) === part);
  /** The columns for these parts, as far as they follow without a break. */
  const runOf = (parts: readonly TimePart[]): number[] => {
    const column = parts.length > 0 ? withPart(parts[0]) : undefined;
    return column === undefined ? [] : [column, ...runOf(parts.slice(1))];
  };
  const timeOfDay = withPart("clock") === undefined ? runOf(["hour", "minute"]) : runOf(["clock"]);
  const folderDate = candidates.find((i) => columns[i].origin === "folder" && statesOf(columns[i]) === "date");
  const lone = guessLoneTime(table, own) ?? (withPart("clock") === undefined ? undefined : folderDate);
  if (lone !== undefined) {
    const isDay =
      statesOf(columns[lone]) === "date" ||
      (statesOf(columns[lone]) === "serial" && table.sample[lone].every((cell) => /^\d*$/.test(cell)));
    return isDay ? [lone, ...timeOfDay] : [lone];
  }
  const year = own.find((i) => YEAR_NAME.test(columns[i].name) && statesOf(columns[i]) === "year");
  const date = [runOf(["month", "day"]), runOf(["week"]), runOf(["quarter"])];
  // Where a year has months and weeks, only one of them tells the rows apart.
  for (const parts of date.some(({ length }) => length > 0) ? date.filter(({ length }) => length > 0) : [[]]) {
    const dated = year === undefined ? [] : [year, ...parts, ...(parts.length === 2 ? timeOfDay : [])];
    if (dated.length > 0 && ordersRows(table, dated)) return dated;
  }
  const last =
    withPart("clock") ?? (columns.length > 2 && own.some((i) => columns[i].kind === "text") ? folderDate : undefined);
  return last === undefined ? [] : [last];
}

const YEAR_AND_PART_NAME = /week|woche|^wk$|^kw$|month|monat|^y+[ _-]?[mw]+$|period|date|time/i;

/** Whether a column's numbers, such as 202203, are a year with a week or a month. */
export function yearAndPartIn(table: Sampled, position: number): NumberedTime | undefined {
  const { name } = table.columns[position];
  const numbers = YEAR_AND_PART_NAME.test(name) ? wholeNumbers(table, position) : undefined;
  if (!numbers?.every((number) => /^(19|20)\d\d(0[1-9]|[1-4]\d|5[0-3])$/.test(String(number)))) return undefined;
  return /w/i.test(name) || numbers.some((number) => number % 100 > 12) ? "yearweek" : "yearmonth";
}

function guessLoneTime(table: Sampled, candidates: readonly number[]): number | undefined {
  const { columns, sample } = table;
  const dated = candidates.filter((i) => columns[i].kind === "time" && statesOf(columns[i]) !== "clock");
  const counted = candidates.filter((i) => columns[i].kind === "number");
  const named = (i: number): boolean => TIME_NAME.test(columns[i].name);
  const looksLikeEpoch = (i: number): boolean =>
    sample[i].filter((cell) => EPOCH_TIME.test(cell)).length > 0.9 * sample[i].length;
  const isCalendar = (i: number): boolean => statesOf(columns[i]) !== "epoch";
  // Bytes and the like may be of the same size as times, but fill many columns and come in no order.
  const isOneOfMany = (i: number): boolean =>
    counted.slice(0, 6).filter((other) => other !== i && looksLikeEpoch(other)).length >= 2;
  const exact = dated.filter((i) => statesOf(columns[i]) !== "date");
  return (
    exact.find(named) ??
    counted.filter(named).find(looksLikeEpoch) ??
    dated.find(named) ??
    likeliestTime(table, dated) ??
    counted.find((i) => yearAndPartIn(table, i)) ??
    counted.filter(named).find(isCalendar) ??
    counted.find((i) => /^_?(time|timestamp|ts|t|epoch|step)(\W|_|$)/i.test(columns[i].name)) ??
    counted.slice(0, 3).find((i) => looksLikeEpoch(i) && !isOneOfMany(i) && isOrderly(sample[i].map(Number)))
  );
}

/** The first, unless it is more like an id that happens to read as a date: named so, or with far fewer values. */
function likeliestTime(table: Sampled, dated: readonly number[]): number | undefined {
  if (dated.length < 2) return dated[0];
  const isNamedId = (i: number): boolean => [ID_NAME, ENTITY_NAME].some((name) => name.test(table.columns[i].name));
  const counts = dated.map((i) => (isNamedId(i) ? 0 : distinctRows(table, [i])));
  return dated[counts.findIndex((count) => 2 * count >= Math.max(...counts))];
}

function isOrderly(numbers: readonly number[]): boolean {
  const turns = numbers.filter((number, i) => (number - numbers[i - 1]) * (numbers[i - 1] - numbers[i - 2]) < 0);
  const sorted = numbers.filter(Number.isFinite).sort((a, b) => a - b);
  return turns.length <= numbers.length / 3 || sorted[sorted.length - 1] < 1.05 * sorted[0];
}

/** A year is the time where each thing has one row a year. Elsewhere it describes a record, as a wine's vintage does. */
function ordersRows(table: Sampled, time: readonly number[]): boolean {
  const rows = table.sample[0].length;
  const others = indices(table.columns.length).filter((i) => !time.includes(i));
  const texts = others.filter((i) => table.columns[i].kind === "text");
  const tellsApart = (labels: readonly number[]): boolean =>
    distinctRows(table, [...labels, ...time]) >= (time.length > 1 ? 0.99 : 1) * rows &&
    2 * distinctRows(table, labels) <= rows;
  if (tellsApart(texts)) return true;
  // Stores and the like are often numbered, and texts such as the weather change from row to row.
  const codes = time.length > 1 ? others.slice(0, -1).filter((i) => texts.includes(i) || wholeNumbers(table, i)) : [];
  const few = [...new Set([...codes.slice(0, 4), ...texts.slice(0, time.length > 1 ? 4 : 0)])];
  return few.some((a) => few.some((b) => a <= b && tellsApart([a, b]))) || (time.length > 1 && tellsApart([]));
}
