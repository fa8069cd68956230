// Exports carry columns that number the rows, repeat the time or code something. They are no measures.

import { DAY, SECOND } from "../../core/duration.ts";
import { sum } from "../../math/statistics.ts";
import { SERIAL_EPOCH } from "../cells/times.ts";
import { isLongCode, isStateWord } from "../cells/values.ts";
import { isOutcome } from "../table/added.ts";
import { isMoney } from "../table/names.ts";
import { calendarPartOf } from "./binding.ts";
import { divided, type Facts, follows, type Groups, shareOf, shareOfSteps } from "./facts.ts";
import type { Timeline } from "./fit.ts";
import { LEAST } from "./parameters.ts";

export function isNamedForCalendar({ name, kind, isWhole, numbers }: Facts): boolean {
  // These are more often units.
  const greatest = name === "mm" || name === "kW" ? undefined : calendarPartOf(name)?.greatest;
  return greatest !== undefined && (kind !== "number" || (isWhole && !numbers.some((number) => number > greatest)));
}

const LONG_AFTER_1970 = 1e11;
const COUNTS_OF_TIME = [(ms: number) => ms, (s: number) => s * SECOND, (days: number) => (days - SERIAL_EPOCH) * DAY];

/** By its name, as a count of seconds or days, or as a word for each weekday or month in any language. */
export function repeatsTime(column: Facts, { instants, times, rows }: Timeline): boolean {
  const { kind, cells, distinct, numbers } = column;
  if (isNamedForCalendar(column)) return follows(cells, instants);
  const counts = (timeOf: (count: number) => number): boolean =>
    rows.every((row) => Math.abs(timeOf(numbers[row]) - times[row]) <= DAY);
  if (kind === "number") return times[rows[0]] > LONG_AFTER_1970 && COUNTS_OF_TIME.some(counts);
  const fields = [(at: number) => Math.floor(at / DAY) % 7, (at: number) => new Date(at).getUTCMonth()];
  const groupings = distinct < 3 || distinct > 12 ? [] : fields.map((fieldOf) => divided([rows], times.map(fieldOf)));
  return groupings.some((groups) => groups.length === distinct && follows(cells, groups));
}

const CODE_NAME =
  /. (id|key|code)$|(^| )(status|guid|zip|postcode|pid|port|version|(account|phone|serial) (no|nr|num|number))$/;
/** These words may also name a measure, such as an index of prices, which then goes up and down. */
const COUNTER_NAME = /^(#|id|idx|index|instant|interval|record|row|line)$|(^| )(no|nr|num|number|seq|sequence)$/;
const PLACE_NAME = /(^| )(lat|latitude|lon|lng|long|longitude|elevation|altitude)$/;

/** The columns that measure something, among those that are neither the time nor the id. */
export function measuresAmong(columns: Facts[], timeline: Timeline, series: Groups, areEvents: boolean): Facts[] {
  const isBookkeeping = (column: Facts): boolean => {
    const [{ words, isWhole, numbers, cells, distinct }, { times, rows }] = [column, timeline];
    if (PLACE_NAME.test(words)) return areEvents || (distinct > 1 ? follows(cells, series) : !isWhole);
    const isCode = CODE_NAME.test(words) ? isWhole || !numbers.length : isLongCode(cells[0]) && follows(cells, series);
    if (isOutcome(column) || isCode || repeatsTime(column, timeline)) return true;
    const rise = (row: number, before: number): number => numbers[row] - numbers[before];
    const isSerial = areEvents || words === "interval" || distinct === cells.length;
    if (isWhole && COUNTER_NAME.test(words)) return isSerial || shareOfSteps(series, (a, b) => rise(a, b) < 0) < 0.01;
    if (!isWhole || /\b(total|count)\b/.test(words) || distinct < LEAST.countedRows) return false;
    // It goes up or down by one with each row or each new time, in the file or in each series.
    const goesBy = (step: number, groups: Groups): boolean =>
      shareOfSteps(groups, (a, b) => rise(a, b) === step || (rise(a, b) === 0 && times[a] === times[b])) >= 0.9;
    return [[rows.toSorted((a, b) => a - b)], series].some((groups) => goesBy(1, groups) || goesBy(-1, groups));
  };
  return columns.filter((column) => column.isMeasured && (column.origin === "derived" || !isBookkeeping(column)));
}

/** Whether a column of text holds states such as on and off, which are read as 1 and 0. */
export function holdsStates({ hasStates, origin, kind, cells }: Facts): boolean {
  const isOwn = origin !== "folder" && origin !== "join";
  return hasStates === true && kind === "text" && isOwn && shareOf(cells.filter(Boolean), isStateWord) > 0.5;
}

/** The column that is named as a total or ends a bill, and in nearly every row is the sum of the others. */
export function totalAmong(measures: readonly Facts[]): Facts | undefined {
  const ending = measures.every(({ name }) => isMoney(name)) ? measures.slice(-1) : [];
  const named = measures.filter(({ words }) => /\b(totals?|totaal|totale|sum|summe|gesamt)\b/.test(words));
  return [...ending, ...named].slice(0, measures.length > 2 ? 3 : 0).find(({ numbers, distinct }) => {
    const excess = numbers.map((total, row) => sum(measures.map((each) => each.numbers[row] || 0)) / total - 2);
    return numbers.length > 0 && distinct > 2 && shareOf(excess, (share) => Math.abs(share) > 0.005) <= 0.05;
  });
}
