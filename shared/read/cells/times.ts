import { DAY, HOUR, MINUTE, SECOND } from "../../core/duration.ts";
import type { DateOrder } from "../../core/settings/reading.ts";
import { Zone } from "../../core/zone.ts";
import { type Batch, type Mark, perDistinctText } from "./batch.ts";
import { dateOf, monthNamed, readWritten, weekOf, withYear } from "./dates.ts";
import { numberReader } from "./numbers.ts";
import { patternReader } from "./time-pattern.ts";

/** How a column writes its times. */
export type TimeStyle =
  | {
      readonly kind: "written";
      readonly order?: DateOrder;
      /** A strftime pattern, tried first. */
      readonly pattern?: string;
      /** What its cells state, of a date, a time of day and an offset from UTC. */
      readonly states: "clock" | "date" | "wall" | "instant";
      /** Where cells state no year: the start of the twelve months that they lie in. */
      readonly since?: number;
    }
  /** `perSecond` is 1 for seconds, up to 1e9 for nanoseconds. */
  | { readonly kind: "epoch"; readonly perSecond: number; readonly mark?: Mark }
  /** A spreadsheet's count of days; a year; or one with its week or month, as 202203. */
  | { readonly kind: keyof typeof WALL_TIMES; readonly mark?: Mark }
  /** Numbers that count steps, each this long. */
  | { readonly kind: "steps"; readonly length: number; readonly mark?: Mark };

const UTC = Zone.named("UTC");

/** The years 1 to 9999, which every reader of the results can show. */
const EARLIEST = -62_135_596_800_000;
const LATEST = 253_402_300_799_000;
/** The serial of 1970-01-01. */
export const SERIAL_EPOCH = 25_569;

/** Whether the same text may mean two instants, on the night when clocks go back. */
export function isWallClock(style: TimeStyle): boolean {
  return style.kind === "serial" || (style.kind === "written" && style.states !== "instant");
}

const WALL_TIMES = {
  // Serials are saved with too few digits to be trusted below a second.
  serial: (days: number): number => Math.round(((days - SERIAL_EPOCH) * DAY) / SECOND) * SECOND,
  year: fromYear,
  yearweek: (number: number): number => weekOf(Math.floor(number / 100), number % 100),
  yearmonth: (number: number): number => dateOf(Math.floor(number / 100), number % 100, 1),
};

export type TimeReader = (batch: Batch) => Float64Array;

/** Reads a column as milliseconds since 1970, with NaN where a cell is not a time. */
export function timeReader(column: number, style: TimeStyle, zone: Zone): TimeReader {
  if (style.kind === "written") return writtenReader(column, style, zone);
  const numbersOf = numberReader(column, { mark: style.mark, unit: "" });
  if (style.kind === "steps")
    return (batch) => numbersOf(batch).map((steps) => (Number.isFinite(steps) ? steps * style.length : Number.NaN));
  if (style.kind === "epoch") return (batch) => fromEpoch(numbersOf(batch), style.perSecond);
  const wallOf = WALL_TIMES[style.kind];
  return (batch) => numbersOf(batch).map((number) => instantOf(wallOf(number), zone));
}

function writtenReader(column: number, style: TimeStyle & { kind: "written" }, zone: Zone): TimeReader {
  const byPattern = style.pattern === undefined ? undefined : patternReader(style.pattern);
  const parse = (text: string): number => {
    const written = byPattern?.(text) ?? readWritten(text, style.order);
    if (!written || (written.date === undefined) !== (style.states === "clock")) return Number.NaN;
    const { date = 0, clock = 0, isYearless } = written;
    const wall = (isYearless && style.since !== undefined ? withYear(date, style.since) : date) + clock;
    return written.offset === undefined ? zone.fromWall(wall) : wall - written.offset;
  };
  const parseAll = perDistinctText(Float64Array, parse);
  let mayBeIso = !byPattern && style.states !== "clock";
  return (batch) => {
    const iso = mayBeIso ? batch.instants?.(column, zone === UTC) : undefined;
    mayBeIso = iso !== undefined && iso.open <= batch.rows / 2;
    if (!iso || !mayBeIso) return parseAll(batch.texts(column));
    const { times, open } = iso;
    for (let row = 0; open > 0 && row < times.length; row++) {
      if (Number.isNaN(times[row])) times[row] = parse(batch.cell(row, column));
    }
    return times;
  };
}

