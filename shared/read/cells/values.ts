import type { Settings } from "../../core/settings/index.ts";
import type { Batch } from "./batch.ts";
import { type NumberStyle, numberReader } from "./numbers.ts";

/** Reads a column of values as `numberReader` does, with NaN also for those that `--missing` names. */
export function valueReader(column: number, style: NumberStyle, { missing }: Settings): (batch: Batch) => Float64Array {
  const numbersOf = numberReader(column, style);
  if (missing === undefined || String(missing) === "none") return numbersOf;
  const texts = new Set(
    String(missing)
      .split(",")
      .map((text) => text.trim().toLowerCase()),
  );
  const numbers = new Set([...texts].filter(Boolean).map(Number));
  return (batch) =>
    numbersOf(batch).map((value, row) => {
      const isNamed = Number.isFinite(value) ? numbers.has(value) : texts.has(batch.cell(row, column).toLowerCase());
      return isNamed ? Number.NaN : value;
    });
}
