import { parseDuration } from "../../core/duration.ts";
import type { Settings } from "../../core/settings/index.ts";
import { NUMBERED_TIMES } from "../../core/settings/reading.ts";
import { indices } from "../../math/statistics.ts";
import { isWallClock, type TimeColumns } from "../cells/times.ts";
import { findColumns } from "../table/columns.ts";
import { TIME_NAME } from "../table/names.ts";
import type { Column } from "../table/profile.ts";
import { settled, type Table } from "../table/table.ts";
import { axisOf, clocksOf } from "./axis.ts";
import type { Roles } from "./roles.ts";
import { EPOCH_TIME, timeColumns } from "./time-columns.ts";

/** Roles as the positions that they have in one file. */
export interface Binding {
  readonly id: readonly number[];
  readonly values: readonly number[];
  readonly attributes: readonly number[];
  /** Columns of times, or in the rows layout one time for each value column. */
  readonly time: TimeColumns | { readonly axis: readonly number[] };
  /** Where a row is one day of a series: the time of day of each value column. */
  readonly clocks?: readonly number[];
  /** False where "times" only count positions. */
  readonly dated: boolean;
  /** Whether a value column's name is part of what it measures. */
  readonly namesValues: boolean;
  /** Each row is a record: a single point that carries all its columns as attributes. */
  readonly isTable?: boolean;
}

/** Whether a column may be taken for values without being named. A first one with no name is a saved index. */
export function isMeasured({ name, kind, origin, example = "" }: Column, position: number): boolean {
  if (TIME_NAME.test(name) && EPOCH_TIME.test(example)) return false;
  if (origin === "unnamed") return kind === "number" && position > 0;
  return (kind === "number" || kind === "empty") && origin !== "folder" && origin !== "join" && origin !== "blank";
}

export function bindRoles(table: Table, roles: Roles, settings: Settings): Binding {
  const { columns } = table;
  const id = findColumns(table, roles.id, "--id");
  const times = roles.time === undefined ? [] : findColumns(table, roles.time.split(","), "--time");
  const values = findColumns(
    table,
    roles.value,
    "--value",
    (i) => !times.includes(i) && !id.includes(i) && isMeasured(columns[i], i),
  );
  for (const i of [...times, ...values]) settled(columns[i]);
  const unused = (used: readonly number[]): number[] => {
    const taken = new Set(used);
    return indices(columns.length).filter((i) => !taken.has(i));
  };
  if (roles.layout === "table") {
    const attributes = unused(id.filter((i) => !values.includes(i)));
    return { id, values, attributes, time: { axis: [0] }, dated: false, namesValues: false, isTable: true };
  }
  if (times.length === 0) {
    const axis = axisOf(table, values, settings);
    const attributes = unused([...id, ...axis.values]);
    return { id, values: axis.values, attributes, namesValues: false, time: { axis: axis.times }, dated: axis.dated };
  }
  if (roles.layout === "rows") {
    const clocks = clocksOf(table, values);
    const attributes = unused([...id, ...times, ...clocks.keys()]);
    const day = { values: [...clocks.keys()], clocks: [...clocks.values()] };
    if (clocks.size > 0)
      return { id, ...day, attributes, namesValues: false, time: timeColumns(table, times), dated: true };
  }
  const namesValues = roles.layout === "columns" || values.length > 1;
  const attributes = unused([...id, ...times, ...values]);
  const kind = NUMBERED_TIMES.find((format) => format === (settings.timeFormat ?? roles.timeFormat));
  const length = settings.step === undefined ? 1 : parseDuration(settings.step);
  // A file of the same run may write its times out.
  const { kind: written, numberStyle } = columns[times[0]];
  const style = kind && written !== "time" ? { kind, length, mark: numberStyle.mark } : undefined;
  return {
    id,
    values,
    attributes,
    namesValues,
    time: timeColumns(table, times, style),
    dated: style?.kind !== "steps",
  };
}

/** The zone, if its times pass through an hour twice when clocks go back, so that the order of its rows matters. */
export function localZoneOf({ time, clocks }: Binding, { timezone }: Settings): string | undefined {
  if (clocks || !("style" in time) || !(isWallClock(time.style) || time.parts.length > 0)) return undefined;
  const { zone = timezone } = time;
  return typeof zone === "string" && zone !== "UTC" ? zone : undefined;
}
