import { InputError } from "../../core/errors.ts";
import type { Settings } from "../../core/settings/index.ts";
import { asFlags, listed, quoted } from "../../core/wording.ts";
import { indices } from "../../math/statistics.ts";
import { monthNamed } from "../cells/dates.ts";
import { LABELLED } from "../formats/measurement.ts";
import { EVENT_COUNT, EVENT_FAILED, FILE_COLUMN } from "../table/added.ts";
import { findColumns } from "../table/columns.ts";
import { fileStem, ID_NAME, isMoney, TIME_NAME } from "../table/names.ts";
import type { Sampled } from "../table/sample.ts";
import { clocksOf, timeHeaded } from "./axis.ts";
import { isMeasured } from "./binding.ts";
import { type Facts, factsOf } from "./facts.ts";
import { timelineOf } from "./fit.ts";
import { type Key, type Label, labelsAmong, polished, rankKeys } from "./ids.ts";
import { holdsStates, isNamedForCalendar, measuresAmong, totalAmong } from "./measures.ts";
import { AS_ID, LEAST } from "./parameters.ts";
import {
  bestReading,
  keyForEvents,
  lacksHalfOfDay,
  looksLikeEvents,
  type Reading,
  valuesOfEvents,
} from "./readings.ts";
import type { Roles } from "./roles.ts";

export interface Settled {
  readonly roles: Roles;
  /** Why they may be wrong, and the flag that would settle it. */
  readonly doubt?: string;
}

const namesOf = (columns: readonly { name: string }[]): string[] => columns.map(({ name }) => name);

/** Fills in whatever the settings leave open. With `takesEvents`, the task counts rows itself. */
export function settleRoles(table: Sampled, settings: Settings, takesEvents = false): Settled {
  const { columns, dialect } = table;
  if (settings.layout === "table") return { roles: tableRoles(table, settings) };
  const { id = [LABELLED.labels, LABELLED.metric], time = LABELLED.time, value = [LABELLED.value] } = settings;
  if (dialect.timeColumns !== undefined) return { roles: { layout: "rows", id, value: [dialect.timeColumns] } };
  if (dialect.isLabelled && (settings.layout ?? "long") === "long") {
    const eachRow = settings.eachRow === "event" ? settings.eachRow : undefined;
    return {
      roles: {
        layout: "long",
        id,
        time,
        value,
        ...(eachRow && { eachRow }),
        ...(dialect.countsSteps && { timeFormat: "steps" }),
      },
    };
  }
  const isOwn = (name: string): boolean =>
    !/\*|^!/.test(name) && (!settings.eachRow || ![EVENT_COUNT, EVENT_FAILED].includes(name));
  const given = new Set([
    ...findColumns(table, settings.id ?? [], "--id"),
    ...findColumns(table, settings.value?.filter(isOwn) ?? [], "--value"),
  ]);
  const free = indices(columns.length).filter((i) => !given.has(i));
  const numbers = free.filter((i) => isMeasured(columns[i], i));
  const clocks = clocksOf(table, numbers);
  const isDayRows =
    (settings.layout ? settings.layout === "rows" : !settings.value) &&
    clocks.size >= 2 &&
    2 * clocks.size > numbers.length;
  const hasTimeHeaders = timeHeaded(table, numbers, settings).length >= 2;
  // Headers such as 4046 may as well be codes, beside a column of times.
  const areRows = settings.layout
    ? settings.layout === "rows"
    : hasTimeHeaders && !settings.time && numbers.some((i) => !/^\d{4,5}$/.test(columns[i].name));
  const axis = hasTimeHeaders ? ["*"] : numberedHeaders(namesOf(numbers.map((i) => columns[i])));

  if (isDayRows || !areRows) {
    const all = indices(columns.length).map((i) => factsOf(table, i));
    const reading = bestReading(
      table,
      all,
      free.filter((i) => !isDayRows || !clocks.has(i)).map((i) => all[i]),
      isDayRows ? { ...settings, value: ["*"] } : settings,
    );
    if (reading && !isDayRows) return pointRoles(table, reading, settings, takesEvents);
    if (reading) {
      const id = namesOf(polished(reading.key, reading.labels, () => true));
      return {
        roles: { layout: "rows", id, time: namesOf(reading.time.columns).join(","), value: settings.value ?? ["*"] },
      };
    }
  }
  if (settings.layout && settings.layout !== "rows") throw noTime(table);
  if (
    !(
      settings.layout ||
      axis ||
      (settings.value ? settings.value.join().includes("*") : numbers.length >= LEAST.longRow)
    )
  ) {
    // A column that is named like a time but cannot be read as one is a fault to report, not a table to cluster.
    if (settings.chunk || isProse(table) || columns.some(({ name }) => TIME_NAME.test(name))) throw noTime(table);
    return { roles: tableRoles(table, settings) };
  }
  const labels = free.filter((i) => !isMeasured(columns[i], i) || ID_NAME.test(columns[i].name));
  const rowId = settings.id ? findColumns(table, settings.id, "--id").map((i) => columns[i]) : idOfRows(table, labels);
  return { roles: { layout: "rows", id: namesOf(rowId), value: settings.value ?? axis ?? ["*"] } };
}

