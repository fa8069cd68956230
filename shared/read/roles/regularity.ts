import { Zone } from "../../core/zone.ts";
import { median } from "../../math/statistics.ts";
import { CellBatch } from "../cells/cell-batch.ts";
import { spreadTimeReader } from "../cells/times.ts";
import { keysOf, type Sampled } from "./sample.ts";
import { timeColumns } from "./time-columns.ts";

/** The time of each sampled row, or NaN. */
export function sampledTimes(table: Sampled, time: readonly number[]): Float64Array {
  const { sample, columns } = table;
  if (!columns[time[0]].timeStyle) return new Float64Array(sample[0].length).fill(Number.NaN);
  const lines = sample[0].map((_, row) => row);
  return spreadTimeReader(timeColumns(table, time), Zone.named("UTC"))(new CellBatch(sample, lines));
}

/** The sorted times of each series that some columns would make. */
export function timesBySeries(table: Sampled, id: readonly number[], times: ArrayLike<number>): number[][] {
  const groups = new Map<string, number[]>();
  for (const [row, key] of keysOf(table, id).entries()) {
    if (Number.isFinite(times[row]) && !groups.get(key)?.push(times[row])) groups.set(key, [times[row]]);
  }
  return [...groups.values()].map((own) => own.sort((a, b) => a - b));
}

/** Of the series that some columns would make, two shares from 0 to 1. */
export interface Regularity {
  /** Of the times between points, those that are their series' usual step. */
  readonly even: number;
  /** Of the steps from each series' first point to its last, those that have a point. */
  readonly filled: number;
}

export function regularityOf(table: Sampled, id: readonly number[], times: Float64Array): Regularity {
  let [gaps, even, steps] = [0, 0, 0];
  for (const own of timesBySeries(table, id, times)) {
    const lengths = own.slice(1).map((time, i) => time - own[i]);
    const step = median(lengths);
    gaps += lengths.length;
    if (!(step > 0)) continue;
    even += lengths.filter((length) => Math.abs(length / step - 1) <= 0.12).length;
    steps += (own[own.length - 1] - own[0]) / step;
  }
  return { even: even / (gaps || 1), filled: Math.min(1, gaps / (steps || 1)) };
}
