import { longRunsOf } from "../../math/vectors.ts";

/** A column as codes into its distinct texts. The dictionary may grow, and is shared by later batches and columns. */
export interface TextColumn {
  readonly codes: Int32Array;
  readonly dictionary: readonly string[];
}

/** A decimal mark. The other of the two separates thousands. */
export type Mark = "." | ",";

/** Consecutive records of a file, whatever its format. It and its arrays are valid until the next is asked for. */
export interface Batch {
  readonly rows: number;
  /** Rows that are broken in themselves, and why. */
  readonly faults: ReadonlyMap<number, string>;
  /** Whether it is known to hold the file's last rows, where a totals row may be. */
  readonly endsFile?: boolean;
  /** The line that an editor shows; in a format without lines, the record's number. */
  line(row: number): number;
  /** The whole record, for `rejects`. */
  record(row: number): string;
  cell(row: number, column: number): string;
  texts(column: number): TextColumn;
  /**
   * NaN for an empty cell, and Infinity for one that is not plainly a number, which `cell` then gives. Without a
   * `mark` it is a point, and thousands are not separated.
   */
  numbers(column: number, mark?: Mark): Float64Array;
  /** A short cut for ISO 8601: milliseconds since 1970, with NaN in as many rows as are left `open`. */
  instants?(column: number, isUtc: boolean): { readonly times: Float64Array; readonly open: number } | undefined;
}

/** Applies a function to a column's cells, calling it once for each distinct text. */
export function perDistinctText(compute: (text: string) => number): (column: TextColumn) => Float64Array {
  const UNKNOWN = Number.NEGATIVE_INFINITY;
  let dictionary: readonly string[] = [];
  let known = new Float64Array(0);
  return (column) => {
    if (column.dictionary !== dictionary) known = new Float64Array(0);
    dictionary = column.dictionary;
    if (known.length < dictionary.length) {
      const grown = new Float64Array(Math.max(dictionary.length, 2 * known.length)).fill(UNKNOWN, known.length);
      grown.set(known);
      known = grown;
    }
    const [{ codes }, results] = [column, known];
    const out = new Float64Array(codes.length);
    for (let row = 0; row < codes.length; row++) {
      const code = codes[row];
      if (results[code] === UNKNOWN) results[code] = compute(dictionary[code]);
      out[row] = results[code];
    }
    return out;
  };
}

/** `perDistinctText` for whole numbers from -1 up. The result is valid until the next call. */
export function numberPerDistinctText(compute: (text: string) => number): (column: TextColumn) => Int32Array {
  let dictionary: readonly string[] = [];
  // Shifted by two, so that the zeros of a fresh array mean unknown.
  let known = new Int32Array(0);
  let room = new Int32Array(0);
  return (column) => {
    if (column.dictionary !== dictionary) known = new Int32Array(0);
    dictionary = column.dictionary;
    if (known.length < dictionary.length) {
      const grown = new Int32Array(Math.max(dictionary.length, 2 * known.length));
      grown.set(known);
      known = grown;
    }
    const { codes } = column;
    const results = known;
    if (room.length < codes.length) room = new Int32Array(codes.length + (codes.length >> 3));
    const out = room.subarray(0, codes.length);
    const runs = longRunsOf(codes);
    const count = runs ? runs.length - 1 : codes.length;
    for (let i = 0; i < count; i++) {
      const code = codes[runs ? runs[i] : i];
      if (results[code] === 0) results[code] = compute(dictionary[code]) + 2;
      if (runs) out.fill(results[code] - 2, runs[i], runs[i + 1]);
      else out[i] = results[code] - 2;
    }
    return out;
  };
}
