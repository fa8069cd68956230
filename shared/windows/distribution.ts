import { type Buckets, bucketsOf, bucketValue, mergeBuckets, valueAtRank } from "./buckets.ts";
import { addExactly, addSquareExactly, type ExactSum } from "./exact.ts";

/** Up to this many values take about the room that their buckets would, so they are kept as they are. Stored state depends on it. */
const EXACT_UP_TO = 256;

/** What is kept of some values. Its statistics are the same however the values were divided and merged. */
export interface Distribution {
  readonly count: number;
  readonly min: number;
  readonly max: number;
  readonly sum: ExactSum;
  readonly squares: ExactSum;
  /** The values in order, up to `EXACT_UP_TO` of them; beyond that, their `Buckets`. */
  readonly sketch: readonly number[];
}

const isExact = (count: number): boolean => count <= EXACT_UP_TO;

/** Takes at least one value, and may reorder them. */
export function distributionOf(values: Float64Array): Distribution {
  const sum: ExactSum = [];
  const squares: ExactSum = [];
  let min = values[0];
  let max = min;
  for (let i = 0; i < values.length; i++) {
    const value = values[i];
    addExactly(sum, value);
    addSquareExactly(squares, value);
    if (value < min) min = value;
    if (value > max) max = value;
  }
  const count = values.length;
  return { count, min, max, sum, squares, sketch: isExact(count) ? Array.from(values.sort()) : bucketsOf(values) };
}

export function bucketsIn({ count, sketch }: Distribution): Buckets {
  return isExact(count) ? bucketsOf(sketch) : sketch;
}

export function mergeDistributions(parts: readonly Distribution[]): Distribution {
  if (parts.length === 1) return parts[0];
  const sum: ExactSum = [];
  const squares: ExactSum = [];
  let [count, { min, max }] = [0, parts[0]];
  for (const part of parts) {
    count += part.count;
    min = Math.min(min, part.min);
    max = Math.max(max, part.max);
    for (const term of part.sum) addExactly(sum, term);
    for (const term of part.squares) addExactly(squares, term);
  }
  const sketch = isExact(count)
    ? parts.flatMap((part) => part.sketch).sort((a, b) => a - b)
    : mergeBuckets(parts.map(bucketsIn));
  return { count, min, max, sum, squares, sketch };
}

/** The value at `floor(percent / 100 * count)` among the sorted values, to within the buckets' relative error. */
export function percentile({ count, min, max, sketch }: Distribution, percent: number): number {
  const rank = Math.floor((percent * count) / 100);
  if (rank >= count - 1) return max;
  return isExact(count) ? sketch[rank] : Math.min(max, Math.max(min, valueAtRank(sketch, rank)));
}

const BINS = 6;

/** Equal bins from the least value to the greatest. Each holds its lower edge, and the last its upper one too. */
export function histogram({ count, min, max, sketch }: Distribution): { edges: number[]; counts: number[] } {
  const edges = [min];
  for (let i = 1; i < BINS; i++) edges.push(min + ((max - min) * i) / BINS);
  edges.push(max);
  const counts = new Array<number>(BINS).fill(0);
  const exact = isExact(count);
  let bin = 0;
  for (let i = 0; i < sketch.length; i += exact ? 1 : 2) {
    const value = exact ? sketch[i] : Math.max(min, bucketValue(sketch[i]));
    while (bin < BINS - 1 && value >= edges[bin + 1]) bin++;
    counts[bin] += exact ? 1 : sketch[i + 1];
  }
  return { edges, counts };
}
