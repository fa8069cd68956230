// Exports carry columns that number the rows, repeat the time or code something. They are no measures.

import { DAY, SECOND } from "../../core/duration.ts";
import { sum } from "../../math/statistics.ts";
import { SERIAL_EPOCH } from "../cells/times.ts";
import { isStateWord } from "../cells/values.ts";
import { isOutcome } from "../table/added.ts";
import { isMoney } from "../table/names.ts";
import { isMeasured } from "./binding.ts";
import { crossed, type Facts, follows, partitionBy, shareOf } from "./facts.ts";
import { rowsBySeries, type Timeline } from "./fit.ts";
import type { Key } from "./ids.ts";
import { LEAST } from "./parameters.ts";

/** The names of the parts of a time, each with the greatest number that it can be. */
const CALENDAR_PARTS: readonly (readonly [RegExp, number])[] = [
  [/^(iso|fiscal|calendar)?(year|yr|jahr|année|año|anno)$/, 9999],
  [/^(year(month|week|quarter)|yyyymm(dd)?|datekey)$/, 99_991_231],
  [/^(quarter|qtr|quartal|season)(ofyear)?$/, 4],
  [/^(month|mnth|mon|mo|monat|mois|mes)(name|num|number|ofyear)?$/, 12],
  [/^(iso|calendar)?(week|wk|kw|woche)(no|num|number|ofyear)?$/, 53],
  [/^(weekday|dayofweek|dayname|dow|wochentag|(is)?weekend)(name|num|number)?$/, 7],
  [/^(day|tag|jour|d[ií]a)(ofmonth)?$/, 31],
  [/^(dayofyear|doy|yday)$/, 366],
  [/^(hour|hr|stunde|heure|hora)(ofday)?$/, 24],
  [/^(minute|second)$/, 60],
];

export function isNamedForCalendar({ words, kind, isWhole, numbers }: Facts): boolean {
  const [, greatest] = CALENDAR_PARTS.find(([pattern]) => pattern.test(words.replaceAll(" ", ""))) ?? [];
  return greatest !== undefined && (kind !== "number" || (isWhole && !numbers.some((number) => number > greatest)));
}

const LONG_AFTER_1970 = 1e11;
const COUNTS_OF_TIME = [(ms: number) => ms, (s: number) => s * SECOND, (days: number) => (days - SERIAL_EPOCH) * DAY];

/** Whether a column repeats the time: by its name, as a count of seconds or days, or as a word for each weekday or month in any language. */
export function repeatsTime(column: Facts, { instants, times, rows }: Timeline): boolean {
  if (isNamedForCalendar(column)) return follows(column, instants);
  if (column.kind === "number") {
    const isNear = (time: number, row: number): boolean => Math.abs(time - times[row]) <= DAY;
    return (
      times[rows[0]] > LONG_AFTER_1970 &&
      COUNTS_OF_TIME.some((timeOf) => rows.every((row) => isNear(timeOf(column.numbers[row]), row)))
    );
  }
  if (column.kind !== "text" || column.count < 3 || column.count > 12 || !follows(column, instants)) return false;
  const fields = [(time: number) => Math.floor(time / DAY) % 7, (time: number) => new Date(time).getUTCMonth()];
  return fields.some((fieldOf) => {
    const field = partitionBy(times.map(fieldOf));
    return field.count === column.count && crossed(field, column).count === field.count;
  });
}

const CODE_NAME =
  /. (id|key|code)$|(^| )(status|guid|zip|postcode|pid|port|version|(account|phone|serial) (no|nr|num|number))$/;
