import { InputError } from "../../core/errors.ts";
import type { Settings } from "../../core/settings/index.ts";
import type { NumberedTime } from "../../core/settings/reading.ts";
import { listed, quoted } from "../../core/wording.ts";
import { indices } from "../../math/statistics.ts";
import { monthNamed } from "../cells/dates.ts";
import { LABELLED } from "../formats/measurement.ts";
import { findColumns } from "../table/columns.ts";
import { ID_NAME, TIME_NAME } from "../table/names.ts";
import { clocksOf, timeHeaded } from "./axis.ts";
import { isMeasured } from "./binding.ts";
import { holdsStates, isBookkeeping } from "./bookkeeping.ts";
import { guessId, guessRowId } from "./id-columns.ts";
import { guessStepColumn, namesSteps } from "./numbered-steps.ts";
import type { Roles } from "./roles.ts";
import type { Sampled } from "./sample.ts";
import { guessTime, yearAndPartIn } from "./time-columns.ts";

const NUMBERED = /^(\D*)(\d+(?:[.,]\d+)?)$/;
/** With this many columns of numbers and no time, a row is a series and not a record. */
const LONG_ROW = 24;

/**
 * Fills in whatever the settings leave open, from the file's column names and first rows. Rows that `areEvents` are
 * to be counted, so they need not make regular series.
 */
export function settleRoles(table: Sampled, settings: Settings, areEvents = false): Roles {
  const { columns } = table;
  if (settings.layout === "table") return tableRoles(table, settings);
  if (table.dialect.timeColumns !== undefined) {
    return {
      layout: "rows",
      id: settings.id ?? [LABELLED.labels, LABELLED.metric],
      value: [table.dialect.timeColumns],
    };
  }
  if (table.dialect.isLabelled && (settings.layout ?? "long") === "long") {
    const { id = [LABELLED.labels, LABELLED.metric], time = LABELLED.time, value = [LABELLED.value] } = settings;
    return { layout: "long", id, time, value };
  }
  const nameOf = (position: number): string => columns[position].name;
  const numeric = (i: number): boolean => isMeasured(columns[i], i);
  const givenId = settings.id && findColumns(table, settings.id, "--id");
  const givenValue = findColumns(table, settings.value?.filter((name) => !name.includes("*")) ?? [], "--value");
  const given = new Set([...(givenId ?? []), ...givenValue]);
  const free = indices(columns.length).filter((i) => !given.has(i));
  const { time, timeFormat } = settleTime(table, free, givenId, settings, areEvents);
  const rest = free.filter((i) => !time.includes(i));

  const clocks =
    time.length > 0 && (settings.layout ?? "rows") === "rows" ? clocksOf(table, rest.filter(numeric)) : new Map();
  if (clocks.size >= 2 && 2 * clocks.size > rest.filter(numeric).length && (settings.layout || !settings.value)) {
    const labels = rest.filter((i) => !clocks.has(i) && !isBookkeeping(table, i, time));
    const id = givenId ?? guessId(table, labels, time);
    return { layout: "rows", id: id.map(nameOf), time: time.map(nameOf).join(","), value: settings.value ?? ["*"] };
  }

  const hasTimeHeaders =
    timeHeaded(table, free.filter(numeric), settings).length >= 2 &&
    !(time.length > 0 && free.filter(numeric).every((i) => /^\d{4,5}$/.test(nameOf(i))));
  const layout = settings.layout ?? (time.length === 0 || (hasTimeHeaders && !settings.time) ? "rows" : undefined);
  if (layout === "rows") {
    const axis = hasTimeHeaders ? ["*"] : numberedHeaders(free.filter(numeric).map(nameOf));
    const isSeries =
      settings.layout ||
      axis ||
      (settings.value ? settings.value.join().includes("*") : free.filter(numeric).length >= LONG_ROW);
    // A column that is named like a time but cannot be read as one is a fault to report, not a table to cluster.
    if (!isSeries && (settings.chunk || columns.some(({ name }) => TIME_NAME.test(name)))) throw noTime(table);
    if (!isSeries) return tableRoles(table, settings);
    const labels = free.filter((i) => columns[i].kind !== "empty" && (!numeric(i) || ID_NAME.test(nameOf(i))));
    return { layout, id: (givenId ?? guessRowId(table, labels)).map(nameOf), value: settings.value ?? axis ?? ["*"] };
  }
  if (time.length === 0) throw noTime(table);
  return { ...pointRoles(table, { time, rest, givenId }, settings, areEvents), ...(timeFormat && { timeFormat }) };
}

