import { indices } from "../../../math/statistics.ts";
import type { Cell } from "../../cells/cell-batch.ts";
import { isNumberLike } from "../../cells/numbers.ts";
import { TIME_NAME } from "../../table/names.ts";
import type { Entry, Fields } from "../entries.ts";
import { cellOf, isList, isObject, type Json, type JsonObject } from "./value.ts";

type Leaf = readonly [name: string, value: Json];

const isTimeKey = (key = ""): boolean => /^1\d{9}(\d{3})?$|^\d{4}-\d\d-\d\d/.test(key);

/** Nested objects as dotted names. A list stays whole, and an object whose keys are times becomes one. */
function leavesOf(value: Json, name = "", leaves: Leaf[] = []): Leaf[] {
  const keys = isObject(value) ? Object.keys(value) : [];
  if (!isObject(value)) leaves.push([name, value]);
  else if (keys.length > 1 && keys.every(isTimeKey))
    leaves.push([name, keys.map((time) => (isObject(value[time]) ? { time, ...value[time] } : [time, value[time]]))]);
  else for (const key of keys) leavesOf(value[key], name === "" ? key : `${name}.${key}`, leaves);
  return leaves;
}

/** A list of one text, as of keys or tags, is that text. */
const asField = ([name, value]: Leaf): readonly [string, Cell] => [
  name,
  cellOf(isList(value) && value.length === 1 && typeof value[0] === "string" ? value[0] : value),
];
const isNumber = ([, value]: Leaf): boolean => !isList(value) && isNumberLike(String(value));
const holdsTime = (value: Json): boolean =>
  leavesOf(value).some((leaf) =>
    isList(leaf[1]) ? isObject(leaf[1][0]) && holdsTime(leaf[1][0]) : TIME_NAME.test(leaf[0]),
  );

/** A data frame as pandas writes it unless told otherwise: `{"cpu": {"0": 5, "1": 6}}`. Its index has no name. */
function frameRows(record: Json): Fields[] | undefined {
  if (!isObject(record)) return undefined;
  for (const name in record) if (!isObject(record[name])) return undefined;
  const columns = Object.entries(record).filter((entry): entry is [string, JsonObject] => isObject(entry[1]));
  const index = Object.keys(columns[0]?.[1] ?? {});
  const isFrame =
    index.length > 1 &&
    index.every((key) => /^\d/.test(key)) &&
    columns.every(([, cells]) => Object.keys(cells).length === index.length);
  return isFrame
    ? index.map((key) => [["", key], ...columns.map(([name, cells]) => asField([name, cells[key]]))])
    : undefined;
}

/** Any other JSON: an object is a row, unless its points are in lists. */
export function readRecord(record: Json, path = ""): Entry {
  if (isList(record)) return { shared: record.map((value, i) => asField([`column ${i + 1}`, value])), rows: [[]] };
  const frame = frameRows(record);
  if (frame) return { shared: [], rows: frame };
  const leaves = leavesOf(record, path);
  const isTime = ([name]: Leaf): boolean => TIME_NAME.test(name.slice(path.length));
  const lists = leaves.filter((leaf): leaf is readonly [string, readonly Json[]] => isList(leaf[1]));
  const withRows = (used: readonly Leaf[], rows: readonly Leaf[][]): Entry => ({
    shared: leaves.filter((leaf) => !used.includes(leaf)).map(asField),
    rows: rows.map((row) => row.map(asField)),
  });
  if (lists.length === 0) return { shared: leaves.map(asField), rows: [[]] };

  // {"time": [1, 2], "cpu": [5, 6]}
  const times = lists.find(isTime)?.[1];
  if (times && !times.some(isObject)) {
    const parallel = lists.filter(([, list]) => list.length === times.length);
    const rowAt = (i: number): Leaf[] => parallel.map(([name, list]) => [name, list[i]]);
    if (parallel.length > 1) return withRows(parallel, indices(times.length).map(rowAt));
  }
  const isTimed = leaves.some((leaf) => isTime(leaf) && !isList(leaf[1]));
  if (isTimed && leaves.some((leaf) => isNumber(leaf) && !isTime(leaf))) return withRows([], [[]]);

  for (const leaf of lists) {
    const [name, list] = leaf;
    // {"points": [{"time": 1, "cpu": 5}]} at any depth, and {"time": 1, "hosts": [{"cpu": 5}]}
    if (isObject(list[0]) && (isTimed ? leavesOf(list[0]).some(isNumber) : holdsTime(list[0]))) {
      const inner = list.map((item) => readRecord(item, name));
      const rows = inner.flatMap(({ shared, rows: own }) => own.map((row) => shared.concat(row)));
      return { ...withRows([leaf], []), rows };
    }
    if (isTimed) continue;
    // {"points": [[1, 5]]}
    if (list.length > 0 && list.every((pair) => isList(pair) && pair.length === 2)) {
      const names = [`${name}.time`, `${name}.value`];
      const rows = list.filter(isList).map((pair) => pair.map((value, i): Leaf => [names[i], value]));
      return withRows([leaf], rows);
    }
  }
  if (isTimed) return withRows([], [[]]);
  // {"values": [5, 6]}, a series without times
  const spread = ([name, value]: Leaf): Leaf[] =>
    isList(value) && typeof value.find((item) => item !== null) === "number"
      ? value.map((item, i) => [`${name}.${i}`, item])
      : [[name, value]];
  return { shared: leaves.flatMap(spread).map(asField), rows: [[]] };
}
