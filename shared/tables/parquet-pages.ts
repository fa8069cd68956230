import { ByteWriter } from "hyparquet-writer/src/bytewriter.js";
import { areWithin } from "../math/vectors.ts";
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
  /** The one value of a constant column, to which the body then only refers. */
  readonly dictionary?: Uint8Array;
}

/** One column. A text stands for itself in every row. Numbers, and truths as 0 and 1, are quickest as a typed array. */
export type Cells = readonly unknown[] | Float64Array | string;

/** One page for each leaf of a column: two for a map, otherwise one. */
export function pagesOf(type: ColumnType, cells: Cells, count: number): Page[] {
  if (type === "map") return mapPages(cells as (object | null | undefined)[]);
  if (typeof cells === "string") {
    // After the width of an index in bits, a run of the index 0.
    const indices = Buffer.concat([Uint8Array.of(1), oneRun(0, count).subarray(4)]);
    return [{ ...pageOf("BYTE_ARRAY", count, oneRun(1, count), indices), dictionary: texts([cells]) }];
  }
  const { levels, present } = withoutNulls(cells, type === "text" || type === "boolean" ? isGiven : Number.isFinite);
  if (type === "text") return [pageOf("BYTE_ARRAY", count, levels, texts(present as string[]))];
  if (type === "boolean") return [pageOf("BOOLEAN", count, levels, bits(present))];
  const numbers = present instanceof Float64Array ? present : new Float64Array(present as number[]);
  return type === "number"
    ? [pageOf("DOUBLE", count, levels, new Uint8Array(numbers.buffer, numbers.byteOffset, numbers.byteLength))]
    : [pageOf("INT64", count, levels, integers(numbers))];
}

function pageOf(type: Page["type"], count: number, levels: Uint8Array, values: Uint8Array): Page {
  return { path: [], type, count, body: Buffer.concat([levels, values]) };
}

/** The cells that are not NULL, and the definition levels that say which those are. */
function withoutNulls(
  cells: readonly unknown[] | Float64Array,
  isValue: (cell: unknown) => boolean,
): { levels: Uint8Array; present: ArrayLike<unknown> } {
  const isWhole = cells instanceof Float64Array ? areWithin(cells, Number.MAX_VALUE) : cells.every(isValue);
  if (isWhole) return { levels: oneRun(1, cells.length), present: cells };
  const all = Array.from(cells);
  const present = all.filter(isValue);
  const levels = present.length === 0 ? oneRun(0, all.length) : runLengths(all.map((cell) => Number(isValue(cell))));
  return { levels, present };
}

const isGiven = (cell: unknown): boolean => cell !== null && cell !== undefined;

/** How much of the path to a map's value exists. */
const [NO_MAP, EMPTY_MAP, KEY, VALUE] = [0, 1, 2, 3];

function mapPages(maps: readonly (object | null | undefined)[]): Page[] {
  const [repeats, depths, keys, values]: [number[], number[], string[], string[]] = [[], [], [], []];
  let names: string[] = [];
  for (let row = 0; row < maps.length; row++) {
    const map = maps[row];
    if (row === 0 || map !== maps[row - 1]) names = map ? Object.keys(map) : [];
    repeats.push(0);
    if (names.length === 0) depths.push(map ? EMPTY_MAP : NO_MAP);
    for (let i = 0; i < names.length; i++) {
      if (i > 0) repeats.push(1);
      depths.push(VALUE);
      keys.push(names[i]);
      values.push((map as Record<string, string>)[names[i]]);
    }
  }
  const [repeatLevels, depthRuns] = [runLengths(repeats), runsOf(depths)];
  const page = (name: string, deepest: number, all: readonly string[]): Page => ({
    path: ["key_value", name],
    type: "BYTE_ARRAY",
    count: repeats.length,
    body: Buffer.concat([repeatLevels, encodeRuns(depthRuns, deepest), texts(all)]),
  });
  return [page("key", KEY, keys), page("value", VALUE, values)];
}

/** Each run is two numbers: its level and its length. */
function runsOf(levels: readonly number[]): number[] {
  const runs: number[] = [];
  for (let first = 0, next = 0; first < levels.length; first = next) {
    while (next < levels.length && levels[next] === levels[first]) next++;
    runs.push(levels[first], next - first);
  }
  return runs;
}

const runLengths = (levels: readonly number[]): Uint8Array => encodeRuns(runsOf(levels));
const oneRun = (level: number, count: number): Uint8Array => encodeRuns([level, count]);

function encodeRuns(runs: readonly number[], deepest = VALUE): Uint8Array {
  const out = new ByteWriter();
  out.appendUint32(0);
  for (let i = 0; i < runs.length; i += 2) {
    out.appendVarInt(2 * runs[i + 1]);
    out.appendUint8(Math.min(runs[i], deepest));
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

function bits(values: ArrayLike<unknown>): Uint8Array {
  const out = new Uint8Array(Math.ceil(values.length / 8));
  for (let i = 0; i < values.length; i++) if (values[i]) out[i >> 3] |= 1 << (i & 7);
  return out;
}

function integers(values: Float64Array): Uint8Array {
  const halves = new Int32Array(2 * values.length);
  for (let i = 0; i < values.length; i++) {
    halves[2 * i] = Math.round(values[i]);
    halves[2 * i + 1] = Math.floor(Math.round(values[i]) / 2 ** 32);
  }
  return new Uint8Array(halves.buffer);
}
