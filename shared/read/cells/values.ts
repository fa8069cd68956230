import type { Settings } from "../../core/settings/index.ts";
import type { Batch } from "./batch.ts";
import { type NumberStyle, numberReader } from "./numbers.ts";

/** What switches, doors and checks report. Home automation has two more words for a device that does not answer. */
const STATES = new Map([
  ...["on", "true", "yes", "open", "up"].map((word) => [word, 1] as const),
  ...["off", "false", "no", "closed", "down"].map((word) => [word, 0] as const),
  ...["unavailable", "unknown"].map((word) => [word, Number.NaN] as const),
]);

export function isStateWord(text: string): boolean {
  return STATES.has(text.toLowerCase());
}

/** Whether it may be an account's number or a barcode. A size of as many digits comes in whole blocks. */
export function isLongCode(text: string): boolean {
  return /^\d{12,}$/.test(text) && Number(text.slice(-9)) % 512 > 0;
}

/** Reads a column of values as `numberReader` does, with states as 1 and 0, and NaN for what `--missing` names. */
export function valueReader(
  column: number,
  { numberStyle, hasStates }: { readonly numberStyle: NumberStyle; readonly hasStates?: boolean },
  { missing = "none" }: Settings,
): (batch: Batch) => Float64Array {
  const numbersOf = numberReader(column, numberStyle);
  const given = String(missing).trim().toLowerCase();
  const named = String(missing) === "none" ? [] : given.split(/\s*,\s*/);
  if (named.length === 0 && !hasStates) return numbersOf;
  const numbers = new Set(named.filter(Boolean).map(Number));
  const words = new Map([...(hasStates ? STATES : []), ...named.map((text) => [text, Number.NaN] as const)]);
  return (batch) =>
    numbersOf(batch).map((value, row) => {
      if (value === Number.POSITIVE_INFINITY) return words.get(batch.cell(row, column).toLowerCase()) ?? value;
      return numbers.has(value) ? Number.NaN : value;
    });
}