/** Where each row is a series, all rows are as of one instant, and the id has only to tell them apart. */
function idOfRows(table: Sampled, positions: readonly number[]): Label[] {
  const own = positions.filter((i) => table.columns[i].origin !== "folder").map((i) => factsOf(table, i));
  const rows = table.sample[0].length;
  const timeline = timelineOf(new Float64Array(rows), indices(rows), [], table.isWhole);
  const labels = labelsAmong(
    own.map((column) => ({ ...column, kind: column.kind === "empty" ? "empty" : "text" })),
    timeline,
  );
  const [key] = rankKeys(timeline, labels);
  return polished(key, labels, () => true);
}

/** What the writers of partitioned folders call their files, which says nothing about a series. */
const GENERIC_FILE = /^(part[-_]|data($|[-_]?\d)|export$|metrics$|\d+_\d+$|[\da-f-]{16,})/i;

/** The roles of a file whose rows each have one time. */
function pointRoles(table: Sampled, reading: Reading, settings: Settings, takesEvents: boolean): Settled {
  const { time, timeline, rest, labels } = reading;
  if (!settings.aggregate && lacksHalfOfDay(reading)) {
    throw new InputError(
      `${table.source.file.name}: every time in ${quoted(namesOf(time.columns).join(","))} comes twice, and lies between 1:00 and 12:59, so AM and PM seem to be lost. Export it with a 24-hour clock, or give --aggregate mean to average the two.`,
    );
  }
  const isTold = takesEvents || settings.aggregate !== undefined;
  const mayGuess =
    !(settings.value || settings.combine || isTold || time.format === "steps") && settings.fill === "linear";
  const seemEvents = settings.eachRow ? settings.eachRow === "event" : mayGuess && looksLikeEvents(reading);
  const areEvents = seemEvents && !takesEvents;
  const key = seemEvents || isTold ? keyForEvents(reading, isTold) : reading.key;
  const without = (used: readonly Facts[]): Facts[] =>
    rest.filter(({ position }) => !used.some((each) => each.position === position));
  const found = measuresAmong(without(key.labels), timeline, key, areEvents);

  const isLone = (settings.value ?? found).length <= 1;
  let id = settings.id
    ? key.labels
    : polished(key, labels, ({ position }) => isLone || position < time.columns[0].position);
  if (
    id.every(({ origin }) => origin === "folder") &&
    !settings.id &&
    GENERIC_FILE.test(fileStem(table.source.file.name))
  ) {
    const folders = labels.filter(
      (label) =>
        label.origin === "folder" && label.kind !== "time" && label.name !== FILE_COLUMN && !isNamedForCalendar(label),
    );
    if (folders.length > 0) id = folders.sort((a, b) => a.position - b.position);
  }
  const unused = without(id);
  const total = id.length === 0 ? totalAmong(found) : undefined;
  const measures = found.filter((column) => column !== total && unused.includes(column));
  const states = unused.filter(holdsStates);
  const filled = measures.filter(({ kind }) => kind === "number");
  const choices = [
    settings.layout === "columns"
      ? []
      : [...measures, ...states].filter(
          ({ name }) => /^_?value$|\.value$/i.test(name) && (!name.includes(".") || filled.length === 1 || areEvents),
        ),
    filled.length > 0 || areEvents ? [] : states,
    // With no id, a column that starts empty is one more series. Beside an id it is more often a remark.
    id.every(({ prior }) => prior === AS_ID.file) && filled.length > 0 && !areEvents ? measures : filled,
    // Something has to be the value, even if it only counts up.
    areEvents ? [] : unused.filter((column) => isMeasured(column, column.position)),
  ];
  const chosen = choices.find(({ length }) => length > 0) ?? [];
  const counts = chosen.length === 0 && settings.aggregate === "count";
  const value = settings.value ?? (areEvents || counts ? valuesOfEvents(chosen, id, rest) : namesOf(chosen));
  if (value.length === 0) throw noNumbers(table);

  // A long file without an id goes by its name.
  const isByFile =
    !settings.id &&
    id.some(({ prior }) => prior === AS_ID.file) &&
    id.every(({ prior, count }) => prior === AS_ID.file || count === 1);
  const isWide = settings.layout
    ? settings.layout === "columns"
    : id.length === 0 && !settings.value && (value.length > 1 || areEvents);
  // Where the charges add up to their total, a blank is no charge.
  const isBill = mayGuess && !settings.eachRow && total !== undefined && value.every(isMoney);
  // A star also takes in the columns that only later files have.
  const starred = [
    "*",
    ...unused
      .filter((column) => isMeasured(column, column.position) && !chosen.includes(column))
      .map(({ name }) => `!${name}`),
  ];
  const isStarred =
    (isWide || isByFile) && !settings.value && !areEvents && chosen === measures && starred.length < value.length;
  const roles: Roles = {
    layout: isWide ? "columns" : "long",
    id: isByFile ? [] : namesOf(id.toSorted((a, b) => Number(b.prior === AS_ID.file) - Number(a.prior === AS_ID.file))),
    time: namesOf(time.columns).join(","),
    value: isStarred ? starred : value,
    ...(time.format && !settings.timeFormat && { timeFormat: time.format }),
    ...((areEvents || counts || isBill) && { eachRow: "event" }),
  };
  return { roles, doubt: settings.id ? undefined : doubtOf(table, key === reading.key ? reading : { key }, roles) };
}

