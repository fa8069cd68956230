// Where the level of a series moved. The medians of its blocks are taken as a walk, and binary segmentation finds the
// stretches in which that went farthest for their length. Each is measured against the walk's moves elsewhere.

import { extent } from "../../math/thinning.ts";
import type { Normal } from "../normal/normal.ts";
import { TREND } from "../normal/parameters.ts";
import { findStep } from "../normal/trend.ts";
import { agreed, medianOfThree, roughDeviation } from "../robust.ts";
import type { Scratch } from "../scratch.ts";
import type { Departure } from "./anomaly.ts";
import { CHANGES, SCORE } from "./parameters.ts";

/** The level goes from `before` at the point `first` to `after` at the point `settled`. */
export interface Move extends Pick<Departure, "first" | "ratio" | "deviations" | "novelty"> {
  readonly settled: number;
  readonly before: number;
  readonly after: number;
}

/** Two places of a walk, and how far it went between them. */
interface Stretch {
  readonly from: number;
  readonly to: number;
  readonly height: number;
}

/** Steps of the walk. The block that holds a jump may lie half way, so a jump takes two. */
const JUMP = 2;

/** The stretch of at most `longest` steps that goes farthest for the root of its length. */
function steepest(walk: Float64Array, low: number, high: number, longest: number): Stretch {
  let [from, to, best] = [low, low, 0];
  for (let lag = JUMP; lag <= longest; lag += 1 + (lag >> 3)) {
    const weight = 1 / Math.sqrt(lag);
    for (let at = low + lag; at <= high; at++) {
      const score = weight * Math.abs(walk[at] - walk[at - lag]);
      if (score > best) [from, to, best] = [at - lag, at, score];
    }
  }
  return { from, to, height: walk[to] - walk[from] };
}

/** A slope goes on for as long as it keeps a third of its steepness. */
function prolonged(walk: Float64Array, { from, to, height }: Stretch, high: number): Stretch {
  const gainAt = (at: number): number => (walk[at] - walk[to]) / height - (at - to) / (3 * (to - from));
  let end = to;
  for (let at = to + 1; at <= high; at++) if (gainAt(at) > gainAt(end)) end = at;
  return { from, to: end, height: walk[end] - walk[from] };
}

/** Jumps are taken out of the walk, so that they are no yardstick for slopes. */
function segment(walk: Float64Array, low: number, high: number, least: number): Stretch[] {
  const stretch = steepest(walk, low, high, high - low);
  if (!(Math.abs(stretch.height) > least)) return [];
  const jump = steepest(walk, stretch.from, stretch.to, JUMP);
  const isJump = jump.height / stretch.height > CHANGES.sudden;
  const { from, to, height } = isJump ? jump : prolonged(walk, stretch, high);
  if (isJump) for (let at = to - 1; at < walk.length; at++) walk[at] = at < to ? walk[from] : walk[at] - height;
  return [...segment(walk, low, from, least), { from, to, height }, ...segment(walk, to, high, least)];
}

/** How far the walk usually goes in as many steps, outside the stretch. */
function usualMove(walk: Float64Array, { from, to }: Stretch, scratch: Scratch): number {
  const moves = scratch.take(walk.length);
  const deviationAt = (lag: number): number => {
    let count = 0;
    for (let at = lag; at < walk.length; at++)
      if (at <= from || at - lag >= to) moves[count++] = walk[at] - walk[at - lag];
    return roughDeviation(moves.subarray(0, count), scratch) || 0;
  };
  const length = to - from;
  const lag = Math.min(length, Math.max(from, walk.length - to) >> 1);
  const shorter = Math.max(JUMP, lag >> 2);
  // Longer moves are worked out from shorter ones: a slope grows with the time, and a random walk with its root.
  return Math.max((deviationAt(lag) * length) / lag, deviationAt(shorter) * Math.sqrt(length / shorter));
}

/** In order of time. */
export function findMoves({ adjusted, trend, noise }: Normal, scratch: Scratch): Move[] {
  const { blocks, starts, levels } = trend;
  // In deviations of a point. Where noise grows with the level, growth by a steady percentage is a straight line.
  const base = (noise.base * noise.base) / noise.usual;
  const distance = (from: number, to: number): number =>
    (to - from) / (base + (noise.growth * Math.abs(from + to)) / 2);
  const middleOf = (block: number): number => (starts[block] + starts[block + 1]) >> 1;
  // One odd block is no move. The last is held to where the two before it point (Tukey's end rule).
  const last = blocks.length - 1;
  const heightOf = (i: number): number =>
    medianOfThree(blocks[Math.abs(i - 1)], blocks[i], i < last ? blocks[i + 1] : 3 * blocks[i - 1] - 2 * blocks[i - 2]);
  const walk = scratch.take(blocks.length);
  walk[0] = 0;
  for (let i = 1; i <= last; i++) walk[i] = walk[i - 1] + distance(heightOf(i - 1), heightOf(i));

  const least = Math.max(noise.graininess, CHANGES.leastDeviation);
  const [lowest, highest] = extent(walk);
  if (!(highest - lowest > CHANGES.ceiling * least)) return [];
  const stretches = segment(walk, 0, last, CHANGES.ceiling * least);
  const jumps = stretches
    .filter(({ from, to }) => to - from === JUMP)
    .map(({ height }) => Math.abs(height))
    .sort((a, b) => b - a);
  return stretches.flatMap((stretch) => {
    const { from, to } = stretch;
    const isJump = to - from === JUMP;
    // What the level does not follow is over too soon, or too new, to be more than an event.
    const followed = distance(levels[middleOf(Math.max(0, from - 1))], levels[middleOf(Math.min(last, to + 1))]);
    const height = Math.abs(agreed(stretch.height, CHANGES.unfollowed * followed));
    const deviations = height / Math.max(least, usualMove(walk, stretch, scratch));
    const ratio = Math.min(deviations / CHANGES.ceiling, height / (jumps[CHANGES.habitRank] ?? 0));
    if (deviations < (isJump ? 1 : SCORE.listedRatio) * CHANGES.ceiling) return [];
    if (isJump ? from + TREND.reach > last : from < CHANGES.past * to) return [];
    const [before, after] = [heightOf(from), heightOf(to)];
    const edge = isJump && starts[from] + findStep(adjusted.subarray(starts[from], starts[to + 1]), before, after);
    const [first, settled] = edge ? [edge, edge] : [middleOf(from), starts[to + 1] - 1];
    return { first, settled, before, after, ratio, deviations, novelty: height / Math.max(height, jumps[0] ?? 0) };
  });
}
