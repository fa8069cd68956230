import { kmeans } from "ml-kmeans";
import { firstAtLeast, indices, sum } from "../../../math/statistics.ts";
import { moments } from "../../../math/vectors.ts";
import type { Points } from "../../../series/chunk.ts";
import { isLoggedOnChange } from "../../../series/values/held.ts";

export interface Level {
  readonly center: number;
  /** Halfway to the next centre on that side; at the outer ends, the series' least and greatest value. */
  readonly low: number;
  readonly high: number;
  /** Of the time. */
  readonly share: number;
}

/** ml-kmeans wants an array for each value. Longer series make do with finer bins. */
const MOST_REFINED = 100_000;
const BINS = { usual: 128, fine: 2048 };

/** A series' typical values from low to high: `k` of them, unless it has fewer different values. */
export function levelsOf(track: Points, k: number): Level[] {
  const { times, values } = track;
  const lasting = isLoggedOnChange(track) ? durationOfState : durationOf;
  const sorted = values.toSorted();
  const refines = sorted.length <= MOST_REFINED;
  const start = bestPartition(binsOf(sorted, refines ? BINS.usual : BINS.fine), k);
  const centers = refines && start.length > 1 ? refined(sorted, start) : start;
  const bounds = centers.slice(1).map((center, i) => (center + centers[i]) / 2);
  const spent = centers.map(() => 0);
  for (let i = 0; i < values.length; i++) {
    const below = firstAtLeast(bounds, values[i]);
    spent[bounds[below] === values[i] ? below + 1 : below] += lasting(times, i);
  }
  const total = sum(spent);
  return centers.map((center, i) => ({
    center,
    low: bounds[i - 1] ?? sorted[0],
    high: bounds[i] ?? sorted[sorted.length - 1],
    share: spent[i] / total,
  }));
}

/** Its tolerance is absolute, so any but 0 would stop early on small values. A lone value keeps its exact centre. */
function refined(sorted: Float64Array, start: readonly number[]): number[] {
  const [rows, initialization] = [sorted, start].map((values) => Array.from(values, (value) => [value]));
  const { clusters } = kmeans(rows, start.length, { initialization, tolerance: 0 });
  const ends = indices(sorted.length).filter((i) => clusters[i] !== clusters[i + 1]);
  return ends.map((end, i) => moments(sorted.subarray((ends[i - 1] ?? -1) + 1, end + 1)).mean);
}

interface Bin {
  readonly count: number;
  readonly mean: number;
}

/** Half the cuts fall evenly among the different values and half evenly over the range, which sets a rare peak apart. */
function binsOf(sorted: Float64Array, most: number): Bin[] {
  const starts = indices(sorted.length).filter((i) => i === 0 || sorted[i] > sorted[i - 1]);
  const [half, range] = [most / 2, sorted[sorted.length - 1] - sorted[0]];
  const spread = (i: number): number[] => [
    starts[Math.floor((i * starts.length) / half)],
    firstAtLeast(sorted, sorted[0] + (i * range) / half),
  ];
  const cuts = starts.length <= most ? starts : [...new Set(indices(half).flatMap(spread))].sort((a, b) => a - b);
  return cuts.map((from, i) => {
    const members = sorted.subarray(from, cuts[i + 1]);
    return { count: members.length, mean: moments(members).mean };
  });
}

/**
 * The centres of the best division of the bins into k runs, by dynamic programming (Fisher, 1958). From a random
 * start k-means often ends in a poor division, and would need restarts and a seed.
 */
function bestPartition(bins: readonly Bin[], k: number): number[] {
  const runs = Math.min(k, bins.length);
  const width = bins.length + 1;
  // For so many runs over the bins before `end`: the least cost, and where the last run starts and has its mean.
  const costs = new Float64Array((runs + 1) * width).fill(Number.POSITIVE_INFINITY, 1);
  const [starts, means] = [new Int32Array(costs.length), new Float64Array(costs.length)];
  for (let end = 1; end < width; end++) {
    let [count, mean, cost] = [0, 0, 0];
    for (let start = end - 1; start >= 0; start--) {
      const offset = bins[start].mean - mean;
      const weight = bins[start].count / (count + bins[start].count);
      cost += offset * offset * weight * count;
      mean += offset * weight;
      count += bins[start].count;
      for (let at = width + end; at < costs.length; at += width) {
        const total = costs[at - width - end + start] + cost;
        if (total >= costs[at]) continue;
        costs[at] = total;
        starts[at] = start;
        means[at] = mean;
      }
    }
  }
  const centers: number[] = [];
  for (let run = runs, end = bins.length; run > 0; end = starts[run-- * width + end])
    centers.unshift(means[run * width + end]);
  return centers;
}

/** A value holds until the next. An interval over three times as long as both beside it is a hole in the data. */
function durationOf(times: Float64Array, i: number): number {
  const intervalAt = (at: number): number => (at >= 0 && at + 1 < times.length ? times[at + 1] - times[at] : 0);
  const [own, beside] = [intervalAt(i), Math.max(intervalAt(i - 1), intervalAt(i + 1))];
  return (own > 0 && own <= 3 * beside ? own : beside) || own || 1;
}

/** A state that is logged on change lasts until the next, however long. The last gets the length of its previous turn. */
function durationOfState(times: Float64Array, i: number): number {
  return i + 1 < times.length ? times[i + 1] - times[i] : times[i - 1] - times[i - 2];
}