/** What a further column adds to a date or a year. */
export type TimePart = "quarter" | "month" | "week" | "day" | "yearday" | "hour" | "halfhour" | "minute" | "clock";

export interface TimeColumns {
  readonly column: number;
  readonly style: TimeStyle;
  readonly parts: readonly { readonly column: number; readonly part: TimePart }[];
  /** What a header states, as `zoneIn` gives it. It goes before `--timezone`. */
  readonly zone?: number | string;
}

/** Reads a time that is in one column, or spread over several. */
export function spreadTimeReader({ zone: stated, ...time }: TimeColumns, given: Zone): TimeReader {
  if (typeof stated === "number") {
    const wallsOf = spreadTimeReader(time, UTC);
    return stated === 0 ? wallsOf : (batch) => wallsOf(batch).map((wall) => wall - stated);
  }
  const [{ column, style, parts }, zone] = [time, stated ? Zone.named(stated) : given];
  if (parts.length === 0) return timeReader(column, style, zone);
  const datesOf = timeReader(column, style, UTC);
  const readers = parts.map(({ part }) => perDistinctText(Float64Array, (text) => readPart(part, text)));
  const clock = parts.find(({ part }) => part === "clock");
  const offsetsOf = perDistinctText(Float64Array, (text) => readWritten(text)?.offset ?? Number.NaN);
  return (batch) => {
    const walls = datesOf(batch);
    for (const [i, { column, part }] of parts.entries()) {
      const amounts = readers[i](batch.texts(column));
      for (let row = 0; row < walls.length; row++) walls[row] = withPart(walls[row], part, amounts[row]);
    }
    const offsets = clock && offsetsOf(batch.texts(clock.column));
    return walls.map((wall, row) =>
      offsets && !Number.isNaN(offsets[row]) ? wall - offsets[row] : instantOf(wall, zone),
    );
  };
}

function readPart(part: TimePart, text: string): number {
  if (part === "clock") {
    const written = readWritten(text);
    return written?.date === undefined ? (written?.clock ?? Number.NaN) : Number.NaN;
  }
  if (/^\d{1,3}(\.0)?$/.test(text)) return Number(text);
  if (/^[qw]\d\d?$/i.test(text) && part[0] === text[0].toLowerCase()) return Number(text.slice(1));
  return (part === "month" ? monthNamed(text) : undefined) ?? Number.NaN;
}

function withPart(wall: number, part: TimePart, amount: number): number {
  if (part === "clock") return wall + amount;
  if (part === "hour") return amount <= 24 ? wall + amount * HOUR : Number.NaN;
  if (part === "halfhour") return amount <= 50 ? wall + (amount - 1) * 30 * MINUTE : Number.NaN;
  if (part === "yearday") return amount >= 1 && amount <= 366 ? wall + (amount - 1) * DAY : Number.NaN;
  if (part === "minute") return amount < 60 ? wall + amount * MINUTE : Number.NaN;
  const date = new Date(wall);
  const year = date.getUTCFullYear();
  if (part === "week") return weekOf(year, amount);
  if (part === "quarter") return dateOf(year, 3 * amount - 2, 1);
  return part === "month" ? dateOf(year, amount, 1) : dateOf(year, date.getUTCMonth() + 1, amount);
}

function instantOf(wall: number, zone: Zone): number {
  return wall >= EARLIEST && wall <= LATEST ? zone.fromWall(wall) : Number.NaN;
}

/** 2020.5 is the middle of 2020. */
function fromYear(year: number): number {
  const [start, end] = [0, 1].map((later) => dateOf(Math.floor(year) + later, 1, 1));
  return start + Math.round((year % 1) * (end - start));
}

function fromEpoch(times: Float64Array, perSecond: number): Float64Array {
  const toMicroseconds = 1e6 / perSecond;
  for (let row = 0; row < times.length; row++) {
    const time = Math.round(times[row] * toMicroseconds) / 1000;
    times[row] = time >= EARLIEST && time <= LATEST ? time : Number.NaN;
  }
  return times;
}
