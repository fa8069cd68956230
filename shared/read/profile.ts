import { Zone } from "../job/zone.ts";
import type { Batch } from "./batch.ts";
import { isMissing, parseNumber } from "./numbers.ts";
import { epochStyle, parseIso, type TimeStyle } from "./times.ts";

export interface Column {
  readonly name: string;
  /** What most of its sampled cells are. */
  readonly kind: "number" | "time" | "text" | "empty";
  /** How to read it, should it be the time column. */
  readonly timeStyle?: TimeStyle;
}

/** A file's first rows, column by column. */
export type Sample = readonly (readonly string[])[];

const SAMPLE_CELLS = 20_000;
const MIN_SAMPLE_ROWS = 4;
const CELLS_PER_PROFILE = 200;

export async function sampleOf(batches: AsyncIterable<Batch>, columns: number): Promise<Sample> {
  const sample = Array.from({ length: columns }, (): string[] => []);
  let wanted = Math.max(MIN_SAMPLE_ROWS, Math.floor(SAMPLE_CELLS / columns));
  for await (const batch of batches) {
    for (let row = 0; row < batch.rows && wanted > 0; row++) {
      if (batch.faults.has(row)) continue;
      for (let column = 0; column < columns; column++) sample[column].push(batch.cell(row, column));
      wanted--;
    }
    if (wanted === 0) break;
  }
  return sample;
}

export function profile(name: string, cells: readonly string[]): Column {
  const stride = Math.ceil(cells.length / CELLS_PER_PROFILE);
  const present = cells.filter((cell) => !isMissing(cell)).filter((_, i) => i % stride === 0);
  if (present.length === 0) return { name, kind: "empty" };
  const numbers = present.map(parseNumber).filter(Number.isFinite);
  if (2 * numbers.length > present.length) {
    // Leading zeros mark a code, whose digits must survive.
    const isCode = present.some((cell) => /^0\d+$/.test(cell));
    return { name, kind: isCode ? "text" : "number", timeStyle: epochStyle(numbers) };
  }
  const times = present.filter((cell) => !Number.isNaN(parseIso(cell, Zone.named("UTC"))));
  return 2 * times.length > present.length
    ? { name, kind: "time", timeStyle: { kind: "iso" } }
    : { name, kind: "text" };
}
