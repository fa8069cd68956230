// Noise that grew: the stretch in which the moves from point to point are largest, against those before it.

import type { Normal } from "../normal/normal.ts";
import { robustDeviation } from "../robust.ts";
import type { Scratch } from "../scratch.ts";
import type { Departure } from "./anomaly.ts";
import { ERRATIC, SCORE } from "./parameters.ts";

/** The mean distance between two normal values, in deviations. */
const MEAN_MOVE = 1.13;

/** Its `observed` is the farthest that the series swung. */
export function findErratic({ values, expected, spread, adjusted }: Normal, scratch: Scratch): Departure[] {
  const count = Math.min(ERRATIC.mostBlocks, Math.floor(values.length / ERRATIC.leastPoints));
  const pointOf = (block: number): number => Math.round((block * values.length) / count);
  const logs = scratch.take(count);
  for (let block = 0, previous = 0, i = 0; block < count; block++) {
    let [total, moves] = [0, 0];
    for (const end = pointOf(block + 1); i < end; i++) {
      if (Number.isNaN(adjusted[i])) continue;
      const residual = (values[i] - expected[i]) / spread[i];
      total += Math.min(ERRATIC.mostMove, Math.abs(residual - previous));
      previous = residual;
      moves++;
    }
    logs[block] = moves > 0 ? Math.log(Math.max(0.1, total / moves)) : (logs[block - 1] ?? 0);
  }
  if (count < 3 * ERRATIC.leastLength) return [];

  // Page's cumulative sum, of what lies more than half way from the early noise to that which would be listed.
  const reference = scratch.median(logs, 0, Math.ceil(count / 3)) + Math.log(ERRATIC.factor) / 2;
  let [from, to, best, total, start] = [0, 0, 0, 0, 0];
  for (let block = 0; block < count; block++) {
    total += Math.max(-0.5, Math.min(0.5, logs[block] - reference));
    if (total <= 0) [total, start] = [0, block + 1];
    else if (total > best) [from, to, best] = [start, block + 1, total];
  }
  if (from < ERRATIC.leastLength || to - from < ERRATIC.leastLength) return [];
  const [before, during] = [scratch.median(logs, 0, from), scratch.quantile(logs, from, to, 0.25)];
  const scatter = robustDeviation(
    logs.subarray(0, from).map((log) => log - before),
    scratch,
  );
  const deviations = (during - before) / (Math.max(0.2, scatter) * Math.sqrt(1 / from + 1 / (to - from)));
  const ratio =
    SCORE.listedRatio * Math.min((during - before) / Math.log(ERRATIC.factor), deviations / ERRATIC.significance);
  if (!(ratio > 1)) return [];
  const [first, last] = [pointOf(from), to < count - 1 ? pointOf(to) - 1 : values.length - 1];
  const unit = scratch.median(spread, first, last + 1) / MEAN_MOVE;
  const noise = [unit * Math.exp(before), unit * Math.exp(scratch.median(logs, from, to))] as const;
  let farthest = first;
  for (let i = first; i <= last; i++)
    if (Math.abs(values[i] - expected[i]) > Math.abs(values[farthest] - expected[farthest])) farthest = i;
  const swing = { observed: values[farthest], expected: expected[farthest] };
  return [{ kind: "erratic", first, last, ...swing, noise, ratio, deviations }];
}
