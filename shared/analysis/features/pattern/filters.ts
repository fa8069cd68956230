import type { Random } from "../../../math/random.ts";
import { indices } from "../../../math/statistics.ts";
import { moments } from "../../../math/vectors.ts";
import type { FeatureSample } from "../kind.ts";
import { kernel } from "./kernel/pool.wasm.ts";

// MiniRocket's filters (Dempster, Schmidt and Webb): nine evenly spaced taps, three of weight 2 and six of -1.

export interface Filters {
  readonly length: number;
  /** `FIELDS` integers for each, as the kernel describes them, in rising order of dilation. */
  readonly layouts: Int32Array;
  readonly biases: Float64Array;
}

const FIELDS = 5;
const TAPS = [-4, -3, -2, -1, 0, 1, 2, 3, 4];
const TRIPLES = TAPS.flatMap((a) => TAPS.flatMap((b) => TAPS.filter((c) => a < b && b < c).map((c) => [a, b, c])));
const COUNT = 5 * TRIPLES.length;
/** Above 1, this spends more filters on fine detail than an even spread over the octaves would. */
const FINENESS = 1.25;

export function drawFilters({ length, series }: FeatureSample, random: Random): Filters {
  const widest = Math.max(1, (length - 1) / (TAPS.length - 1));
  const draw = (count: number): number => Math.floor(random() * count);
  const [layouts, biases] = [new Int32Array(COUNT * FIELDS), new Float64Array(COUNT)];
  const unused: number[][] = [];
  for (const filter of indices(COUNT)) {
    if (unused.length === 0) unused.push(...TRIPLES);
    const [heavy] = unused.splice(draw(unused.length), 1);
    const dilation = Math.floor(widest ** (((filter + 0.5) / COUNT) ** FINENESS));
    // Every other filter stays inside the series, and so is blind to how it starts and ends.
    const margin = filter % 2 === 0 && length >= TAPS.length ? 4 * dilation : 0;
    layouts.set([dilation, ...heavy.map((tap) => tap * dilation), margin], filter * FIELDS);
    // The response at a random place of a random series is a random quantile of all responses.
    const [values, at] = [series[draw(series.length)], margin + draw(length - 2 * margin)];
    const { mean } = moments(values);
    const weighted = (tap: number): number =>
      (heavy.includes(tap) ? 2 : -1) * ((values[at + tap * dilation] ?? mean) - mean);
    biases[filter] = TAPS.reduce((total, tap) => total + weighted(tap), 0);
  }
  return { length, layouts, biases };
}

/** A response is at most 12 times the largest value, and must fit 16 bits. No simple share of this rounds a tie. */
const LARGEST = 2729.137;

/** Counts how often each filter exceeds its bias. The result is valid until the next call. */
export function pooler({ length, layouts, biases }: Filters): (series: Float64Array) => Float32Array {
  const padding = 4 * layouts[layouts.length - FIELDS] + 8;
  const padded = [Uint8Array, 2 * (length + 2 * padding)] as const;
  const { call, arrays } = kernel.instantiate({
    values: [Float64Array, length],
    series: padded,
    tripled: padded,
    sums: padded,
    layouts: [Int32Array, layouts.length],
    biases: [Float64Array, biases.length],
    pooled: [Float32Array, biases.length],
  });
  arrays.layouts.set(layouts);
  arrays.biases.set(biases);
  [call.length.value, call.padding.value] = [length, padding];
  return (series) => {
    const { mean, stddev, min, max } = moments(series);
    const scale = LARGEST / (stddev > 0 ? Math.max(max - mean, mean - min) : 1);
    arrays.values.set(series);
    call.quantize(mean, stddev > 0 ? scale : 0);
    call.pool(biases.length, scale);
    return arrays.pooled;
  };
}
