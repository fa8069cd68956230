// Where the level of a series moved, and how far beyond its ordinary moves.

import { findStep } from "../normal/kernel/model.wasm.ts";
import type { Normal } from "../normal/normal.ts";
import { TREND } from "../normal/parameters.ts";
import type { Scratch } from "../scratch.ts";
import type { Departure } from "./anomaly.ts";
import { findStretches } from "./kernel/scans.wasm.ts";
import { CHANGES, SCORE } from "./parameters.ts";

/** The level goes from `before` at the point `first` to `after` at the point `settled`. */
export interface Move extends Pick<Departure, "first" | "ratio" | "deviations" | "novelty"> {
  readonly settled: number;
  readonly before: number;
  readonly after: number;
}

/** In order of time. */
export function findMoves({ adjusted, trend, noise, clock }: Normal, scratch: Scratch): Move[] {
  const { blocks, starts, levels } = trend;
  // In deviations of a point. Where noise grows with the level, growth by a steady percentage is a straight line.
  const base = (noise.base * noise.base) / noise.usual;
  const least = Math.max(noise.graininess, CHANGES.leastDeviation);
  const stretches = findStretches(blocks, base, noise.growth, CHANGES.ceiling * least, scratch);
  if (stretches.length === 0) return [];
  const last = blocks.length - 1;
  // In less than two days, the rise of a morning looks much like a drift.
  const leastSlope = SCORE.listedRatio * (clock.table ? 1 : CHANGES.withoutRhythm);
  const middleOf = (block: number): number => (starts[block] + starts[block + 1]) >> 1;
  const jumps = stretches.flatMap(({ isJump, height }) => (isJump ? Math.abs(height) : [])).sort((a, b) => b - a);
  return stretches.flatMap(({ from, to, isJump, before, after, usual, ...stretch }) => {
    // A move that the level does not follow is over too soon, or too new, to be more than an event.
    if (isJump ? from + TREND.reach > last : from < CHANGES.past * to) return [];
    const [left, right] = [levels[middleOf(Math.max(0, from - 1))], levels[middleOf(Math.min(last, to + 1))]];
    const followed = (right - left) / (base + (noise.growth * Math.abs(left + right)) / 2);
    // At the end, the level has had no time to follow a slope far.
    const isRecent = !isJump && to + TREND.reach > last;
    if (!(followed / stretch.height > (isRecent ? 0 : CHANGES.followed))) return [];
    const height = Math.abs(stretch.height);
    const deviations = height / Math.max(least, usual);
    if (deviations < (isJump ? 1 : leastSlope) * CHANGES.ceiling) return [];
    const ratio = Math.min(deviations / CHANGES.ceiling, height / (jumps[CHANGES.habitRank] ?? 0));
    const within = adjusted.subarray(starts[from], starts[to + 1]);
    const edge = isJump && starts[from] + findStep(within, 0, within.length, before, after);
    const [first, settled] = edge ? [edge, edge] : [middleOf(from), starts[to + 1] - 1];
    return { first, settled, before, after, ratio, deviations, novelty: height / Math.max(height, jumps[0] ?? 0) };
  });
}
