import { ENTITY_NAME, fileStem, ID_NAME, METRIC_NAME, TIME_NAME } from "../table/names.ts";
import { regularityOf, sampledTimes } from "./regularity.ts";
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
  const best = texts.filter((_, i) => counts[i] === Math.max(...counts));
  return best.find((i) => ENTITY_NAME.test(columns[i].name)) ?? best[0] ?? candidates[0];
}

/** The columns that name a series which lies along a row. */
export function guessRowId(table: Sampled, labels: readonly number[]): number[] {
  const own = labels.filter((i) => table.columns[i].origin !== "join" && table.columns[i].origin !== "folder");
  const first = likeliest(table, own);
  return first === undefined ? [] : extendKey(table, [first], own, []);
}

const isNamedId = ({ columns }: Sampled, position: number): boolean =>
  [ID_NAME, ENTITY_NAME, METRIC_NAME].some((name) => name.test(columns[position].name));

/** Series count as regular with this share of even steps, which leaves room for weekends. */
const REGULAR = 0.75;

/**
 * The candidates, less those that describe a moment, as the wind's direction does. Such a column is not needed to tell
 * rows apart, and would cut regular series into scraps.
 */
function withoutFleeting(table: Sampled, candidates: readonly number[], time: readonly number[]): readonly number[] {
  const suspects = candidates.filter((i) => !isNamedId(table, i) && distinctRows(table, [i]) > 1);
  if (suspects.length === 0) return candidates;
  const few = candidates.toSorted((a, b) => Number(isNamedId(table, b)) - Number(isNamedId(table, a))).slice(0, 5);
  const keys = [[], ...few.map((i) => [i]), ...few.flatMap((a, i) => few.slice(i + 1).map((b) => [a, b]))];
  const times = sampledTimes(table, time);
  for (const key of keys) {
    if (distinctRows(table, [...key, ...time]) < 0.99 * times.length) continue;
    const whole = regularityOf(table, key, times);
    if (whole.even < REGULAR || times.length < 8 * distinctRows(table, key)) continue;
    return candidates.filter((i) => {
      if (key.includes(i) || !suspects.includes(i)) return true;
      const parts = regularityOf(table, [...key, i], times);
      return parts.even >= 0.9 * whole.even && parts.filled >= 0.7 * whole.filled;
    });
  }
  return candidates;
}

/** Drops the columns that a key can do without, but for those whose names say that they belong. */
function minimalKey(table: Sampled, key: readonly number[], time: readonly number[]): number[] {
  let kept = [...key];
  for (const column of key.filter((i) => !isNamedId(table, i) && table.columns[i].origin !== "folder")) {
    const others = kept.filter((i) => i !== column);
    const isNeedless = (): boolean =>
      distinctRows(table, [...others, ...time]) === distinctRows(table, [...kept, ...time]);
    if (others.length > 0 && isNeedless()) kept = others;
  }
  return kept;
}

/** The columns that name a series which has a row for each time. Events have no regular times to go by. */
export function guessId(table: Sampled, rest: readonly number[], time: readonly number[], areEvents = false): number[] {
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
  const splitsTimes = (i: number): boolean => !nearlyAll([i]) && distinctRows(table, [...time, i]) > 1.5 * times;
  const isLabel = (i: number): boolean => {
    const { kind, name } = columns[i];
    if (kind === "text") return !(hasOwnTimes && REMARK_NAME.test(name));
    // Ids such as 10.11.12 read as dates, but stay the same while the time goes on.
    if (kind === "time") return !TIME_NAME.test(name) && (isNamedId(table, i) || splitsTimes(i));
    if (ID_NAME.test(name)) return isWhole(i) || (kind === "empty" && sample[i].some(Boolean));
    return isWhole(i) && isCode(i);
  };
  // A column that differs on every row while times do too numbers the rows, unless these are a large fleet's first.
  const numbersRows = (i: number): boolean =>
    times > rows / 2 &&
    (table.isWhole || !ID_NAME.test(columns[i].name) || COUNTS_ROWS.test(columns[i].name)) &&
    nearlyAll([i]);
  const labels = rest.filter(
    (i) => columns[i].origin !== "join" && columns[i].origin !== "folder" && isLabel(i) && !numbersRows(i),
  );
  const candidates = areEvents ? labels : withoutFleeting(table, labels, time);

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
  const key = extendKey(table, [...new Set([first, ...metrics, ...folders])], candidates, time);
  return areEvents ? key : minimalKey(table, key, time);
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
