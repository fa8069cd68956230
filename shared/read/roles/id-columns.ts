import { fileStem, ID_NAME, METRIC_NAME } from "../table/names.ts";
import { distinctRows, type Sampled } from "./sample.ts";

/** What the writers of partitioned folders call their files, which says nothing about a series. */
const GENERIC_FILE = /^(part[-_]|data($|[-_]?\d)|export$|metrics$|\d+_\d+$|[\da-f-]{16,})/i;
const CALENDAR_FOLDER = /^(year|month|day|hour|minute|dt|ds|date)$/i;
const REMARK_NAME = /(^|[ _.])(remark|comment|note|status|flag|unit|quality|bemerkung)(s|en)?$/i;
const COUNTS_ROWS = /^(.*(event|row|record|request|message|trace|uuid).*|id)$/i;

/** Adds to `chosen`, one by one, the candidates that tell apart rows which the key so far does not. */
function extendKey(
  table: Sampled,
  chosen: readonly number[],
  candidates: readonly number[],
  time: readonly number[],
): number[] {
  const key = [...chosen];
  let distinct = distinctRows(table, [...key, ...time]);
  const rows = table.sample[0].length;
  for (const candidate of candidates.slice(0, 50)) {
    if (distinct >= 0.95 * rows) break;
    const finer = distinctRows(table, [...key, ...time, candidate]);
    if (finer - distinct <= 0.05 * rows) continue;
    key.push(candidate);
    distinct = finer;
  }
  return key.sort((a, b) => a - b);
}

/** The one that is named like an id, or else the one that tells the most rows apart. */
function likeliest(table: Sampled, candidates: readonly number[]): number | undefined {
  const { columns } = table;
  const named = candidates.find((i) => ID_NAME.test(columns[i].name) && !METRIC_NAME.test(columns[i].name));
  if (named !== undefined || candidates.length < 2) return named ?? candidates[0];
  const texts = candidates.filter((i) => columns[i].kind === "text").slice(0, 50);
  const counts = texts.map((i) => distinctRows(table, [i]));
  return texts[counts.indexOf(Math.max(...counts))] ?? candidates[0];
}

/** The columns that name a series which lies along a row. */
export function guessRowId(table: Sampled, labels: readonly number[]): number[] {
  const own = labels.filter((i) => table.columns[i].origin !== "join" && table.columns[i].origin !== "folder");
  const first = likeliest(table, own);
  return first === undefined ? [] : extendKey(table, [first], own, []);
}

/** The columns that name a series which has a row for each time. */
export function guessId(table: Sampled, rest: readonly number[], time: readonly number[]): number[] {
  const { columns, sample } = table;
  const rows = sample[0].length;
  const nearlyAll = (positions: readonly number[]): boolean => rows > 1 && distinctRows(table, positions) > 0.9 * rows;
  const times = distinctRows(table, time);
  const hasOwnTimes = rows > 1 && times > 0.9 * rows;
  const isWhole = (i: number): boolean =>
    columns[i].kind === "number" && sample[i].filter((cell) => /^\d+(\.0)?$/.test(cell)).length >= 0.9 * rows;
  // Whole numbers left of the time are codes if they repeat, or the times do. Otherwise they are one more measure.
  const isCode = (i: number): boolean =>
    i < time[0] &&
    !columns[i].origin &&
    (hasOwnTimes ? distinctRows(table, [i]) < rows / 8 : i === 0 || !nearlyAll([i]));
  const isLabel = (i: number): boolean =>
    columns[i].kind === "text"
      ? !(hasOwnTimes && REMARK_NAME.test(columns[i].name))
      : ID_NAME.test(columns[i].name)
        ? isWhole(i) || (columns[i].kind === "empty" && sample[i].some(Boolean))
        : isWhole(i) && isCode(i);
  // A column that differs on every row while times do too numbers the rows, unless these are a large fleet's first.
  const numbersRows = (i: number): boolean =>
    times > rows / 2 &&
    (table.isWhole || !ID_NAME.test(columns[i].name) || COUNTS_ROWS.test(columns[i].name)) &&
    nearlyAll([i]);
  const candidates = rest.filter(
    (i) => columns[i].origin !== "join" && columns[i].origin !== "folder" && isLabel(i) && !numbersRows(i),
  );

  const namesFile = candidates.length === 0 && GENERIC_FILE.test(fileStem(table.source.file.name));
  const folders = rest.filter((i) => {
    const { origin, kind, name } = columns[i];
    const isName = namesFile || ID_NAME.test(name) || METRIC_NAME.test(name);
    return origin === "folder" && kind !== "time" && !CALENDAR_FOLDER.test(name) && isName;
  });
  const first = likeliest(table, candidates);
  if (first === undefined)
    return [
      ...leadingCodes(
        table,
        rest.filter((i) => !columns[i].origin),
        isWhole,
        time,
      ),
      ...folders,
    ];
  // A file sorted by metric shows only one in its first rows, so this column is taken on trust.
  const metrics = /^metric.?id$/i.test(columns[first].name)
    ? []
    : candidates.filter((i) => METRIC_NAME.test(columns[i].name));
  return extendKey(table, [...new Set([first, ...metrics, ...folders])], candidates, time);
}

/** As in `date,store,item,sales`: the first columns of few whole numbers, if they account for the times' repeating. */
function leadingCodes(
  table: Sampled,
  rest: readonly number[],
  isWhole: (position: number) => boolean,
  time: readonly number[],
): number[] {
  const rows = table.sample[0].length;
  if (distinctRows(table, time) > rows / 2) return [];
  const codes: number[] = [];
  for (const i of rest.slice(0, -1).slice(0, 4)) {
    if (!isWhole(i) || distinctRows(table, [i]) > rows / 3) break;
    codes.push(i);
    if (distinctRows(table, [...codes, ...time]) === rows) return codes;
  }
  return [];
}
