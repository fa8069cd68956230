import { HOUR, parseDuration } from "../../core/duration.ts";
import type { Settings } from "../../core/settings/index.ts";
import { Zone } from "../../core/zone.ts";
import { indices } from "../../math/statistics.ts";
import { CellBatch } from "../cells/cell-batch.ts";
import { isTimeLike, readWritten } from "../cells/dates.ts";
import { RepeatedHour } from "../cells/repeated-hour.ts";
import { isWallClock, timeReader } from "../cells/times.ts";
import { ConventionFinder } from "../table/conventions.ts";
import { profile } from "../table/profile.ts";
import { settled, type Table } from "../table/table.ts";

/** The columns that make a series in the rows layout, and the time of each. */
export interface Axis {
  readonly values: readonly number[];
  readonly times: readonly number[];
  /** False where "times" only count positions. */
  readonly dated: boolean;
}

/** Years, spreadsheet days and times since 1970. */
const COUNTED_TIME = /^((1[89]|2[01])\d\d|[2-5]\d{4}([.,]\d+)?|[12]\d{9}(\d{3}){0,3}(\.\d+)?|(19|20)\d{6})$/;

/** As the file spells them, since two may be alike on the night when clocks go back. */
const spellingOf = ({ dialect, columns }: Table, position: number): string =>
  dialect.columns[position] ?? columns[position].name;

/** Those of some columns whose headers are times, if most are. */
export function timeHeaded(table: Table, positions: readonly number[], { timeFormat }: Settings): number[] {
  const isTime = (header: string): boolean =>
    isTimeLike(header) || (timeFormat?.includes("%") === true && profile("", [header], timeFormat).kind === "time");
  const written = positions.filter((i) => isTime(spellingOf(table, i)));
  if (2 * written.length > positions.length) return written;
  const numbered = positions.filter((i) => /^\d/.test(spellingOf(table, i)));
  const areTimes = numbered.every((i) => COUNTED_TIME.test(spellingOf(table, i)));
  return areTimes && 2 * numbered.length > positions.length ? numbered : [];
}

const NUMBERED_HOUR = /^(?:h|hr|he|hour)[ _]?(\d\d?)$/i;

/** Those of some columns whose headers are times of day, such as 00:30 or h1 to h24, each with that time. */
export function clocksOf(table: Table, positions: readonly number[]): Map<number, number> {
  const hours = positions.flatMap((i) => {
    const hour = NUMBERED_HOUR.exec(spellingOf(table, i))?.[1];
    return hour === undefined ? [] : [[i, Number(hour)] as const];
  });
  // Hours that are counted from 1 are named for their end.
  if (hours.length === 24) return new Map(hours.map(([i, hour]) => [i, (hour - Math.min(1, hours[0][1])) * HOUR]));
  return new Map(
    positions.flatMap((i) => {
      const header = spellingOf(table, i);
      // Of a range such as 00:00-00:30, the start.
      const start = /^(\d\d?:\d\d) ?[-–] ?\d\d?:\d\d$/.exec(header)?.[1];
      const { date, clock } = (/\d(:\d| ?[ap]m)/i.test(header) && readWritten(start ?? header)) || {};
      return date === undefined && clock !== undefined ? [[i, clock] as const] : [];
    }),
  );
}

/** Headers that are times give the axis. Otherwise their numbers do, or their order; `--step` is then the unit. */
export function axisOf(table: Table, positions: readonly number[], settings: Settings): Axis {
  const dated = timeHeaded(table, positions, settings);
  if (dated.length > 0) return datedAxis(table, dated, settings);
  const numbers = positions.map((i) =>
    Number(/^\D*(\d+(?:[.,]\d+)?)$/.exec(table.columns[i].name)?.[1].replace(",", ".")),
  );
  const usable = numbers.every(Number.isFinite) && new Set(numbers).size === numbers.length;
  const unit = settings.step === undefined ? 1 : parseDuration(settings.step);
  return {
    values: positions,
    times: (usable ? numbers : indices(positions.length)).map((at) => at * unit),
    dated: false,
  };
}

/** The headers are read as one column of times would be. */
function datedAxis(table: Table, values: readonly number[], settings: Settings): Axis {
  const headers = values.map((i) => spellingOf(table, i));
  const batch = new CellBatch(
    [headers],
    headers.map(() => table.dialect.headerLine ?? 1),
  );
  const examples = headers.slice(0, 16);
  const finder = new ConventionFinder(table, [profile("date", examples, settings.timeFormat)], [examples], settings);
  finder.add(batch);
  const { timeStyle = { kind: "year" } } = settled(finder.settle().columns[0]);
  const zone = Zone.named(settings.timezone);
  const times = timeReader(0, timeStyle, zone)(batch);
  if (isWallClock(timeStyle)) new RepeatedHour(zone).resolve(times, () => "");
  return {
    values: values.filter((_, i) => !Number.isNaN(times[i])),
    times: [...times.filter(Number.isFinite)],
    dated: true,
  };
}
