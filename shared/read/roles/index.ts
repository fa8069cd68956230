import { InputError } from "../../core/errors.ts";
import type { Settings } from "../../core/settings/index.ts";
import { asFlags } from "../../core/wording.ts";
import { indices } from "../../math/statistics.ts";
import { LABELLED } from "../formats/measurement.ts";
import { findColumns, hasColumn } from "../table/columns.ts";
import { partsOf } from "../table/computed.ts";
import { folded, ID_NAME, namesOf, TIME_NAME } from "../table/names.ts";
import { type Sampled, sampled } from "../table/sample.ts";
import type { Table } from "../table/table.ts";
import { areTimes, clocksOf, headerOf, numberedAmong } from "./axis.ts";
import { type Binding, bindRoles, notATime } from "./binding.ts";
import { type Facts, factsOf } from "./facts.ts";
import { bestKey, labelsAmong, polished } from "./ids.ts";
import { LEAST } from "./parameters.ts";
import { listOfColumns, pointRoles } from "./points.ts";
import { bestReading } from "./readings.ts";
import type { Roles, Settled } from "./roles.ts";

/** Fills in whatever the settings leave open. With `takesEvents`, the task counts rows itself. */
export function settleRoles(table: Sampled, settings: Settings, takesEvents = false): Settled {
  const [{ layout, eachRow }, { isLabelled, timeColumns, countsSteps }] = [settings, table.dialect];
  // A `--value` that names a derived metric picks series, later on.
  const derived = (table.deferred ?? []).map((derivation) => folded(partsOf(derivation).name));
  const value = settings.value?.some((name) => derived.includes(folded(name))) ? undefined : settings.value;
  if (isLabelled && layout !== "table") {
    const { id = [LABELLED.labels, LABELLED.metric], time = LABELLED.time } = settings;
    if (timeColumns) return { layout: "rows", id, value: [timeColumns] };
    const roles = { layout: layout ?? "long", id, time, value: value ?? [LABELLED.value] };
    return { ...roles, ...(eachRow === "event" && { eachRow }), ...(countsSteps && { timeFormat: "steps" }) };
  }
  const all = factsOf(table);
  const id = settings.id && findColumns(table, settings.id, "--id").map((i) => all[i]);
  const values = findColumns(table, value?.filter((name) => hasColumn(table, name)) ?? [], "--value");
  const free = all.filter((column) => !id?.includes(column) && !values.includes(column.position));
  const numbers = free.filter(({ isMeasured }) => isMeasured);
  const headers = numbers.map(headerOf);
  const clocks = clocksOf(headers).flatMap((clock, i) => (clock >= 0 ? numbers[i] : []));
  const areDays = (layout ? layout === "rows" : !value) && 2 * clocks.length > Math.max(2, numbers.length);
  const hasTimeHeaders = headers.length >= 2 && areTimes(headers, settings);
  // Headers such as 4046 may as well be codes, beside a column of times.
  const areRows = hasTimeHeaders && !settings.time && headers.some((header) => !/^\d{4,5}$/.test(header));
  if (areDays || (layout ? layout === "long" || layout === "columns" : !areRows)) {
    const own: Settings = areDays ? { ...settings, layout: "rows", value: value ?? ["*"] } : { ...settings, value };
    const reading = bestReading(table, all, areDays ? free.filter((each) => !clocks.includes(each)) : free, own);
    if (reading) return pointRoles(table, reading, own, takesEvents);
  }

  const axis = hasTimeHeaders ? ["*"] : numberedAmong(namesOf(numbers));
  if (layout ? layout === "rows" : axis || (value ? value.join().includes("*") : numbers.length >= LEAST.longRow))
    return { layout: "rows", id: namesOf(id ?? idOfRows(table, free)), value: value ?? axis ?? ["*"] };
  // Lines of words with no header only happen to have a number in the same place.
  const isSpaced = table.format.name === "aligned-text" || table.dialect.delimiter === " ";
  const isProse = isSpaced && !table.dialect.headerLine && all.some(({ kind }) => kind === "text");
  // A column that is named like a time but cannot be read as one is a fault to report, not a table to cluster.
  const wantsTime = settings.chunk || isProse || all.some(({ name }) => TIME_NAME.test(name));
  const fields = value ?? namesOf(numbers.filter(({ kind, name }) => kind === "number" && !ID_NAME.test(name)));
  if ((layout ? layout === "table" : !wantsTime) && fields[0])
    return { layout: "table", id: namesOf(id ?? []), value: fields };
  const unread = all.find(({ name, kind }) => kind === "text" && TIME_NAME.test(name));
  if (unread) throw notATime(table, unread);
  throw new InputError(
    isProse || !all.some(({ kind }) => kind === "number")
      ? `${table.source.file.name} is not laid out in a way that seriesflock reads: it was tried as a table, and has no times with numbers beside them, among ${listOfColumns(table)}. Export it as CSV or JSON, with a column for each.`
      : `${table.source.file.name} has no column that looks like times, among ${listOfColumns(table)}. Name it with --time, or give --layout rows if each row is a series, or --layout table for plain records.`,
  );
}

/** Where each row is a series, all rows are as of one instant, and the id has only to tell them apart. */
function idOfRows({ sample: [{ length }] }: Sampled, columns: readonly Facts[]): Facts[] {
  const rows = indices(length);
  const timeline = { times: new Float64Array(length), rows, instants: [rows], leastPoints: 1, gauges: [] };
  const own = columns.filter((each) => each.origin !== "folder" && (!each.isMeasured || ID_NAME.test(each.name)));
  const asTexts = own.map((column): Facts => (column.kind === "empty" ? column : { ...column, kind: "text" }));
  const labels = labelsAmong(asTexts, timeline);
  return polished(bestKey(timeline, labels), labels);
}

/**
 * Binds a run's roles to one of its files. A file that lacks their columns, as one from another source does, is read
 * by roles of its own, provided that they make the same kind of series.
 */
export async function bindFile(table: Table, roles: Roles, settings: Settings): Promise<Binding> {
  const names = new Set(table.columns.map(({ name }) => folded(name)));
  const has = (wanted: readonly string[]): boolean =>
    names.has(folded(wanted.join(","))) || wanted.every((name) => /\*|^!/.test(name) || names.has(folded(name)));
  const { isLabelled, timeColumns } = table.dialect;
  const isOtherKind = isLabelled && (roles.id.length === 0 || !timeColumns === (roles.layout === "rows"));
  const isAlike = [roles.id, roles.time?.split(",") ?? [], roles.value].every(has) && !isOtherKind;
  // Under another name, a plain file's values may well be another quantity.
  const isComparable = has(roles.value) || isLabelled || roles.id.includes(LABELLED.labels);
  const hasTimes = roles.time !== undefined || (isLabelled && roles.id.includes(LABELLED.labels));
  if (isAlike || !isComparable || !hasTimes || settings.combine) return bindRoles(table, roles, settings);

  const { file, remarks } = table.source;
  const { doubt: _, ...own } = settleRoles(await sampled(table), { ...settings, eachRow: roles.eachRow ?? "sample" });
  const binding = bindRoles(table, own, settings);
  if (!binding.dated)
    throw new InputError(`${file.name} has no times, and the other files do. Give it a run of its own.`);
  remarks.add(`Its columns differ from the first file's, and were read as ${asFlags(own)}.`, file.name);
  return binding;
}
