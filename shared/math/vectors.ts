// What is done to every point of every series. It runs in a kernel, which is fast from the first call, while JavaScript
// would take a good part of a run to be optimised: that saves 11% in `bench/job`. An array is copied in piece by piece.

import { type Functions, kernel } from "./kernel/vectors.wasm.ts";
import type { Floats } from "./matrix.ts";
import type { Instance } from "./wasm.ts";

const PIECE = 4096;
const LAYOUT = {
  first: [Float64Array, PIECE],
  second: [Float64Array, PIECE],
  floats: [Float32Array, PIECE],
  integers: [Int32Array, PIECE],
  places: [Int32Array, PIECE],
  running: [Float64Array, 6],
} as const;

const { call, arrays }: Instance<Functions, typeof LAYOUT> = kernel.instantiate(LAYOUT);
const { first, second, floats, integers, places, running } = arrays;
const [FIRST, SECOND, FLOATS, RUNNING] = [first, second, floats, running].map(({ byteOffset }) => byteOffset);

/** Copies in the piece that starts at `from`, and returns its length. */
function load(into: Float64Array, values: Floats, from: number): number {
  const piece = values.length <= PIECE ? values : values.subarray(from, from + PIECE);
  into.set(piece);
  return piece.length;
}

/** Views of the kernel's first values. Series mostly have one length, so the last views are kept. */
let [doublesOut, floatsOut] = [first, floats];

function storeDoubles(out: Float64Array, from: number, count: number): void {
  if (doublesOut.length !== count) doublesOut = first.subarray(0, count);
  out.set(doublesOut, from);
}

function storeFloats(out: Float32Array, from: number, count: number): void {
  if (floatsOut.length !== count) floatsOut = floats.subarray(0, count);
  out.set(floatsOut, from);
}

/** Leaves the least value, the greatest and the sum in `running`. */
function scan(values: Floats): void {
  running[0] = Number.POSITIVE_INFINITY;
  running[1] = Number.NEGATIVE_INFINITY;
  running[2] = 0;
  for (let from = 0; from < values.length; from += PIECE) call.scan(FIRST, load(first, values, from), RUNNING);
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
  const count = values.length;
  scan(values);
  const min = running[0];
  const max = running[1];
  if (min <= max && max - min <= FLAT * Math.max(-min, max)) return { mean: min, stddev: 0, min, max };
  const mean = running[2] / count;
  let squares = 0;
  for (let from = 0; from < count; from += PIECE)
    squares += call.squaresAbout(FIRST, count <= PIECE ? count : load(first, values, from), mean);
  return { mean, stddev: Math.sqrt(squares / (count - 1)), min, max };
}

/** It passes over NaN. Without a value, `min` is infinite and above `max`. */
export function rangeOf(values: Floats): Pick<Moments, "min" | "max"> {
  scan(values);
  return { min: running[0], max: running[1] };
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
  sumKnown(values, 0);
  const count = running[0];
  const mean = running[1] / count;
  sumKnown(values, mean, values.length <= PIECE);
  return { count, mean, stddev: Math.sqrt(running[2] / count), deviation: running[3] / count };
}

/** How many values are not NaN. */
export function countObserved(values: Floats): number {
  sumKnown(values, 0);
  return running[0];
}

function sumKnown(values: Floats, centre: number, isLoaded = false): void {
  running[0] = running[1] = running[2] = running[3] = 0;
  for (let from = 0; from < values.length; from += PIECE)
    call.sumKnown(FIRST, isLoaded ? values.length : load(first, values, from), centre, RUNNING);
}

/** Pearson's, over the places where both have a value. It is 0 if either does not vary there. */
export function correlation(a: Floats, b: Floats): number {
  sumPairs(a, b, 0, 0);
  sumPairs(a, b, running[1] / running[0], running[2] / running[0]);
  return running[3] / Math.sqrt(running[4] * running[5]) || 0;
}

function sumPairs(a: Floats, b: Floats, centreA: number, centreB: number): void {
  running.fill(0);
  for (let from = 0; from < a.length; from += PIECE) {
    load(second, b, from);
    call.sumPairs(FIRST, SECOND, load(first, a, from), centreA, centreB, RUNNING);
  }
}

/** In place, each value less `centre` and times `factor`. */
export function rescale(values: Float64Array, centre: number, factor: number): Float64Array {
  for (let from = 0; from < values.length; from += PIECE) {
    const count = load(first, values, from);
    call.rescale(FIRST, count, centre, factor);
    storeDoubles(values, from, count);
  }
  return values;
}

/** Rescales in place to mean 0 and deviation 1; flat values become zeros. */
export function zNormalize(values: Float64Array): Float64Array {
  const { mean, stddev } = moments(values);
  if (stddev === 0) return values.fill(0);
  if (values.length > PIECE) return rescale(values, mean, 1 / stddev);
  // `moments` has left them in the kernel.
  call.rescale(FIRST, values.length, mean, 1 / stddev);
  storeDoubles(values, 0, values.length);
  return values;
}

export function areEqual(a: Float64Array, b: Float64Array): boolean {
  if (a === b) return true;
  if (a.length !== b.length) return false;
  for (let from = 0; from < a.length; from += PIECE) {
    load(first, a, from);
    if (!call.areEqual(FIRST, SECOND, load(second, b, from))) return false;
  }
  return true;
}

/** Whether no value is NaN, or farther from 0 than `limit`. */
export function areWithin(values: Float64Array, limit: number): boolean {
  for (let from = 0; from < values.length; from += PIECE)
    if (!call.areWithin(FIRST, load(first, values, from), limit)) return false;
  return true;
}

/** Shorter runs are quicker to take value by value. */
const LEAST_MEAN_RUN = 32;

/** Where each run of equal numbers starts, and then their count. Undefined unless the runs are long. */
export function longRunsOf(numbers: Int32Array): number[] | undefined {
  if (numbers.length < LEAST_MEAN_RUN) return undefined;
  const starts = [0];
  // Pieces overlap by one number, to which the next is compared.
  for (let from = 0; from + 1 < numbers.length; from += PIECE - 1) {
    const piece = numbers.subarray(from, from + PIECE);
    integers.set(piece);
    const found = call.findChanges(integers.byteOffset, piece.length, from, places.byteOffset);
    if (LEAST_MEAN_RUN * (starts.length + found - 1) > from + piece.length) return undefined;
    for (let i = 0; i < found; i++) starts.push(places[i]);
  }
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
    const count = load(first, values, from);
    if (origin !== 0 || factor !== 1) call.rescale(FIRST, count, origin, factor);
    call.narrow(FIRST, count, limit, FLOATS);
    storeFloats(out, at + from, count);
  }
}

export interface Rounding {
  readonly centre: Float64Array;
  readonly scale: number;
  /** A power of two: how many steps make 1. */
  readonly resolution: number;
  readonly limit: number;
}

/** Like `writeFloats`, for the values' offsets from a centre, divided by `scale` and rounded to the nearest step. */
export function writeRounded(values: Float64Array, rounding: Rounding, out: Float32Array, at = 0): void {
  const { centre, scale, resolution, limit } = rounding;
  for (let from = 0; from < values.length; from += PIECE) {
    const count = load(first, values, from);
    load(second, centre, from);
    call.roundOffsets(FIRST, SECOND, count, resolution / scale, 1 / resolution, limit, FLOATS);
    storeFloats(out, at + from, count);
  }
}
