import type { Batch, Mark, TextColumn } from "../cells/batch.ts";
import { parseNumber } from "../cells/numbers.ts";

/** A batch with further columns on its right. */
export class WidenedBatch implements Batch {
  readonly rows: number;
  readonly faults: ReadonlyMap<number, string>;
  readonly endsFile: boolean | undefined;
  readonly #left: Batch;
  readonly #width: number;
  readonly #added: readonly TextColumn[];

  constructor(left: Batch, width: number, added: readonly TextColumn[]) {
    this.rows = left.rows;
    this.faults = left.faults;
    this.endsFile = left.endsFile;
    this.#left = left;
    this.#width = width;
    this.#added = added;
  }

  line(row: number): number {
    return this.#left.line(row);
  }

  record(row: number): string {
    return this.#left.record(row);
  }

  cell(row: number, column: number): string {
    if (column < this.#width) return this.#left.cell(row, column);
    const { codes, dictionary } = this.texts(column);
    return dictionary[codes[row]];
  }

  texts(column: number): TextColumn {
    return column < this.#width ? this.#left.texts(column) : this.#added[column - this.#width];
  }

  /** The added cells' numbers are written plainly, whatever the file's own mark. */
  numbers(column: number, mark?: Mark): Float64Array {
    if (column < this.#width) return this.#left.numbers(column, mark);
    const { codes, dictionary } = this.texts(column);
    const values = new Float64Array(this.rows);
    for (let row = 0; row < this.rows; row++) {
      values[row] = row > 0 && codes[row] === codes[row - 1] ? values[row - 1] : parseNumber(dictionary[codes[row]]);
    }
    return values;
  }

  instants(column: number, isUtc: boolean): ReturnType<NonNullable<Batch["instants"]>> {
    return column < this.#width ? this.#left.instants?.(column, isUtc) : undefined;
  }
}
