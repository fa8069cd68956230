import { DDSketch } from "@datadog/sketches-js";
import { raised } from "../../../math/power.ts";

// The buckets of DDSketch (Masson, Rim and Lee, 2019). The library maps values to buckets. The counts are kept
// here, and sparsely: its own sketch allocates hundreds of counters for every window.

/** Just under 1%, so that rounding cannot carry a percentile over. Stored buckets depend on it. */
const RELATIVE_ERROR = 0.0099;

const { mapping } = new DDSketch({ relativeAccuracy: RELATIVE_ERROR });

/** No double's key is this far from 0. */
const KEY_BOUND = 36_000;
/** Buckets are numbered in the order of their values: the negative ones, this one for zero, and the positive ones. */
const ZERO = 2 * KEY_BOUND;

const BUCKET_COUNT = 2 * ZERO;

function bucketOf(value: number): number {
  const size = Math.abs(value);
  if (size <= mapping.minPossible) return ZERO;
  const steps = KEY_BOUND + mapping.key(size);
  return value < 0 ? ZERO - steps : ZERO + steps;
}

/** Within the relative error of everything in the bucket. */
export function bucketValue(bucket: number): number {
  if (bucket === ZERO) return 0;
  const key = Math.abs(bucket - ZERO) - KEY_BOUND;
  return Math.sign(bucket - ZERO) * raised(mapping.gamma, key) * (2 / (1 + mapping.gamma));
}

/** Whether a bucket is wide enough for both. If so, it is only chance that an edge may lie between them. */
export function fitInOneBucket(low: number, high: number): boolean {
  return high - low <= RELATIVE_ERROR * Math.abs(high + low);
}

/** A bucket, its count, the next bucket in use, its count, and so on upwards. */
export type Buckets = readonly number[];

// One tally serves all sketches in turn: `countIn` fills it, and `takeBuckets` leaves it empty again.
const tally = new Float64Array(BUCKET_COUNT);
const used = new Int32Array(BUCKET_COUNT);
let usedCount = 0;

function countIn(bucket: number, count: number): void {
  if (tally[bucket] === 0) used[usedCount++] = bucket;
  tally[bucket] += count;
}

function takeBuckets(): Buckets {
  used.subarray(0, usedCount).sort();
  const buckets = new Array<number>(2 * usedCount);
  for (let i = 0; i < usedCount; i++) {
    buckets[2 * i] = used[i];
    buckets[2 * i + 1] = tally[used[i]];
    tally[used[i]] = 0;
  }
  usedCount = 0;
  return buckets;
}

export function bucketsOf(values: ArrayLike<number>): Buckets {
  for (let i = 0; i < values.length; i++) countIn(bucketOf(values[i]), 1);
  return takeBuckets();
}

export function mergeBuckets(parts: readonly Buckets[]): Buckets {
  for (const part of parts) for (let i = 0; i < part.length; i += 2) countIn(part[i] | 0, part[i + 1]);
  return takeBuckets();
}

/** The sum of the ranks of a part's values among those of `all`, which includes them. Ties share their ranks. */
export function rankSum(part: Buckets, all: Buckets): number {
  let [total, below] = [0, 0];
  for (let i = 0, own = 0; own < part.length; i += 2) {
    if (all[i] === part[own]) {
      total += (below + all[i + 1] / 2) * part[own + 1];
      own += 2;
    }
    below += all[i + 1];
  }
  return total;
}

/** The value of the bucket that holds this rank, counted from 0. */
export function valueAtRank(buckets: Buckets, rank: number): number {
  let i = 0;
  for (let below = buckets[1]; below <= rank; below += buckets[i + 1]) i += 2;
  return bucketValue(buckets[i]);
}