/** These words may also name a measure, such as an index of prices, which then goes up and down. */
const COUNTER_NAME = /^(#|id|idx|index|instant|interval|record|row|line)$|(^| )(no|nr|num|number|seq|sequence)$/;
const PLACE_NAME = /(^| )(lat|latitude|lon|lng|long|longitude|elevation|altitude)$/;

/** The share of successive rows for which the test holds. */
function shareOfSteps(runs: readonly (readonly number[])[], test: (row: number, before: number) => boolean): number {
  const passes = runs.map((rows) => rows.filter((row, i) => i > 0 && test(row, rows[i - 1])).length);
  return sum(passes) / (sum(runs.map(({ length }) => length - 1)) || 1);
}

/** Whether it goes up by one with each row or each new time, in the file or in each series. */
export function countsRows(
  { numbers, count, isWhole, words }: Facts,
  timeline: Timeline,
  series: readonly number[][],
): boolean {
  if (!isWhole || /\b(total|count)\b/.test(words) || count < (COUNTER_NAME.test(words) ? 3 : LEAST.countedRows))
    return false;
  const { times, rows } = timeline;
  const isNext = (row: number, before: number): boolean => {
    const rise = Math.abs(numbers[row] - numbers[before]);
    return rise === 1 || (rise === 0 && times[row] === times[before]);
  };
  const isOneWay = (runs: readonly (readonly number[])[]): boolean =>
    Math.min(
      ...[1, -1].map((sign) => shareOfSteps(runs, (row, before) => sign * (numbers[row] - numbers[before]) < 0)),
    ) < 0.05;
  return [[rows.toSorted((a, b) => a - b)], series].some((runs) => shareOfSteps(runs, isNext) >= 0.9 && isOneWay(runs));
}

/** The columns that measure something, among those that are neither the time nor the id. */
export function measuresAmong(
  columns: readonly Facts[],
  timeline: Timeline,
  { partition }: Key,
  areEvents: boolean,
): Facts[] {
  const series = rowsBySeries(timeline, partition);
  const isBookkeeping = (column: Facts): boolean => {
    const { words, isWhole, numbers, count } = column;
    if (column.origin === "derived") return false;
    if (PLACE_NAME.test(words)) return areEvents || (count > 1 ? follows(column, partition) : !isWhole);
    if (isOutcome(column) || (isWhole && CODE_NAME.test(words)) || repeatsTime(column, timeline)) return true;
    if (!isWhole || !COUNTER_NAME.test(words)) return countsRows(column, timeline, series);
    if (areEvents || words === "interval" || count === numbers.length) return true;
    return shareOfSteps(series, (row, before) => numbers[row] < numbers[before]) < 0.01;
  };
  return columns.filter((column) => isMeasured(column, column.position) && !isBookkeeping(column));
}

/** Whether a column of text holds states such as on and off, which are read as 1 and 0. */
export function holdsStates(column: Facts): boolean {
  const { hasStates, origin, kind } = column;
  if (!hasStates || kind !== "text" || origin === "folder" || origin === "join") return false;
  return 2 * shareOf(column, isStateWord) > shareOf(column, Boolean);
}

/** The column that is named as a total or ends a bill, and in nearly every row is the sum of all the others. */
export function totalAmong(measures: readonly Facts[]): Facts | undefined {
  const ending = measures.every(({ name }) => isMoney(name)) ? measures.slice(-1) : [];
  const named = measures.filter(({ words }) => /\b(totals?|totaal|totale|sum|summe|gesamt)\b/.test(words));
  return [...ending, ...named].slice(0, measures.length > 2 ? 3 : 0).find(({ numbers, count }) => {
    if (numbers.length === 0) return false;
    const isSum = (total: number, row: number): boolean =>
      Math.abs(sum(measures.map((each) => each.numbers[row] || 0)) - 2 * total) <= 0.005 * Math.abs(total);
    const isTwin = (other: Facts): boolean =>
      other.numbers !== numbers &&
      other.numbers.filter((number, row) => number > 0.99 * numbers[row]).length > 0.9 * numbers.length;
    return count > 2 && !measures.some(isTwin) && numbers.filter(isSum).length >= 0.95 * numbers.length;
  });
}
