import { DAY } from "../../core/duration.ts";
import { InputError } from "../../core/errors.ts";
import type { NumberedTime } from "../../core/settings/reading.ts";
import { quoted } from "../../core/wording.ts";
import { Zone } from "../../core/zone.ts";
import { indices } from "../../math/statistics.ts";
import { CellBatch } from "../cells/cell-batch.ts";
import { zoneIn } from "../cells/dates.ts";
import { spreadTimeReader, type TimeColumns, type TimePart, type TimeStyle } from "../cells/times.ts";
import { ENTITY_NAME, ID_NAME, TIME_NAME, YEAR_NAME } from "../table/names.ts";
import type { Column } from "../table/profile.ts";
import type { Sampled } from "../table/sample.ts";
import type { Table } from "../table/table.ts";
import { type Facts, shareOf } from "./facts.ts";
import { AS_TIME, MOST } from "./parameters.ts";

/** From 2001 to 2065, in seconds or a finer unit. */
export const EPOCH_TIME = /^[12](\d{9}(\d{3}){0,3}([.,]\d+)?|[.,]\d+e\+?(0?9|1[258]))$/i;

const PART_NAMES: readonly (readonly [TimePart, RegExp])[] = [
  ["quarter", /^(quarter|qtr|quartal)$/i],
  ["week", /^(iso[ _]?)?(week|wk|kw|woche)([ _]?(no|num|number|of[ _]?year))?$/i],
  ["minute", /^([Mm]inute|MINUTE|mm)$/],
  ["month", /^(month|mon|mo|mm|monat|mois|mes)$/i],
  ["day", /^(day|dy|dd|tag|jour|d[ií]a)$/i],
  ["yearday", /^(doy|yday|day[ _]?of[ _]?year)$/i],
  ["hour", /^(hour|hr|hh|stunde|heure|hora)([ _]?(of[ _]?day|ending))?$/i],
  ["halfhour", /^((settlement|trading)[ _]?period|half[ _]?hour)$/i],
];

const statesOf = ({ timeStyle }: Column): string | undefined =>
  timeStyle?.kind === "written" ? timeStyle.states : timeStyle?.kind;

function timePartOf(column: Column): TimePart | undefined {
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
  const isWall =
    style.kind === "serial" ||
    (style.kind === "written" && style.states === "wall") ||
    parts.some(({ part }) => part === "clock" || part === "hour");
  const zone = isWall ? zoneIn([column, ...others].map((i) => columns[i].name).join(" ")) : undefined;
  return { column, style, parts, zone };
}

/** Some columns as the time. */
export interface TimeChoice {
  readonly columns: readonly Facts[];
  readonly format?: NumberedTime;
  readonly prior: number;
  /** A year may as well describe a record, as a wine's vintage does. Such a time stands only if its series are tidy. */
  readonly isDoubtful?: boolean;
}

/** The time of each sampled row, or NaN. */
export function sampledTimes(table: Sampled, { columns, format }: Omit<TimeChoice, "prior">): Float64Array {
  const positions = columns.map(({ position }) => position);
  const time = timeColumns(
    table,
    positions,
    format && columns[0].kind !== "time" ? { kind: format, length: 1 } : undefined,
  );
  return spreadTimeReader(time, Zone.named("UTC"))(new CellBatch(table.sample, indices(table.sample[0].length)));
}

const YEAR_AND_PART_NAME = /week|woche|^wk$|^kw$|month|monat|^y+[ _-]?[mw]+$|period|date|time/i;

/** Whether a column's numbers, such as 202203, are a year with a week or a month. */
export function yearAndPartIn(column: Facts): NumberedTime | undefined {
  const { name, isWhole, numbers } = column;
  const isOther = (number: number): boolean =>
    number >= 0 && !/^(19|20)\d\d(0[1-9]|[1-4]\d|5[0-3])$/.test(String(number));
  if (!isWhole || !YEAR_AND_PART_NAME.test(name) || numbers.some(isOther)) return undefined;
  return /w/i.test(name) || numbers.some((number) => number % 100 > 12) ? "yearweek" : "yearmonth";
}

function priorOf({ name, words }: Facts): number {
  if (/^@?(time ?stamp|time|date ?(time)?|ts)$/.test(words)) return AS_TIME.plain;
  if (/\b(end|until|to|updated|modified|ingested|due)\b/.test(words)) return AS_TIME.secondary;
  if (TIME_NAME.test(name) || /\b(date|start)\b/.test(words)) return AS_TIME.named;
  return ID_NAME.test(name) || ENTITY_NAME.test(name) ? AS_TIME.id : AS_TIME.unnamed;
}

