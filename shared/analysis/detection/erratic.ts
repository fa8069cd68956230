// Noise that grew: the stretch in which the moves from point to point are largest, against those before it.

import type { Normal } from "../normal/normal.ts";
import { robustDeviation } from "../robust.ts";
import type { Scratch } from "../scratch.ts";
import type { Departure } from "./anomaly.ts";
import { ERRATIC, SCORE } from "./parameters.ts";

/** The mean distance between two normal values, in deviations. */
const MEAN_MOVE = 1.13;

/** From point to point, in deviations, where the series is not dormant. NaN if it is so throughout. */
function meanMove({ values, expected, spread, adjusted }: Normal, from: number, to: number): number {
  const most = ERRATIC.mostMove;
  let total = 0;
  let moves = 0;
  for (let i = from + 1, stride = Math.ceil((to - from) / ERRATIC.sampled); i < to; i += stride) {
    if (Number.isNaN(adjusted[i])) continue;
    const move = Math.abs(values[i] - expected[i] - values[i - 1] + expected[i - 1]) / spread[i];
    total += Math.min(move, most);
    moves++;
  }
  return total / moves;
}

/** Its `observed` is the farthest that the series swung. */
export function findErratic(normal: Normal, scratch: Scratch): Departure | undefined {
  const { values, expected, spread } = normal;
  const count = Math.min(ERRATIC.mostBlocks, Math.floor(values.length / ERRATIC.leastPoints));
  if (count < 3 * ERRATIC.leastLength) return undefined;
  const pointOf = (block: number): number => Math.round((block * values.length) / count);
  const logs = scratch.take(count);
  for (let block = 0; block < count; block++)
    logs[block] = Math.log(Math.max(0.1, meanMove(normal, pointOf(block), pointOf(block + 1))));

  // Page's cumulative sum, of what lies more than half way from the early noise to that which would be listed.
  const reference = scratch.median(logs, 0, Math.ceil(count / 3)) + Math.log(ERRATIC.factor) / 2;
  let [from, to, best] = [0, 0, 0];
  for (let block = 0, total = 0, start = 0; block < count; block++) {
    total += Math.max(-0.5, Math.min(0.5, logs[block] - reference)) || 0;
    if (total <= 0) {
      total = 0;
      start = block + 1;
    } else if (total > best) [from, to, best] = [start, block + 1, total];
  }
  if (from < ERRATIC.leastLength || to - from < ERRATIC.leastLength) return undefined;
  const [before, during] = [scratch.median(logs, 0, from), scratch.quantile(logs, from, to, 0.25)];
  const scatter = robustDeviation(
    logs.subarray(0, from).map((log) => log - before || 0),
    scratch,
  );
  const deviations = (during - before) / (Math.max(0.2, scatter) * Math.sqrt(1 / from + 1 / (to - from)));
  const ratio =
    SCORE.listedRatio * Math.min((during - before) / Math.log(ERRATIC.factor), deviations / ERRATIC.significance);
  if (!(ratio > 1)) return undefined;
  const [first, last] = [pointOf(from), to < count - 1 ? pointOf(to) - 1 : values.length - 1];
  const unit = scratch.median(spread, first, last + 1) / MEAN_MOVE;
  const noise = [unit * Math.exp(before), unit * Math.exp(scratch.median(logs, from, to))] as const;
  let farthest = first;
  for (let i = first; i <= last; i++)
    if (Math.abs(values[i] - expected[i]) > Math.abs(values[farthest] - expected[farthest])) farthest = i;
  const swing = { observed: values[farthest], expected: expected[farthest] };
  return { kind: "erratic", first, last, ...swing, noise, ratio, deviations };
}
