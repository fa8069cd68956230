import type { Batch } from "../cells/batch.ts";
import { numberReader } from "../cells/numbers.ts";
import type { Column } from "../table/profile.ts";
import { mergeTally, type Tally } from "./attributes.ts";
import type { Catalog } from "./catalog.ts";
import { NONE } from "./entities.ts";

const LATEST = new WeakMap<Tally[], { readonly dictionary: readonly string[]; readonly codes: Int32Array }>();

/** By entity, one more than the code of the text that it last had. The same text again changes no tally. */
function latestCodes(tallies: Tally[], dictionary: readonly string[]): Int32Array {
  const known = LATEST.get(tallies);
  if (known && known.codes.length >= tallies.length) {
    if (known.dictionary !== dictionary) LATEST.set(tallies, { dictionary, codes: known.codes.fill(0) });
    return known.codes;
  }
  const codes = new Int32Array(2 * tallies.length);
  LATEST.set(tallies, { dictionary, codes });
  return codes;
}

/** Whether the same cell again changes nothing. A number would move the mean. */
export function isTalliedAsText({ kind, doubt }: Column): boolean {
  return kind === "text" || kind === "time" || doubt !== undefined;
}

/** Adds one column's cells to the attributes of each row's entity. */
export function tallyColumn(
  batch: Batch,
  position: number,
  column: Column,
  entities: Int32Array,
  catalog: Catalog,
): void {
  const { name, numberStyle } = column;
  const tallies = catalog.talliesOf(name);
  if (isTalliedAsText(column)) {
    const { codes, dictionary } = batch.texts(position);
    const latest = latestCodes(tallies, dictionary);
    for (let row = 0; row < codes.length; row++) {
      const entity = entities[row];
      if (entity === NONE || latest[entity] === codes[row] + 1) continue;
      latest[entity] = codes[row] + 1;
      tallies[entity] = mergeTally(tallies[entity], dictionary[codes[row]]);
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