/** Whether its numbers go mostly one way, where those of a measure go up and down. */
function isOrdered(column: Facts): boolean {
  const numbers = column.numbers.filter(Number.isFinite);
  const turns = numbers.filter((number, i) => (number - numbers[i - 1]) * (numbers[i - 1] - numbers[i - 2]) < 0);
  return turns.length <= numbers.length / 3 || Math.max(...numbers) < 1.05 * Math.min(...numbers);
}

/** Bytes and the like may be of the same size as times, but fill many columns and come in no order. */
function isCountedTime(column: Facts, all: readonly Facts[]): boolean {
  const isEpoch = (each: Facts): boolean =>
    EPOCH_TIME.test(each.example ?? "") && shareOf(each, (text) => text === "" || EPOCH_TIME.test(text)) > 0.9;
  if (TIME_NAME.test(column.name)) return statesOf(column) !== "epoch" || isEpoch(column);
  const isTime =
    column.timeStyle?.kind === "written" || (isEpoch(column) && all.slice(0, 6).filter(isEpoch).length <= 2);
  return isTime && !ID_NAME.test(column.words) && isOrdered(column);
}

const STEP_NAME =
  /^(time ?(in )?)?(cycle|step|tick|sample|frame|iteration|iter|round|period|hour|day|week|month)s?( ?(no|nr|num|number|id|index))?$/;

/** What may be the time, in tiers: the calendar, a clock or a count of seconds, and numbered steps. */
export function timeChoices(table: Sampled, columns: readonly Facts[]): TimeChoice[][] {
  const own = columns.filter(({ origin }) => origin !== "join" && origin !== "folder");
  const numbers = own.filter(({ kind }) => kind === "number");
  /** The columns for these parts, as far as they follow without a break. */
  const runOf = ([part, ...finer]: readonly TimePart[]): Facts[] => {
    const column = part && own.find((each) => timePartOf(each) === part);
    return column ? [column, ...runOf(finer)] : [];
  };
  const [[clock], hours] = [runOf(["clock"]), [...runOf(["hour", "minute"]), ...runOf(["halfhour"])]];
  const withTimesOfDay = (day: TimeChoice): TimeChoice[] => {
    if ((!clock && hours.length === 0) || sampledTimes(table, day).some((time) => Math.abs(time % DAY) > 0))
      return [day];
    const isOwnClock =
      clock && (TIME_NAME.test(clock.name) || Math.abs(clock.position - day.columns[0].position) === 1);
    const prior = day.prior + (isOwnClock ? AS_TIME.withClock : AS_TIME.withHour);
    return [{ ...day, columns: [...day.columns, ...(clock ? [clock] : hours)], prior }, day];
  };
  const lone = (column: Facts): TimeChoice => ({
    columns: [column],
    format: yearAndPartIn(column),
    prior: priorOf(column),
  });

  const written = own.filter((column) => column.kind === "time" && statesOf(column) !== "clock");
  const counted = numbers.filter((column) => yearAndPartIn(column) ?? isCountedTime(column, numbers));
  const year = numbers.find((column) => YEAR_NAME.test(column.name) && statesOf(column) === "year");
  const parts = [runOf(["month", "day"]), runOf(["yearday"]), runOf(["week"]), runOf(["quarter"])].filter(
    ({ length }) => length > 0,
  );
  const spread = (year ? (parts.length > 0 ? parts : [[]]) : []).map((rest): TimeChoice => {
    return { columns: [year as Facts, ...rest], prior: AS_TIME.secondary, isDoubtful: rest.length < 2 };
  });
  const folders = columns.filter((column) => column.origin === "folder" && statesOf(column) === "date").map(lone);
  const dated = [
    ...[...written, ...counted]
      .map(lone)
      .sort((a, b) => b.prior - a.prior)
      .slice(0, MOST.times),
    ...spread,
  ];

  const isSteps = (column: Facts): boolean =>
    column.isWhole && STEP_NAME.test(column.words) && !column.numbers.some((step) => step >= 1e8);
  const elapsed = numbers.filter(({ name }) => /^_?(time|timestamp|ts|t|epoch|step)(\W|_|$)/i.test(name));
  const isFolderTime = clock || (columns.length > 2 && own.some(({ kind }) => kind === "text"));
  const steps = [...new Set([...numbers.filter(isSteps), ...own.slice(0, 3)])].filter(
    ({ isWhole, origin }) => isWhole && !origin,
  );
  return [
    dated.flatMap(withTimesOfDay),
    elapsed.slice(0, 1).map((column) => ({
      ...lone(column),
      format: isSteps(column) ? "steps" : undefined,
      isDoubtful: !isOrdered(column),
    })),
    isFolderTime ? folders.slice(0, 1).flatMap(withTimesOfDay) : [],
    clock ? [lone(clock)] : [],
    steps.map((column) => ({
      columns: [column],
      format: "steps",
      prior: isSteps(column) ? AS_TIME.named : AS_TIME.unnamed,
      isDoubtful: true,
    })),
  ];
}
