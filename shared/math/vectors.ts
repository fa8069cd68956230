// What is done to every point of every series.

import { kernel } from "./kernel/vectors.wasm.ts";
import type { Floats } from "./matrix.ts";
import { doublesFrom } from "./pooled.ts";

/** An array is copied into the kernel this many values at a time. */
const PIECE = 4096;

const { call, arrays } = kernel.instantiate({
  piece: [Float64Array, PIECE],
  centres: [Float64Array, PIECE],
  floats: [Float32Array, PIECE],
  summary: [Float64Array, 6],
});
const { piece, centres, floats, summary } = arrays;
/** Places in the summary. */
const [COUNT, SUM, SQUARES, SIZES, MIN, MAX] = [0, 1, 2, 3, 4, 5];

/** Copies the piece that starts at `from`, and returns its length. */
function load(into: Float64Array, values: Floats, from: number): number {
  into.set(values.length <= PIECE ? values : values.subarray(from, from + PIECE));
  return Math.min(PIECE, values.length - from);
}

/** Leaves in `summary` that of the values which are not NaN. A `centre` is given only on a second pass over the same. */
function summarize(values: Floats, centre?: number): void {
  const isLoaded = centre !== undefined && values.length <= PIECE;
  for (let from = 0; from === 0 || from < values.length; from += PIECE)
    call.summarize(isLoaded ? values.length : load(piece, values, from), centre ?? 0, from === 0);
}

export interface Moments {
  readonly mean: number;
  /** The sample deviation (n - 1); exactly 0 for flat values. */
  readonly stddev: number;
  readonly min: number;
  readonly max: number;
}

/** Values this close, relative to their size, differ by rounding alone. */
const FLAT = 1e-13;

export function moments(values: Float64Array): Moments {
  const { min, max } = rangeOf(values);
  if (min <= max && max - min <= FLAT * Math.max(-min, max)) return { mean: min, stddev: 0, min, max };
  if (summary[COUNT] < values.length) return { mean: Number.NaN, stddev: Number.NaN, min, max };
  const mean = summary[SUM] / values.length;
  summarize(values, mean);
  return { mean, stddev: Math.sqrt(summary[SQUARES] / (values.length - 1)), min, max };
}

/** It passes over NaN. Without a value, `min` is infinite and above `max`. */
export function rangeOf(values: Floats): Pick<Moments, "min" | "max"> {
  summarize(values);
  return { min: summary[MIN], max: summary[MAX] };
}

export interface Spread {
  readonly count: number;
  readonly mean: number;
  readonly stddev: number;
  /** The mean absolute deviation. */
  readonly deviation: number;
}

/** Of the values that are not NaN. */
export function spreadOf(values: Floats): Spread {
  const count = countObserved(values);
  const mean = summary[SUM] / count;
  summarize(values, mean);
  return { count, mean, stddev: Math.sqrt(summary[SQUARES] / count), deviation: summary[SIZES] / count };
}

/** How many values are not NaN. */
export function countObserved(values: Floats): number {
  summarize(values);
  return summary[COUNT];
}

/** Whether no value is NaN, or farther from 0 than `limit`. */
export function areWithin(values: Float64Array, limit: number): boolean {
  return countObserved(values) === values.length && summary[MIN] >= -limit && summary[MAX] <= limit;
}

/** Pearson's, over the places where both have a value. It is 0 if either does not vary there. */
export function correlation(a: Floats, b: Floats): number {
  const [x, y] = [doublesFrom(a), doublesFrom(b)];
  for (let i = 0; i < x.length; i++) if (Number.isNaN(x[i] + y[i])) x[i] = y[i] = Number.NaN;
  const [one, other] = [spreadOf(x), spreadOf(y)];
  let products = 0;
  for (let i = 0; i < x.length; i++) products += (x[i] - one.mean) * (y[i] - other.mean) || 0;
  return products / (one.count * one.stddev * other.stddev) || 0;
}

/** In place, each value less `centre` and times `factor`. */
export function rescale(values: Float64Array, centre: number, factor: number): Float64Array {
  for (let i = 0; i < values.length; i++) values[i] = (values[i] - centre) * factor;
  return values;
}

/** Rescales in place to mean 0 and deviation 1; flat values become zeros. */
export function zNormalize(values: Float64Array): Float64Array {
  const { mean, stddev } = moments(values);
  return stddev === 0 ? values.fill(0) : rescale(values, mean, 1 / stddev);
}

const bytesOf = ({ buffer, byteOffset, byteLength }: Floats): Uint8Array =>
  new Uint8Array(buffer, byteOffset, byteLength);

/** Bit for bit. */
export function areEqual(a: Float64Array, b: Float64Array): boolean {
  return a === b || (a.length === b.length && Buffer.compare(bytesOf(a), bytesOf(b)) === 0);
}

/** Shorter runs are quicker to take value by value. */
const LEAST_MEAN_RUN = 32;

/** Where each run of equal numbers starts, and then their count. Undefined unless the runs are long. */
export function longRunsOf(numbers: Int32Array): number[] | undefined {
  if (numbers.length < LEAST_MEAN_RUN) return undefined;
  const starts = [0];
  for (let i = 1; i < numbers.length; i++)
    if (numbers[i] !== numbers[i - 1] && LEAST_MEAN_RUN * (starts.push(i) - 1) > numbers.length) return undefined;
  starts.push(numbers.length);
  return starts;
}

/** Writes the values less `origin` and times `factor` to `out` from `at` on, none farther from 0 than `limit`. */
export function writeFloats(
  values: Floats,
  limit: number,
  out: Float32Array,
  at: number,
  origin = 0,
  factor = 1,
): void {
  for (let from = 0; from < values.length; from += PIECE) {
    const count = load(piece, values, from);
    call.narrow(count, origin, factor, limit);
    out.set(floats.subarray(0, count), at + from);
  }
}

/** Like `writeFloats`, for the values' offsets from a centre, divided by `scale` and rounded to multiples of `step`. */
export function writeRounded(
  values: Float64Array,
  { centre, scale }: { readonly centre: Float64Array; readonly scale: number },
  { step, limit }: { readonly step: number; readonly limit: number },
  out: Float32Array,
  at: number,
): void {
  for (let from = 0; from < values.length; from += PIECE) {
    const count = load(piece, values, from);
    load(centres, centre, from);
    call.round(count, 1 / step / scale);
    call.narrow(count, 0, step, limit);
    out.set(floats.subarray(0, count), at + from);
  }
}
