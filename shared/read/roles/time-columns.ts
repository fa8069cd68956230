import { indices } from "../../math/statistics.ts";
import type { TimePart } from "../cells/times.ts";
import { TIME_NAME, YEAR_NAME } from "../table/names.ts";
import type { Column } from "../table/profile.ts";
import { distinctRows, type Sampled } from "./sample.ts";

/** From 2001 to 2065, in seconds or a finer unit. */
export const EPOCH_TIME = /^[12](\d{9}(\d{3}){0,3}([.,]\d+)?|[.,]\d+e\+?(0?9|1[258]))$/i;

const PART_NAMES: readonly (readonly [TimePart, RegExp])[] = [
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
  const date = runOf(["month", "day"]);
  const dated = year === undefined ? [] : [year, ...date, ...(date.length === 2 ? timeOfDay : [])];
  if (dated.length > 0 && ordersRows(table, dated)) return dated;
  const last =
    withPart("clock") ?? (columns.length > 2 && own.some((i) => columns[i].kind === "text") ? folderDate : undefined);
  return last === undefined ? [] : [last];
}

function guessLoneTime({ columns, sample }: Sampled, candidates: readonly number[]): number | undefined {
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
    dated[0] ??
    counted.filter(named).find(isCalendar) ??
    counted.find((i) => /^_?(time|timestamp|ts|t|epoch|step)(\W|_|$)/i.test(columns[i].name)) ??
    counted.slice(0, 3).find((i) => looksLikeEpoch(i) && !isOneOfMany(i) && isOrderly(sample[i].map(Number)))
  );
}

function isOrderly(numbers: readonly number[]): boolean {
  const turns = numbers.filter((number, i) => (number - numbers[i - 1]) * (numbers[i - 1] - numbers[i - 2]) < 0);
  const sorted = numbers.filter(Number.isFinite).sort((a, b) => a - b);
  return turns.length <= numbers.length / 3 || sorted[sorted.length - 1] < 1.05 * sorted[0];
}

/** A year is the time where each thing has one row a year. Elsewhere it describes a record, as a wine's vintage does. */
function ordersRows(table: Sampled, time: readonly number[]): boolean {
  const labels = indices(table.columns.length).filter((i) => table.columns[i].kind === "text" && !time.includes(i));
  const rows = table.sample[0].length;
  return distinctRows(table, [...labels, ...time]) === rows && 2 * distinctRows(table, labels) <= rows;
}
