import { rangeOf } from "../../../math/vectors.ts";
import { type Buckets, bucketsOf, bucketValue, mergeBuckets, valueAtRank } from "./buckets.ts";
import { addExactly, type ExactSum, sumsOf } from "./exact.ts";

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
  /** Left by `bucketsIn`, since a window takes part in several trends and roll-ups. */
  buckets?: Buckets;
}

const isExact = (count: number): boolean => count <= EXACT_UP_TO;

/** Takes at least one value, and may reorder them. */
export function distributionOf(values: Float64Array): Distribution {
  const count = values.length;
  const { min, max } = rangeOf(values);
  const sketch = isExact(count) ? toArray(values.sort(), 0, count) : bucketsOf(values);
  return { count, min, max, ...sumsOf(values), sketch };
}

/** Several times faster than `Array.from`. */
export function toArray(numbers: Float64Array, start: number, length: number): number[] {
  const array = new Array<number>(length);
  for (let i = 0; i < length; i++) array[i] = numbers[start + i];
  return array;
}

export function bucketsIn(distribution: Distribution): Buckets {
  distribution.buckets ??= isExact(distribution.count) ? bucketsOf(distribution.sketch) : distribution.sketch;
  return distribution.buckets;
}

/** Each part is merged in from the top down. Sorting instead adds a sixth to a drop with 50 events a window. */
function mergeValues(parts: readonly Distribution[], count: number): number[] {
  const merged = new Array<number>(count);
  let length = 0;
  for (const { sketch } of parts) {
    for (let old = length - 1, added = sketch.length - 1; added >= 0; ) {
      const to = old + added + 1;
      merged[to] = old >= 0 && merged[old] > sketch[added] ? merged[old--] : sketch[added--];
    }
    length += sketch.length;
  }
  return merged;
}

export function mergeDistributions(parts: readonly Distribution[]): Distribution {
  if (parts.length === 1) return parts[0];
  const [sum, squares]: ExactSum[] = [[], []];
  let { min, max } = parts[0];
  let count = 0;
  for (const part of parts) {
    count += part.count;
    min = Math.min(min, part.min);
    max = Math.max(max, part.max);
    for (const term of part.sum) addExactly(sum, term);
    for (const term of part.squares) addExactly(squares, term);
  }
  const sketch = isExact(count) ? mergeValues(parts, count) : mergeBuckets(parts.map(bucketsIn));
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
