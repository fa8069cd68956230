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
  { name, kind, doubt, numberStyle }: Column,
  entities: Int32Array,
  catalog: Catalog,
): void {
  const tallies = catalog.talliesOf(name);
  if (kind === "text" || kind === "time" || doubt) {
    const { codes, dictionary } = batch.texts(position);
    for (let row = 0; row < codes.length; row++) {
      const entity = entities[row];
      const text = dictionary[codes[row]];
      if (entity !== NONE && tallies[entity] !== text) tallies[entity] = mergeTally(tallies[entity], text);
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
