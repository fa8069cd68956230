import type { Batch } from "./batch.ts";

export type Cell = string | number | null | undefined;

interface Details extends Partial<Pick<Batch, "faults" | "endsFile">> {
  /** Each row as the file has it, where that is known. */
  readonly records?: readonly string[];
}

/** A batch over cells that are already in memory, column by column. */
export function cellBatch(
  columns: readonly (readonly Cell[])[],
  lines: readonly number[],
  { faults = new Map(), endsFile, records }: Details = {},
): Batch {
  const cell = (row: number, column: number): string => String(columns[column][row] ?? "");
  return {
    rows: lines.length,
    faults,
    endsFile,
    line: (row) => lines[row],
    record: (row) => records?.[row] ?? columns.map((cells) => cells[row]).join(","),
    cell,
    texts(column) {
      const [codes, known] = [new Int32Array(lines.length), new Map<string, number>()];
      for (let row = 0; row < codes.length; row++) {
        const text = cell(row, column);
        codes[row] = known.get(text) ?? known.set(text, known.size).size - 1;
      }
      return { codes, dictionary: [...known.keys()] };
    },
    numbers(column) {
      const numbers = new Float64Array(lines.length);
      for (let row = 0; row < numbers.length; row++) {
        const own = columns[column][row] ?? "";
        numbers[row] = typeof own === "number" ? own : own === "" ? Number.NaN : Number.POSITIVE_INFINITY;
      }
      return numbers;
    },
  };
}
