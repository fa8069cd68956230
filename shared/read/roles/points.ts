// From the best reading to the roles of a file whose rows each have one time.

import { InputError } from "../../core/errors.ts";
import type { Settings } from "../../core/settings/index.ts";
import { asFlags, listed, quoted } from "../../core/wording.ts";
import { indices } from "../../math/statistics.ts";
import { fileStem, isMoney, namesOf } from "../table/names.ts";
import type { Sampled } from "../table/sample.ts";
import { type Facts, shareOfSteps } from "./facts.ts";
import { type Key, type Label, polished } from "./ids.ts";
import { holdsStates, measuresAmong, totalAmong } from "./measures.ts";
import { AS_ID } from "./parameters.ts";
import type { Reading } from "./readings.ts";
import { keyOfEvents, looksLikeEvents, valuesOfEvents } from "./readings.ts";
import type { Roles, Settled } from "./roles.ts";

/** What the writers of partitioned folders call their files, which says nothing about a series. */
const GENERIC_FILE = /^(part[-_]|data($|[-_]?\d)|export$|metrics$|\d+_\d+$|[\da-f-]{16,})/i;

const isFile = ({ prior }: Label): boolean => prior === AS_ID.file;

export const listOfColumns = ({ columns }: Sampled): string =>
  listed(namesOf(columns.filter(({ origin }) => origin !== "folder")).map(quoted));

export function pointRoles(table: Sampled, reading: Reading, settings: Settings, takesEvents: boolean): Settled {
  const { time, rest, labels, times } = reading;
  const { name: file } = table.source.file;
  if (!settings.aggregate) checkHalvesOfDay(file, reading);
  const isTold = takesEvents || settings.aggregate !== undefined;
  const isOpen = !settings.value && !settings.combine && !settings.eachRow && settings.fill === "linear";
  const mayGuess = isOpen && !isTold && time.format !== "steps";
  const seemEvents = settings.eachRow === "event" || (mayGuess && looksLikeEvents(reading));
  const areEvents = seemEvents && !takesEvents;
  const key = seemEvents || isTold ? keyOfEvents(reading, isTold) : reading.key;
  const without = (used: readonly Facts[]): Facts[] => rest.filter(({ name }) => !namesOf(used).includes(name));
  const found = measuresAmong(without(key.id), reading, key.series, areEvents);

  const own = polished(key, labels, (settings.value ?? found).length > 1 ? time.columns[0].position : undefined);
  const folders = labels.filter((each) => each.origin === "folder" && each.kind !== "time" && !isFile(each));
  const isByFolder = own.every(({ origin }) => origin === "folder") && GENERIC_FILE.test(fileStem(file));
  const id = settings.id ? key.id : isByFolder && folders[0] ? folders.sort((a, b) => a.position - b.position) : own;
  const unused = without(id);
  const total = id.length === 0 ? totalAmong(found) : undefined;
  const measures = found.filter((column) => column !== total && unused.includes(column));
  const [filled, states] = [measures.filter(({ kind }) => kind === "number"), unused.filter(holdsStates)];
  const isValue = ({ name }: Facts): boolean =>
    /^_?value$/i.test(name) || (/\.value$/i.test(name) && (filled.length === 1 || areEvents));
  const choices = [
    settings.layout === "columns" ? [] : [...measures, ...states].filter(isValue),
    // With no id, a column that starts empty is one more series. Beside an id it is more often a remark.
    id.every(isFile) && filled.length > 0 && !areEvents ? measures : filled,
    // Something has to be the value, even if it only counts up.
    ...(areEvents ? [] : [states, unused.filter(({ isMeasured }) => isMeasured)]),
  ];
  const chosen = choices.find(({ length }) => length > 0) ?? [];
  const counts = areEvents || (chosen.length === 0 && settings.aggregate === "count");
  const value = settings.value ?? (counts ? valuesOfEvents(chosen, id, rest) : namesOf(chosen));
  if (value.length === 0)
    throw new InputError(
      `${file} has no column of numbers, among ${listOfColumns(table)}. To count its rows, give --each-row event.`,
    );

  // A long file without an id goes by its name. Wide files continue one another, unless their times interleave.
  const isByFile = id.some(isFile) && id.every((label) => isFile(label) || label.distinct === 1);
  const files = labels.find(isFile)?.cells ?? [];
  const inTurn = indices(files.length).sort((a, b) => times[a] - times[b]);
  const interleave = !areEvents && shareOfSteps([inTurn], (row, before) => files[row] !== files[before]) > 0.4;
  const isWide = id.length === 0 && !settings.value && (value.length > 1 || areEvents);
  // Where the charges add up to their total, a blank is no charge.
  const isBill = mayGuess && total !== undefined && value.every(isMoney);
  // A star also takes in the columns that only later files have.
  const others = unused.filter((column) => column.isMeasured && !chosen.includes(column)).map(({ name }) => `!${name}`);
  const isStarred = !settings.value && chosen === measures && others.length + 1 < value.length;
  const roles: Roles = {
    layout: settings.layout ?? (isWide && !interleave ? "columns" : "long"),
    id: isByFile ? [] : namesOf([...id.filter(isFile), ...id.filter((label) => !isFile(label))]),
    time: String(namesOf(time.columns)),
    value: isStarred ? ["*", ...others] : value,
    ...(time.format && !settings.timeFormat && { timeFormat: time.format }),
    ...((counts || isBill) && { eachRow: "event" }),
  };
  return settings.id ? roles : { ...roles, doubt: doubtOf(table, roles, key) };
}

/** Refuses a 12-hour clock that lost its AM and PM, so that the rows of a day go through the same times twice. */
function checkHalvesOfDay(file: string, { key, times, rows, time }: Reading): void {
  if (Math.abs(key.repeats - 0.5) > 0.05) return;
  const hours = new Set(rows.map((row) => new Date(times[row]).getUTCHours()));
  if (indices(24).some((hour) => hours.has(hour) !== (hour >= 1 && hour <= 12))) return;
  throw new InputError(
    `${file}: every time in ${quoted(String(namesOf(time.columns)))} comes twice, and lies between 1:00 and 12:59, so AM and PM seem to be lost. Export it with a 24-hour clock, or give --aggregate mean to average the two.`,
  );
}

function doubtOf({ isWhole }: Sampled, { id, time }: Roles, { scraps, rival }: Key): string | undefined {
  const as = `The rows were read as ${asFlags({ id, time })}`;
  if (isWhole && scraps > 0.5)
    return `${as}, which leaves most series with hardly a point. Give --id a coarser column, with --each-row event to add up its rows, or give --layout table if they are plain records.`;
  const other = rival?.id.length ? asFlags({ id: namesOf(rival.id) }) : "--layout columns";
  return rival && `${as}, but ${other} fits them about as well, and makes other series. Give the one that is meant.`;
}
