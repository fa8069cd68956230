import { InputError } from "../job/errors.ts";
import type { Settings } from "../job/settings/index.ts";
import { listed, quoted } from "../job/wording.ts";
import { Zone } from "../job/zone.ts";
import { indices } from "../math/statistics.ts";
import { findColumns } from "./columns.ts";
import type { Table } from "./table.ts";
import { parseIso } from "./times.ts";

/** What the columns mean, by name, as the flags would say it. Settled once for all of a run's files. */
export interface Roles {
  readonly layout: NonNullable<Settings["layout"]>;
  readonly id: readonly string[];
  readonly time?: string;
  readonly value: readonly string[];
}

const TIME_NAME = /^_?(ts|t|epoch|date|day)$|time|(^|[ _.])(date|ts|at)($|[ _.])/i;
const ID_NAME = /(^|[ _.-])(id|key|name|host|hostname|instance|vm|server|node|pod|device|sensor|meter|series|job)$/i;
const METRIC_NAME = /^_?(metric|measure|measurement|field|kpi|variable)([ _]?name)?$/i;
const NUMBERED = /^(\D*)(\d+(?:\.\d+)?)$/;

/** Fills in whatever the settings leave open, from the file's column names and first rows. */
export function settleRoles(table: Table, settings: Settings): Roles {
  const { columns } = table;
  const nameOf = (position: number): string => columns[position].name;
  const givenId = settings.id && findColumns(table, settings.id, "--id");
  const givenValue = findColumns(table, settings.value?.filter((name) => !name.includes("*")) ?? [], "--value");
  if (settings.layout === "table") return tableRoles(table, settings);
  const free = indices(columns.length).filter((i) => !givenId?.includes(i) && !givenValue.includes(i));
  const time = settings.time ? findColumns(table, [settings.time], "--time")[0] : guessTime(table, free);
  const numeric = (i: number): boolean => columns[i].kind === "number" || columns[i].kind === "empty";

  const axis = axisPatterns(table, free.filter(numeric));
  const hasTimeHeaders = axis?.[0] === "*" && settings.time === undefined;
  const layout = settings.layout ?? (time === undefined || hasTimeHeaders ? "rows" : undefined);
  if (layout === "rows") {
    const isSeries =
      settings.layout ||
      axis ||
      (settings.value ? settings.value.join().includes("*") : free.filter(numeric).length >= 24);
    // A column that is named like a time but cannot be read as one is a fault to report, not a table to cluster.
    if (!isSeries && (settings.chunk || columns.some(({ name }) => TIME_NAME.test(name)))) throw noTime(table);
    if (!isSeries) return tableRoles(table, settings);
    const labels = free.filter((i) => !numeric(i) || ID_NAME.test(nameOf(i)));
    const id = givenId ?? guessRowId(table, labels);
    return { layout, id: id.map(nameOf), value: settings.value ?? axis ?? ["*"] };
  }
  if (time === undefined) throw noTime(table);

  const rest = free.filter((i) => i !== time);
  const id = givenId ?? (layout === "columns" ? [] : guessId(table, rest, time));
  const measured = rest.filter((i) => !id.includes(i) && numeric(i));
  const called = layout === "columns" ? [] : measured.filter((i) => /^_?value$/i.test(nameOf(i)));
  const filled = measured.filter((i) => columns[i].kind === "number");
  const value = settings.value ?? (called.length > 0 ? called : filled).map(nameOf);
  if (value.length === 0) {
    throw new InputError(
      `${table.source.file.name} has no column of numbers. Name the one with the values by --value.`,
    );
  }
  const isWide = layout ? layout === "columns" : id.length === 0 && !settings.value && value.length > 1;
  return {
    layout: isWide ? "columns" : "long",
    id: id.map(nameOf),
    time: nameOf(time),
    value: isWide ? (settings.value ?? ["*"]) : value,
  };
}

function tableRoles(table: Table, settings: Settings): Roles {
  const id = findColumns(table, settings.id ?? [], "--id");
  const measured = table.columns.filter(
    ({ name, kind }, i) => kind === "number" && !id.includes(i) && !ID_NAME.test(name),
  );
  if (!settings.value && measured.length === 0) throw noTime(table);
  return {
    layout: "table",
    id: id.map((i) => table.columns[i].name),
    value: settings.value ?? measured.map(({ name }) => name),
  };
}