function settleTime(
  table: Sampled,
  free: readonly number[],
  givenId: readonly number[] | undefined,
  settings: Settings,
  areEvents: boolean,
): { time: number[]; timeFormat?: NumberedTime } {
  const time = settings.time ? findColumns(table, settings.time.split(","), "--time") : guessTime(table, free);
  if (settings.timeFormat || settings.layout === "rows" || time.length > 1) return { time };
  if (time.length === 1) {
    const isSteps = !settings.time && !areEvents && namesSteps(table, time[0]);
    return { time, timeFormat: yearAndPartIn(table, time[0]) ?? (isSteps ? "steps" : undefined) };
  }
  const steps = areEvents ? undefined : guessStepColumn(table, free, givenId);
  return steps === undefined ? { time } : { time: [steps], timeFormat: "steps" };
}

/** The roles of a file whose rows each have one time. `rest` are the columns that have no role yet. */
function pointRoles(
  table: Sampled,
  { time, rest: all, givenId }: { time: readonly number[]; rest: readonly number[]; givenId?: readonly number[] },
  settings: Settings,
  areEvents: boolean,
): Roles {
  const { columns } = table;
  const { layout } = settings;
  const nameOf = (position: number): string => columns[position].name;
  const numeric = (i: number): boolean => isMeasured(columns[i], i);
  const isFilled = (i: number): boolean => numeric(i) && columns[i].kind === "number";
  const informative = all.filter((i) => !isBookkeeping(table, i, time));
  const states = informative.filter((i) => columns[i].kind === "text" && holdsStates(table, i));
  // Something has to be the value, even if it only counts up.
  const rest = settings.value || states.length > 0 || informative.some(isFilled) ? informative : all;
  const labels = rest.some(isFilled) || settings.value ? rest : rest.filter((i) => !states.includes(i));
  const id = givenId ?? (layout === "columns" ? [] : guessId(table, labels, time, areEvents));

  const unused = rest.filter((i) => !id.includes(i));
  const measured = unused.filter(numeric);
  const switches = measured.some(isFilled) ? [] : unused.filter((i) => states.includes(i));
  const called = layout === "columns" ? [] : [...measured, ...states].filter((i) => /^_?value$/i.test(nameOf(i)));
  // With no id, a column that starts empty is one more series. Beside an id it is more often a remark.
  const filled = measured.filter((i) => columns[i].kind === "number" || id.length === 0);
  const value = settings.value ?? [called, switches, filled, measured].find(({ length }) => length > 0)?.map(nameOf);
  if (!value) {
    throw new InputError(
      `${table.source.file.name} has no column of numbers, among ${namesOf(table)}. Name the one with the values by --value, or count the rows with --derive one=1 --aggregate count.`,
    );
  }
  const isWide = layout ? layout === "columns" : id.length === 0 && !settings.value && value.length > 1;
  // A star also takes in the columns that only later files have, but it cannot leave any out.
  const isEveryNumber = switches.length === 0 && all.every((i) => !numeric(i) || rest.includes(i));
  return {
    layout: isWide ? "columns" : "long",
    id: id.map(nameOf),
    time: time.map(nameOf).join(","),
    value: isWide && isEveryNumber ? (settings.value ?? ["*"]) : value,
  };
}

function tableRoles(table: Sampled, settings: Settings): Roles {
  const id = findColumns(table, settings.id ?? [], "--id");
  const measured = table.columns.filter(
    (column, i) => column.kind === "number" && isMeasured(column, i) && !id.includes(i) && !ID_NAME.test(column.name),
  );
  if (!settings.value && measured.length === 0) throw noTime(table);
  return {
    layout: "table",
    id: id.map((i) => table.columns[i].name),
    value: settings.value ?? measured.map(({ name }) => name),
  };
}

const namesOf = ({ columns }: Sampled): string => listed(columns.map(({ name }) => quoted(name)));

function noTime(table: Sampled): InputError {
  const named = table.columns.find(({ name, kind }) => kind === "text" && TIME_NAME.test(name));
  const { name: file } = table.source.file;
  return new InputError(
    named
      ? `${file}: the column ${quoted(named.name)} holds ${quoted(named.example ?? "")}, which is not a time. Give its pattern, as in --time-format "%d/%m/%Y %H:%M", name another column with --time, or give --layout table for plain records.`
      : `${file} has no column that looks like times, among ${namesOf(table)}. Name it with --time, or give --layout rows if each row is a series, or --layout table and --value for plain records.`,
  );
}

/** The `--value` that selects headers such as t0, t1, t2, or Jan, Feb, Mar. */
function numberedHeaders(names: readonly string[]): string[] | undefined {
  const months = names.length < LONG_ROW ? names.filter(monthNamed) : [];
  if (months.length >= 3 && 2 * months.length > names.length) return months;
  const prefix = NUMBERED.exec(names[names.length >> 1] ?? "")?.[1];
  const numbered = names.filter((name) => prefix !== undefined && NUMBERED.exec(name)?.[1] === prefix);
  if (numbered.length < 3 || 2 * numbered.length <= names.length) return undefined;
  if (!prefix) return numbered.length === names.length ? ["*"] : numbered;
  return names.filter((name) => name.startsWith(prefix)).length === numbered.length ? [`${prefix}*`] : numbered;
}
