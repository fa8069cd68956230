// Noise that grew.

import type { Normal } from "../normal/normal.ts";
import type { Scratch } from "../scratch.ts";
import type { Departure } from "./anomaly.ts";
import { findNoisier } from "./kernel/scans.wasm.ts";
import { ERRATIC, SCORE } from "./parameters.ts";

/** The mean distance between two normal values, in deviations. */
const MEAN_MOVE = 1.13;

/** Its `observed` is the farthest that the series swung. */
export function findErratic(normal: Normal, scratch: Scratch): Departure | undefined {
  const { values, expected, spread, adjusted } = normal;
  const count = Math.min(ERRATIC.mostBlocks, Math.floor(values.length / ERRATIC.leastPoints));
  if (count < 3 * ERRATIC.leastLength) return undefined;
  const pointOf = (block: number): number => Math.round((block * values.length) / count);
  const stretch = findNoisier(values, expected, spread, adjusted, count, scratch);
  if (!stretch) return undefined;
  const { from, to, before, median, during, scatter } = stretch;
  const deviations = (during - before) / (Math.max(0.2, scatter) * Math.sqrt(1 / from + 1 / (to - from)));
  const ratio =
    SCORE.listedRatio * Math.min((during - before) / Math.log(ERRATIC.factor), deviations / ERRATIC.significance);
  if (!(ratio > 1)) return undefined;
  const [first, last] = [pointOf(from), to < count - 1 ? pointOf(to) - 1 : values.length - 1];
  const unit = scratch.median(spread, first, last + 1) / MEAN_MOVE;
  const noise = [unit * Math.exp(before), unit * Math.exp(median)] as const;
  let farthest = first;
  for (let i = first; i <= last; i++)
    if (Math.abs(values[i] - expected[i]) > Math.abs(values[farthest] - expected[farthest])) farthest = i;
  const swing = { observed: values[farthest], expected: expected[farthest] };
  return { kind: "erratic", first, last, ...swing, noise, ratio, deviations };
}