function doubtOf({ isWhole }: Sampled, { key, rival }: { key: Key; rival?: Key }, roles: Roles): string | undefined {
  const as = `The rows were read as ${asFlags({ id: roles.id, time: roles.time })}`;
  if (isWhole && key.fit.scraps > 0.5)
    return `${as}, which leaves most series with hardly a point. Give --id a coarser column, with --each-row event to add up its rows, or give --layout table if they are plain records.`;
  if (!rival) return undefined;
  const other = rival.labels.length > 0 ? asFlags({ id: namesOf(rival.labels) }) : "--layout columns";
  return `${as}, but ${other} fits them about as well, and makes other series. Give the one that is meant.`;
}

function tableRoles(table: Sampled, settings: Settings): Roles {
  const id = findColumns(table, settings.id ?? [], "--id");
  const measured = table.columns.filter(
    (column, i) => column.kind === "number" && isMeasured(column, i) && !id.includes(i) && !ID_NAME.test(column.name),
  );
  if (!settings.value && measured.length === 0) throw noTime(table);
  return { layout: "table", id: id.map((i) => table.columns[i].name), value: settings.value ?? namesOf(measured) };
}

const listOf = ({ columns }: Sampled): string =>
  listed(namesOf(columns.filter(({ origin }) => origin !== "folder")).map(quoted));

function noNumbers(table: Sampled): InputError {
  return new InputError(
    `${table.source.file.name} has no column of numbers, among ${listOf(table)}. To count its rows, give --each-row event.`,
  );
}

/** Lines of words with no header, which only happen to have a number in the same place. */
const isProse = ({ dialect: { delimiter = " ", isGrid, headerLine }, format, columns }: Sampled): boolean =>
  isGrid === true &&
  format.name !== "xlsx" &&
  delimiter === " " &&
  !headerLine &&
  columns.some(({ kind }) => kind === "text");

function noTime(table: Sampled): InputError {
  const named = table.columns.find(({ name, kind }) => kind === "text" && TIME_NAME.test(name));
  const { name: file } = table.source.file;
  if (!named && (isProse(table) || !table.columns.some(({ kind }) => kind === "number"))) {
    return new InputError(
      `${file} is not laid out in a way that seriesflock reads: it was tried as a table, and has no times with numbers beside them, among ${listOf(table)}. Export it as CSV or JSON, with a column for each.`,
    );
  }
  return new InputError(
    named
      ? `${file}: the column ${quoted(named.name)} holds ${quoted(named.example ?? "")}, which is not a time. Give its pattern, as in --time-format "%d/%m/%Y %H:%M", name another column with --time, or give --layout table for plain records.`
      : `${file} has no column that looks like times, among ${listOf(table)}. Name it with --time, or give --layout rows if each row is a series, or --layout table for plain records.`,
  );
}

const NUMBERED = /^(\D*)(\d+(?:[.,]\d+)?)$/;

/** The `--value` that selects headers such as t0, t1, t2, or Jan, Feb, Mar. */
function numberedHeaders(names: readonly string[]): string[] | undefined {
  const months = names.length >= 3 && names.length < LEAST.longRow ? names.filter(monthNamed) : [];
  if (months.length >= 3 && 2 * months.length > names.length) return months;
  const prefix = NUMBERED.exec(names[names.length >> 1] ?? "")?.[1];
  const numbered = names.filter((name) => prefix !== undefined && NUMBERED.exec(name)?.[1] === prefix);
  if (numbered.length < 3 || 2 * numbered.length <= names.length) return undefined;
  if (!prefix) return numbered.length === names.length ? ["*"] : numbered;
  return names.filter((name) => name.startsWith(prefix)).length === numbered.length ? [`${prefix}*`] : numbered;
}
