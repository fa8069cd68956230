// Detection visits every point of every series, so it allocates nothing as it goes. Its arrays lie in the kernel's memory.

import { Kernel } from "../../../math/wasm.ts";
import binary from "./kernel/points.wasm.ts";
import { LONGEST_PIECE } from "./pieces.ts";

type Operation = "add" | "subtract" | "multiply" | "divide";

interface Functions extends Record<Operation, (a: number, b: number, count: number, out: number) => void> {
  scale(values: number, count: number, factor: number): void;
  inspect(values: number, count: number, out: number): number;
  trailingLevels(values: number, count: number, block: number, window: number, medians: number, out: number): number;
  everyThird(values: number, count: number, out: number): void;
  nextBeyond(values: number, from: number, count: number, threshold: number): number;
  slidingMeans(values: number, count: number, out: number): void;
  suddenMoves(values: number, count: number, out: number): void;
  sumSquares(values: number, count: number, some: number, rank: number, divisor: number, out: number): void;
  sumNearLine(
    xs: number,
    ys: number,
    count: number,
    intercept: number,
    slope: number,
    reach: number,
    out: number,
  ): void;
  sortFew(values: number, count: number, sorted: number, places: number): void;
}

/** A table of cells may be mostly empty. */
export const MOST_CELLS_A_POINT = 8;
const MOST_SORTED = 128;

// Pages that are never touched cost nothing, so there is room for the longest piece from the start.
const { call, arrays } = new Kernel<Functions>(binary).instantiate({
  few: [Float64Array, MOST_SORTED + 1],
  sorted: [Float64Array, MOST_SORTED],
  places: [Int32Array, MOST_SORTED],
  sums: [Float64Array, 6],
  pool: [Float64Array, 80 * LONGEST_PIECE],
});
const { few, sorted, places, sums, pool } = arrays;
let reserved = 0;

export { call as kernel, few, places, sorted, sums };

/** Gives an array of the length asked for, with anything in it. Each call takes back the array of the call before. */
export function reusableArray(valuesAPoint = 1): (length: number) => Float64Array {
  const [start, room] = [reserved, valuesAPoint * LONGEST_PIECE];
  // The kernel writes a little past the end.
  reserved += room + 2;
  if (reserved > pool.length) throw new RangeError("The pool of detection's arrays is too small");
  let view = pool.subarray(start, start);
  return (length) => {
    if (length > room) throw new RangeError(`${length} values do not fit an array of ${room}`);
    if (length !== view.length) view = pool.subarray(start, start + length);
    return view;
  };
}

/** Value by value. All three must be reusable arrays, and `out` may be one of the others. */
export function combine(a: Float64Array, operation: Operation, b: Float64Array, out: Float64Array): Float64Array {
  call[operation](a.byteOffset, b.byteOffset, out.length, out.byteOffset);
  return out;
}

/** Sorts the first `count` of `few`, none of them NaN, into `sorted`, and gives each one's place there in `places`. */
export function sortFew(count: number): Float64Array {
  call.sortFew(FEW_AT, count, SORTED_AT, PLACES_AT);
  return sorted;
}

const [FEW_AT, SORTED_AT, PLACES_AT] = [few, sorted, places].map(({ byteOffset }) => byteOffset);

/** Its range, and whether any three values in a row are equal. It has at least two. */
export function inspect(values: Float64Array): { min: number; max: number; repeats: boolean } {
  const repeats = call.inspect(values.byteOffset, values.length, sums.byteOffset) !== 0;
  return { min: sums[0], max: sums[1], repeats };
}

export function medianOfThree(a: number, b: number, c: number): number {
  return Math.max(Math.min(a, b), Math.min(Math.max(a, b), c));
}

/** Sorts the values from `from` up to `to` into `sorted`. Of a long stretch, it takes `most` evenly spaced ones. */
export function sortSome(values: Float64Array, from: number, to: number, most: number): Float64Array {
  const count = Math.min(to - from, most);
  const stride = (to - from) / count;
  for (let i = 0; i < count; i++) few[i] = values[from + Math.floor((i + 0.5) * stride)];
  return sortFew(count);
}

export function roughQuantile(values: Float64Array, from: number, to: number, share: number, most = 63): number {
  return sortSome(values, from, to, most)[Math.floor(share * Math.min(to - from, most))];
}

export function roughMedian(values: Float64Array, from: number, to: number, most?: number): number {
  return roughQuantile(values, from, to, 0.5, most);
}
