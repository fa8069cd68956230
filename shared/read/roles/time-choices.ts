import { DAY } from "../../core/duration.ts";
import type { NumberedTime } from "../../core/settings/reading.ts";
import { Zone } from "../../core/zone.ts";
import { indices } from "../../math/statistics.ts";
import { cellBatch } from "../cells/cell-batch.ts";
import { spreadTimeReader, type TimePart } from "../cells/times.ts";
import { ENTITY_NAME, ID_NAME, TIME_NAME, YEAR_NAME } from "../table/names.ts";
import type { Sampled } from "../table/sample.ts";
import { EPOCH_TIME, statesOf, timeColumns, timePartOf } from "./binding.ts";
import { type Facts, shareOf } from "./facts.ts";
import { AS_TIME, MOST } from "./parameters.ts";

/** Some columns as the time. */
export interface TimeChoice {
  readonly columns: readonly Facts[];
  readonly format?: NumberedTime;
  readonly prior: number;
  /** A year may as well describe a record, as a wine's vintage does. Such a time stands only if its series are tidy. */
  readonly isDoubtful?: boolean;
}

/** The time of each sampled row, or NaN. */
export function sampledTimes(table: Sampled, { columns, format }: TimeChoice): Float64Array {
  const positions = columns.map(({ position }) => position);
  const batch = cellBatch(table.sample, indices(table.sample[0].length));
  return spreadTimeReader(timeColumns(table, positions, format), Zone.named("UTC"))(batch);
}

/** One column as the time. Its numbers, such as 202203, may be a year with a week or a month. */
export function choiceOf(column: Facts): TimeChoice {
  const { name, isWhole, numbers } = column;
  const isPeriod = (number: number): boolean => /^((19|20)\d\d(0[1-9]|[1-4]\d|5[0-3])|NaN)$/.test(String(number));
  const isNamed = /week|woche|^wk$|^kw$|month|monat|^y+[ _-]?[mw]+$|period|date|time/i.test(name);
  const period = /w/i.test(name) || numbers.some((number) => number % 100 > 12) ? "yearweek" : "yearmonth";
  const format = isWhole && isNamed && numbers.every(isPeriod) ? period : undefined;
  return { columns: [column], format, prior: priorOf(column), isDoubtful: YEAR_NAME.test(name) };
}

function priorOf({ name, words }: Facts): number {
  if (/^@?(time ?stamp|time|date ?(time)?|ts)$/.test(words)) return AS_TIME.plain;
  if (/\b(end|until|to|updated|modified|ingested|due)\b/.test(words)) return AS_TIME.end;
  if (TIME_NAME.test(name) || /\b(date|start)\b/.test(words)) return AS_TIME.named;
  return YEAR_NAME.test(name) ? AS_TIME.year : ID_NAME.test(name) || ENTITY_NAME.test(name) ? AS_TIME.id : 0;
}

/** Whether its numbers go mostly one way, where those of a measure go up and down. */
function isOrdered(column: Facts): boolean {
  const numbers = column.numbers.filter(Number.isFinite);
  const turns = numbers.filter((number, i) => (number - numbers[i - 1]) * (numbers[i - 1] - numbers[i - 2]) < 0);
  return turns.length <= numbers.length / 3 || Math.max(...numbers) < 1.05 * Math.min(...numbers);
}

const isEpoch = ({ cells }: Facts): boolean => shareOf(cells.filter(Boolean), (cell) => EPOCH_TIME.test(cell)) > 0.9;

function isDated(column: Facts, numbers: readonly Facts[], clock?: Facts): boolean {
  const { kind, name, words, timeStyle, position, example = "" } = column;
  if (kind !== "number") return kind === "time" && statesOf(column) !== "clock";
  if (choiceOf(column).format || (timeStyle?.kind === "serial" && clock?.position === position + 1)) return true;
  if (TIME_NAME.test(name) || YEAR_NAME.test(name)) return statesOf(column) !== "epoch" || isEpoch(column);
  // Bytes and the like may be of the same size as times, but fill many columns and come in no order.
  const isCounted = EPOCH_TIME.test(example) && isEpoch(column) && numbers.slice(0, 6).filter(isEpoch).length <= 2;
  return (isCounted || timeStyle?.kind === "written") && !ID_NAME.test(words) && isOrdered(column);
}

/** The parts that may follow each in a time of several columns. */
const FINER: Partial<Record<string, readonly TimePart[]>> = {
  ...{ year: ["month", "yearday", "week", "quarter"], month: ["day"], hour: ["minute"] },
  ...{ day: ["clock", "hour", "halfhour"], yearday: ["clock", "hour", "halfhour"] },
};

/** What may be the time: first by the calendar, and failing that a folder's date, a clock, or a count. */
export function timeChoices(table: Sampled, columns: readonly Facts[]): TimeChoice[][] {
  const own = columns.filter(({ origin }) => origin !== "join" && origin !== "folder");
  const [numbers, parts] = [own.filter(({ kind }) => kind === "number"), own.map(timePartOf)];
  /** A choice that goes down to the part `last`, and those that finer columns make of it. */
  function refined(time: TimeChoice, last = time.isDoubtful ? "year" : "day"): TimeChoice[] {
    const finer = (FINER[last] ?? []).flatMap((part) => {
      const next = own[parts.indexOf(part)];
      if (!next || (last === "day" && sampledTimes(table, time).some((at) => Math.abs(at % DAY) > 0))) return [];
      const isBeside = TIME_NAME.test(next.name) || Math.abs(next.position - time.columns[0].position) === 1;
      const prior = time.prior + (part === "clock" && isBeside ? AS_TIME.withClock : AS_TIME.withPart);
      return refined({ ...time, columns: [...time.columns, next], prior, isDoubtful: last === "year" }, part);
    });
    return [time, ...finer];
  }
  const clock = own[parts.indexOf("clock")];
  const dated = own.filter((column) => isDated(column, numbers, clock)).sort((a, b) => priorOf(b) - priorOf(a));
  const hasText = clock || own.some(({ kind }) => kind === "text");
  const folders = columns.filter((column) => hasText && column.origin === "folder" && statesOf(column) === "date");
  const ofDates = (some: Facts[]): TimeChoice[] => some.slice(0, MOST.times).flatMap((each) => refined(choiceOf(each)));
  return [ofDates(dated), ofDates(folders).concat(clock ? choiceOf(clock) : [], numbers.flatMap(asCount))];
}

const STEP_NAME =
  /^(time ?(in )?)?(cycle|step|tick|sample|frame|iteration|iter|round|period|hour|day|week|month)s?( ?(no|nr|num|number|id|index))?$/;

/** Numbers as seconds or steps since a start, or as a spreadsheet's days. */
function asCount(column: Facts): TimeChoice | [] {
  const { name, words, isWhole, numbers, position, origin } = column;
  const steps = { columns: [column], format: "steps", prior: AS_TIME.named, isDoubtful: true } as const;
  if (isWhole && STEP_NAME.test(words) && !numbers.some((step) => step >= 1e8)) return steps;
  const isElapsed = /^_?(time|timestamp|ts|t|epoch|step)(\W|_|$)/i.test(name);
  if (isElapsed) return { ...choiceOf(column), isDoubtful: !isOrdered(column) };
  const isFirst = position === 0 && (!isWhole || /\b(elapsed|secs?|seconds)\b/.test(words));
  const format = isFirst || statesOf(column) === "serial" ? undefined : "steps";
  return (isFirst || (isWhole && position < 3)) && !origin ? { ...steps, format, prior: AS_TIME.id } : [];
}
