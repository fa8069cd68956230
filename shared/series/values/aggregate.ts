import type { Settings } from "../../core/settings/index.ts";
import type { Calendar } from "../calendar.ts";
import { type Points, slicePoints } from "../chunk.ts";

export type Aggregate = NonNullable<Settings["aggregate"]>;

/** Whether values add up, so that no point at all means 0. */
export function isAdditive(aggregate: Aggregate | undefined): boolean {
  return aggregate === "sum" || aggregate === "count";
}

/** For `count` the values must be counts already. */
function aggregateOf(values: Float64Array, from: number, to: number, aggregate: Aggregate): number {
  if (aggregate === "last") return values[to - 1];
  let total = 0;
  let min = values[from];
  let max = min;
  for (let i = from; i < to; i++) {
    total += values[i];
    min = Math.min(min, values[i]);
    max = Math.max(max, values[i]);
  }
  if (isAdditive(aggregate)) return total;
  if (aggregate === "mean") return min === max ? min : total / (to - from);
  return aggregate === "min" ? min : max;
}

/** At most `most` points, each the aggregate of a run of equally many, at the time of the first. */
export function condensed(points: Points, most: number, aggregate: Aggregate): Points {
  const { times, values } = points;
  const run = Math.ceil(times.length / most);
  if (run <= 1) return points;
  const places = new Float64Array(Math.ceil(times.length / run));
  return {
    times: places.map((_, i) => times[i * run]),
    values: places.map((_, i) => aggregateOf(values, i * run, Math.min(times.length, (i + 1) * run), aggregate)),
  };
}

/** Makes one point of those at one instant, or with a calendar, of those in one period. It lies at the start. */
export function mergePoints(points: Points, aggregate: Aggregate, calendar?: Calendar): Points {
  const { times, values } = points;
  const merged = { times: new Float64Array(times.length), values: new Float64Array(times.length) };
  let kept = 0;
  for (let first = 0, next = 0; first < times.length; first = next) {
    const end = calendar ? calendar.endOf(times[first]) : times[first];
    while (times[next] < end || times[next] === times[first]) next++;
    merged.times[kept] = calendar ? calendar.startOf(times[first]) : times[first];
    merged.values[kept++] = aggregateOf(values, first, next, aggregate);
  }
  return calendar || kept < times.length ? slicePoints(merged, 0, kept) : points;
}
