// Detection visits every point of every series, so it neither allocates nor sorts as it goes.

import { select } from "../../../math/selection.ts";

/** Gives an array of the length asked for, with anything in it. Each call takes back the array of the call before. */
export function reusableArray(): (length: number) => Float64Array {
  let whole = new Float64Array(0);
  let view = whole;
  return (length) => {
    if (length > whole.length) whole = new Float64Array(2 * length);
    if (length !== view.length) view = whole.subarray(0, length);
    return view;
  };
}

export function medianOfThree(a: number, b: number, c: number): number {
  return Math.max(Math.min(a, b), Math.min(Math.max(a, b), c));
}

const sampled = new Float64Array(128);

/** A quantile of `values` from `from` up to `to`. Of a long stretch, it looks at `most` evenly spaced ones. */
export function roughQuantile(values: Float64Array, from: number, to: number, share: number, most = 63): number {
  const count = Math.min(to - from, most);
  const stride = (to - from) / count;
  for (let i = 0; i < count; i++) sampled[i] = values[from + Math.floor((i + 0.5) * stride)];
  return select(sampled, count, Math.floor(share * count));
}

export function roughMedian(values: Float64Array, from: number, to: number, most?: number): number {
  return roughQuantile(values, from, to, 0.5, most);
}

/** The first place in ascending `values` that holds `target` or more. */
export function firstAtLeast(values: ArrayLike<number>, target: number): number {
  let low = 0;
  let high = values.length;
  while (low < high) {
    const middle = (low + high) >>> 1;
    if (values[middle] < target) low = middle + 1;
    else high = middle;
  }
  return low;
}