function noTime({ source, columns }: Table): InputError {
  const names = listed(columns.map(({ name }) => quoted(name)));
  return new InputError(
    `${source.file.name} has no column that looks like times, among ${names}. Name it with --time, or give --layout rows if each row is a series, or --layout table and --value for plain records.`,
  );
}

function guessTime({ columns, sample }: Table, candidates: readonly number[]): number | undefined {
  const dated = candidates.filter((i) => columns[i].kind === "time");
  const counted = candidates.filter((i) => columns[i].kind === "number");
  const named = (i: number): boolean => TIME_NAME.test(columns[i].name);
  const looksLikeEpoch = (i: number): boolean =>
    sample[i].every((cell) => /^[12]\d{9}(\d{3}){0,3}(\.\d+)?$/.test(cell));
  return (
    dated.find(named) ??
    dated[0] ??
    counted.filter(named).find(looksLikeEpoch) ??
    counted.find((i) => /^_?(time|timestamp|ts|t|epoch|step)(\W|_|$)/i.test(columns[i].name)) ??
    counted.slice(0, 3).find(looksLikeEpoch)
  );
}

/** The `--value` that selects headers such as t0, t1, t2, or headers that are times. */
function axisPatterns({ columns }: Table, numeric: readonly number[]): string[] | undefined {
  const names = numeric.map((i) => columns[i].name);
  const isAxis = (count: number): boolean => count >= 3 && 2 * count > names.length;
  if (isAxis(names.filter((name) => !Number.isNaN(parseIso(name, Zone.named("UTC")))).length)) return ["*"];
  const prefix = NUMBERED.exec(names[names.length >> 1] ?? "")?.[1];
  const numbered = names.filter((name) => prefix !== undefined && NUMBERED.exec(name)?.[1] === prefix);
  if (!isAxis(numbered.length)) return undefined;
  const isExact = names.filter((name) => name.startsWith(prefix ?? "")).length === numbered.length;
  return isExact && prefix ? [`${prefix}*`] : numbered;
}

function distinctRows({ sample }: Table, positions: readonly number[]): number {
  return new Set(sample[0].map((_, row) => positions.map((i) => sample[i][row]).join("\0"))).size;
}

/** Adds to `chosen`, one by one, the candidates that tell apart rows which the key so far does not. */
function extendKey(
  table: Table,
  chosen: readonly number[],
  candidates: readonly number[],
  time: readonly number[],
): number[] {
  const key = [...chosen];
  for (const candidate of candidates.slice(0, 50)) {
    const gain = distinctRows(table, [...key, ...time, candidate]) - distinctRows(table, [...key, ...time]);
    if (gain > 0.05 * table.sample[0].length) key.push(candidate);
  }
  return key.sort((a, b) => a - b);
}

function guessRowId(table: Table, labels: readonly number[]): number[] {
  const first = labels.find((i) => ID_NAME.test(table.columns[i].name)) ?? labels[0];
  return first === undefined ? [] : extendKey(table, [first], labels, []);
}

function guessId(table: Table, rest: readonly number[], time: number): number[] {
  const { columns, sample } = table;
  const isWhole = (i: number): boolean => columns[i].kind === "number" && sample[i].every((cell) => /^\d+$/.test(cell));
  const isLabel = (i: number): boolean =>
    columns[i].kind === "text" || (isWhole(i) && (i < time || ID_NAME.test(columns[i].name)));
  // A column that differs on every row while times do too numbers the rows, and names no series.
  const rows = sample[0].length;
  const numbersRows = (i: number): boolean =>
    rows > 1 && distinctRows(table, [i]) === rows && distinctRows(table, [time]) === rows;
  const candidates = rest.filter((i) => isLabel(i) && !numbersRows(i));
  const first =
    candidates.find((i) => ID_NAME.test(columns[i].name) && !METRIC_NAME.test(columns[i].name)) ?? candidates[0];
  if (first === undefined) return [];
  // A file sorted by metric shows only one in its first rows, so this column is taken on trust.
  const metrics = /^metric/i.test(columns[first].name)
    ? []
    : candidates.filter((i) => METRIC_NAME.test(columns[i].name));
  return extendKey(table, [...new Set([first, ...metrics])], candidates, [time]);
}
