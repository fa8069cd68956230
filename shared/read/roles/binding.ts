import { InputError } from "../../core/errors.ts";
import type { Settings } from "../../core/settings/index.ts";
import { quoted } from "../../core/wording.ts";
import { indices } from "../../math/statistics.ts";
import { isWallClock, type TimeColumns } from "../cells/times.ts";
import { findColumns } from "../table/columns.ts";
import { TIME_NAME } from "../table/names.ts";
import type { Column } from "../table/profile.ts";
import { settled, type Table } from "../table/table.ts";
import { axisOf } from "./axis.ts";
import type { Roles } from "./roles.ts";
import { EPOCH_TIME, timePartOf } from "./time-columns.ts";

/** Roles as the positions that they have in one file. */
export interface Binding {
  readonly id: readonly number[];
  readonly values: readonly number[];
  readonly attributes: readonly number[];
  /** Columns of times, or in the rows layout one time for each value column. */
  readonly time: TimeColumns | { readonly axis: readonly number[] };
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
  return (kind === "number" || kind === "empty") && origin !== "folder" && origin !== "join";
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
  const namesValues = roles.layout === "columns" || values.length > 1;
  const attributes = unused([...id, ...times, ...values]);
  return { id, values, attributes, namesValues, time: timeColumns(table, times), dated: true };
}

function timeColumns({ columns, source }: Table, [column, ...others]: readonly number[]): TimeColumns {
  const { timeStyle: style, name, example = "" } = columns[column];
  if (!style) {
    throw new InputError(
      `${source.file.name}: the column ${quoted(name)} holds ${quoted(example)}, which is not a time. Give its pattern, as in --time-format "%d/%m/%Y %H:%M", or name another column with --time.`,
    );
  }
  const parts = others.map((other) => {
    const part = timePartOf(columns[other]);
    if (part) return { column: other, part };
    throw new InputError(
      `${source.file.name}: the column ${quoted(columns[other].name)} is no time of day, month, day, hour or minute. Give --time the date or the year first, and then such columns.`,
    );
  });
  return { column, style, parts };
}

/** Whether its times pass through an hour twice when clocks go back, so that the order of its rows matters. */
export function isInLocalTime({ time }: Binding, { timezone }: Settings): boolean {
  return timezone !== "UTC" && "style" in time && (isWallClock(time.style) || time.parts.length > 0);
}
