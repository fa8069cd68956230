import { parseNumber } from "../cells/numbers.ts";
import { isNonDataRow, startsData } from "../table/non-data-rows.ts";
import type { Table } from "../table/table.ts";

const SAMPLE_CELLS = 20_000;
const MIN_SAMPLE_ROWS = 4;

/** A table with its first rows, column by column. */
export interface Sampled extends Table {
  readonly sample: readonly (readonly string[])[];
  /** Whether the sample is all there is. */
  readonly isWhole: boolean;
}

export async function sampled(table: Table): Promise<Sampled> {
  const sample = table.columns.map((): string[] => []);
  let wanted = Math.max(MIN_SAMPLE_ROWS, Math.floor(SAMPLE_CELLS / sample.length));
  const { isGrid, columns: header } = table.dialect;
  /** The last first cell that was found to start a row of data. */
  let plain: string | undefined;
  for await (const batch of table.batches()) {
    for (let row = 0; row < batch.rows && wanted > 0; row++) {
      if (batch.faults.has(row)) continue;
      const first = batch.cell(row, 0);
      if (!isGrid || first === plain || startsData(first, header)) plain = first;
      else if (isNonDataRow(batch, row, header)) continue;
      sample[0].push(first);
      for (let column = 1; column < sample.length; column++) sample[column].push(batch.cell(row, column));
      wanted--;
    }
    if (wanted === 0) break;
  }
  return { ...table, sample, isWhole: wanted > 0 };
}

/** For each sampled row, what some columns hold, as one text. */
export function keysOf({ sample }: Sampled, positions: readonly number[]): string[] {
  const [first = sample[0].map(() => ""), ...others] = positions.map((position) => sample[position]);
  return others.reduce<string[]>((keys, cells) => keys.map((key, row) => `${key}\0${cells[row]}`), first.slice());
}

/** How many different combinations some columns hold in the sample. */
export function distinctRows(table: Sampled, positions: readonly number[]): number {
  return new Set(keysOf(table, positions)).size;
}

/** The share of a column's cells that may be slips. One always may. */
const SLIPS = 0.05;

/** A column's sampled cells as numbers: NaN where one is missing, and Infinity where it is no number. */
export function sampledNumbers({ columns, sample }: Sampled, position: number): number[] {
  return sample[position].map((cell) => parseNumber(cell, columns[position].numberStyle));
}

/** A column's sampled numbers, if it holds numbers and all are whole and not negative. */
export function wholeNumbers(table: Sampled, position: number): number[] | undefined {
  if (!table.columns[position].timeStyle || table.columns[position].kind === "time") return undefined;
  const cells = sampledNumbers(table, position).filter((number) => !Number.isNaN(number));
  const numbers = cells.filter(Number.isFinite);
  const isMostly = numbers.length > 0 && cells.length - numbers.length <= Math.max(1, SLIPS * cells.length);
  return isMostly && numbers.every((number) => Number.isInteger(number) && number >= 0) ? numbers : undefined;
}
