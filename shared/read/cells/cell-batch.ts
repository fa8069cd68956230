import type { Batch, TextColumn } from "./batch.ts";

export type Cell = string | number | null | undefined;

interface Details extends Partial<Pick<Batch, "faults" | "endsFile">> {
  /** Each row as the file has it, where that is known. */
  readonly records?: readonly string[];
}

/** A batch over cells that are already in memory, column by column. */
export class CellBatch implements Batch {
  readonly rows: number;
  readonly faults: ReadonlyMap<number, string>;
  readonly endsFile: boolean;
  readonly #columns: readonly (readonly Cell[])[];
  readonly #lines: readonly number[];
  readonly #records: readonly string[];

  constructor(columns: readonly (readonly Cell[])[], lines: readonly number[], details: Details = {}) {
    this.rows = lines.length;
    this.faults = details.faults ?? new Map();
    this.endsFile = details.endsFile ?? false;
    this.#records = details.records ?? [];
    this.#columns = columns;
    this.#lines = lines;
  }

  line(row: number): number {
    return this.#lines[row];
  }

  record(row: number): string {
    return this.#records[row] ?? this.#columns.map((cells) => cells[row]).join(",");
  }

  cell(row: number, column: number): string {
    return String(this.#columns[column][row] ?? "");
  }

  texts(column: number): TextColumn {
    const known = new Map<string, number>();
    const codes = new Int32Array(this.rows);
    for (let row = 0; row < this.rows; row++) {
      const text = this.cell(row, column);
      codes[row] = known.get(text) ?? known.set(text, known.size).size - 1;
    }
    return { codes, dictionary: [...known.keys()] };
  }

  numbers(column: number): Float64Array {
    const cells = this.#columns[column];
    const out = new Float64Array(this.rows);
    for (let row = 0; row < this.rows; row++) {
      const cell = cells[row] ?? "";
      out[row] = typeof cell === "number" ? cell : cell === "" ? Number.NaN : Number.POSITIVE_INFINITY;
    }
    return out;
  }
}
