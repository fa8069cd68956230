import type { Batch } from "../cells/batch.ts";
import { numberReader } from "../cells/numbers.ts";
import type { Column } from "../table/profile.ts";
import { mergeTally } from "./attributes.ts";
import type { Catalog } from "./catalog.ts";
import { NONE } from "./entities.ts";

/** Adds one column's cells to the attributes of each row's entity. */
export function tallyColumn(
  batch: Batch,
  position: number,
  column: Column,
  entities: Int32Array,
  catalog: Catalog,
): void {
  const { name, kind, numberStyle, doubt } = column;
  const tallies = catalog.talliesOf(name);
  if (kind === "text" || kind === "time" || doubt) {
    const { codes, dictionary } = batch.texts(position);
    for (let row = 0; row < batch.rows; row++) {
      const isRepeat = row > 0 && codes[row] === codes[row - 1] && entities[row] === entities[row - 1];
      if (entities[row] === NONE || isRepeat) continue;
      tallies[entities[row]] = mergeTally(tallies[entities[row]], dictionary[codes[row]]);
    }
    return;
  }
  const values = numberReader(position, numberStyle)(batch);
  for (let row = 0; row < batch.rows; row++) {
    if (entities[row] === NONE || Number.isNaN(values[row])) continue;
    // Past 2^53 a double no longer holds every digit of what may be a serial number.
    const cell = Math.abs(values[row]) <= Number.MAX_SAFE_INTEGER ? values[row] : batch.cell(row, position);
    tallies[entities[row]] = mergeTally(tallies[entities[row]], cell);
  }
}
