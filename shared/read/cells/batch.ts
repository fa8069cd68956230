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

export function cellsIn(batch: Batch, column: number): string[] {
  const { codes, dictionary } = batch.texts(column);
  return Array.from(codes, (code) => dictionary[code]);
}

const UNKNOWN = -2;

/**
 * Applies a function to a column's cells, calling it once for each distinct text, or again where it gives -2. The
 * result is valid until the next call.
 */
export function perDistinctText<T extends Float64Array | Int32Array>(
  Type: new (length: number) => T,
  compute: (text: string) => number,
): (column: TextColumn) => T {
  let latest: readonly string[] = [];
  let [known, room] = [new Type(0), new Type(0)];
  return ({ codes, dictionary }) => {
    if (dictionary !== latest || known.length < dictionary.length) {
      const grown = new Type(2 * dictionary.length).fill(UNKNOWN) as T;
      if (dictionary === latest) grown.set(known);
      [latest, known] = [dictionary, grown];
    }
    if (room.length < codes.length) room = new Type(codes.length + (codes.length >> 3));
    const [results, out, runs] = [known, room.subarray(0, codes.length) as T, longRunsOf(codes)];
    for (let i = 0, count = runs ? runs.length - 1 : codes.length; i < count; i++) {
      const code = codes[runs ? runs[i] : i];
      if (results[code] === UNKNOWN) results[code] = compute(dictionary[code]);
      if (runs) out.fill(results[code], runs[i], runs[i + 1]);
      else out[i] = results[code];
    }
    return out;
  };
}
