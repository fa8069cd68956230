import { ByteWriter } from "hyparquet-writer/src/bytewriter.js";
import type { ColumnType } from "./table.ts";

// The bodies of Parquet's version 1 data pages: run-length encoded levels, then the values that are not NULL, plain.
// hyparquet-writer's general encoder took a tenth of a large run's time, so it is left the headers and the footer.

export interface Page {
  /** Below the column's own name. */
  readonly path: readonly string[];
  readonly type: "BYTE_ARRAY" | "INT64" | "DOUBLE" | "BOOLEAN";
  /** NULLs included. */
  readonly count: number;
  readonly body: Uint8Array;
}

/** One column. A text stands for itself in every row. */
export type Cells = readonly unknown[] | string;

/** One page for each leaf of a column: two for a map, otherwise one. */
export function pagesOf(type: ColumnType, cells: Cells, count: number): Page[] {
  if (type === "map") return mapPages(cells as (object | null | undefined)[]);
  const isValue = type === "text" || type === "boolean" ? isGiven : Number.isFinite;
  const isWhole = typeof cells === "string" || cells.every(isValue);
  const present = isWhole ? cells : cells.filter(isValue);
  const levels =
    isWhole || present.length === 0
      ? oneRun(Number(isWhole), count)
      : runLengths(cells.map((cell) => Number(isValue(cell))));
  const page = (physical: Page["type"], values: Uint8Array): Page[] => [
    { path: [], type: physical, count, body: Buffer.concat([levels, values]) },
  ];
  if (typeof cells === "string") {
    const one = texts([cells]);
    return page("BYTE_ARRAY", Buffer.alloc(count * one.length, one));
  }
  if (type === "text") return page("BYTE_ARRAY", texts(present as string[]));
  if (type === "boolean") return page("BOOLEAN", bits(present as boolean[]));
  if (type === "number") return page("DOUBLE", new Uint8Array(new Float64Array(present as number[]).buffer));
  return page("INT64", integers(present as number[]));
}

const isGiven = (cell: unknown): boolean => cell !== null && cell !== undefined;

/** How much of the path to a map's value exists. */
const [NO_MAP, EMPTY_MAP, KEY, VALUE] = [0, 1, 2, 3];

function mapPages(maps: readonly (object | null | undefined)[]): Page[] {
  const [repeats, depths, keys, values]: [number[], number[], string[], string[]] = [[], [], [], []];
  for (const map of maps) {
    const names = map ? Object.keys(map) : [];
    repeats.push(0);
    if (names.length === 0) depths.push(map ? EMPTY_MAP : NO_MAP);
    for (let i = 0; i < names.length; i++) {
      if (i > 0) repeats.push(1);
      depths.push(VALUE);
      keys.push(names[i]);
      values.push((map as Record<string, string>)[names[i]]);
    }
  }
  const page = (name: string, deepest: number, all: readonly string[]): Page => ({
    path: ["key_value", name],
    type: "BYTE_ARRAY",
    count: repeats.length,
    body: Buffer.concat([runLengths(repeats), runLengths(depths.map((depth) => Math.min(depth, deepest))), texts(all)]),
  });
  return [page("key", KEY, keys), page("value", VALUE, values)];
}

function runLengths(levels: ArrayLike<number>): Uint8Array {
  const runs: number[] = [];
  for (let first = 0, next = 0; first < levels.length; first = next) {
    while (next < levels.length && levels[next] === levels[first]) next++;
    runs.push(levels[first], next - first);
  }
  return encodeRuns(runs);
}

const oneRun = (level: number, count: number): Uint8Array => encodeRuns([level, count]);

/** Each run is two numbers: its level and its length. */
function encodeRuns(runs: readonly number[]): Uint8Array {
  const out = new ByteWriter();
  out.appendUint32(0);
  for (let i = 0; i < runs.length; i += 2) {
    out.appendVarInt(2 * runs[i + 1]);
    out.appendUint8(runs[i]);
  }
  out.view.setUint32(0, out.offset - 4, true);
  return out.getBytes();
}

function texts(values: readonly string[]): Uint8Array {
  // One call encodes them all where every character is one byte, with room before each for its length.
  const joined = `....${values.join("....")}`;
  const isAscii = Buffer.byteLength(joined) === joined.length;
  const out = Buffer.from(joined);
  const view = new DataView(out.buffer, out.byteOffset, out.length);
  let at = 0;
  for (let i = 0; i < values.length; i++) {
    const length = isAscii ? values[i].length : Buffer.byteLength(values[i]);
    view.setUint32(at, length, true);
    at += 4 + length;
  }
  return out.subarray(0, at);
}

function bits(values: readonly boolean[]): Uint8Array {
  const out = new Uint8Array(Math.ceil(values.length / 8));
  for (let i = 0; i < values.length; i++) out[i >> 3] |= Number(values[i]) << (i & 7);
  return out;
}

function integers(values: readonly number[]): Uint8Array {
  const halves = new Int32Array(2 * values.length);
  for (let i = 0; i < values.length; i++) {
    halves[2 * i] = Math.round(values[i]);
    halves[2 * i + 1] = Math.floor(Math.round(values[i]) / 2 ** 32);
  }
  return new Uint8Array(halves.buffer);
}
