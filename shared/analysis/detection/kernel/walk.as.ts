// The medians of a series' blocks are taken as a walk, and binary segmentation finds the stretches in which that went
// farthest for their length. Each is measured against the walk's moves elsewhere.

import {
  Doubles,
  doubles,
  filled,
  greater,
  highestOf,
  lowestOf,
  medianOfThree,
  roughDeviation,
} from "../../kernel/arrays.as";
import { CHANGES } from "../parameters";

/** Two places of a walk, and how far it went between them. */
class Stretch {
  from: i32;
  to: i32;
  height: f64;
  isJump: bool;
  /** The levels at its ends. */
  before: f64;
  after: f64;
  /** How far the walk usually goes in as long a time. */
  usual: f64;
}

/** Steps of the walk. The block that holds a jump may lie half way, so a jump takes two. */
const JUMP = 2;

/** Those that are higher than `least`. A step is measured in `base + growth × level`. */
export function findStretches(blocks: Doubles, base: f64, growth: f64, least: f64): Stretch[] {
  // One odd block is no move. The last is held to where the two before it point (Tukey's end rule).
  const last = blocks.length - 1;
  if (last < JUMP) return [];
  const levels = doubles(last + 1);
  for (let i = 0; i <= last; i++)
    levels[i] = medianOfThree(
      blocks[abs(i - 1)],
      blocks[i],
      i < last ? blocks[i + 1] : 3 * blocks[i - 1] - 2 * blocks[i - 2],
    );
  const walk = filled(last + 1, 0);
  for (let i = 1; i <= last; i++)
    walk[i] = walk[i - 1] + (levels[i] - levels[i - 1]) / (base + (growth * abs(levels[i] + levels[i - 1])) / 2);
  if (!(highestOf(walk) - lowestOf(walk) > least)) return [];

  const stretches: Stretch[] = [];
  segment(walk, 0, last, least, stretches);
  for (let i = 0; i < stretches.length; i++) {
    const one = stretches[i];
    one.before = levels[one.from];
    one.after = levels[one.to];
    one.usual = usualMove(walk, one);
  }
  return stretches;
}

/** Adds them in order of time. Jumps are taken out of the walk, so that they are no yardstick for slopes. */
function segment(walk: Doubles, low: i32, high: i32, least: f64, found: Stretch[]): void {
  // In a long walk, noise has many brief stretches that are steeper than a slow slope, so the first look favours long ones.
  const rough = steepest(walk, low, high, high - low, least, CHANGES.brief * walk.length);
  if (rough.height == 0) return;
  const stretch = steepest(walk, rough.from, rough.to, rough.to - rough.from, CHANGES.sudden * abs(rough.height));
  const jump = steepest(walk, stretch.from, stretch.to, JUMP, 0);
  const taken = jump.height / stretch.height > CHANGES.sudden ? jump : prolonged(walk, stretch, high);
  if (taken == jump)
    for (let at = jump.to - 1; at < walk.length; at++)
      walk[at] = at < jump.to ? walk[jump.from] : walk[at] - jump.height;
  segment(walk, low, taken.from, least, found);
  found.push(taken);
  segment(walk, taken.to, high, least, found);
}

/** The stretch of at most `longest` steps that goes farthest for the root of its length, and farther than `least`. */
function steepest(walk: Doubles, low: i32, high: i32, longest: i32, least: f64, added: f64 = 0): Stretch {
  let from = low;
  let to = low;
  let best: f64 = 0;
  for (let lag = JUMP; lag <= longest; lag += 1 + (lag >> 3)) {
    const weight = 1 / sqrt(lag + added);
    for (let at = low + lag; at <= high; at++) {
      const height = abs(walk[at] - walk[at - lag]);
      if (!(weight * height > best && height > least)) continue;
      from = at - lag;
      to = at;
      best = weight * height;
    }
  }
  return { from, to, height: walk[to] - walk[from], isJump: to - from == JUMP };
}

/** A slope goes on for as long as it keeps a third of its steepness. */
function prolonged(walk: Doubles, slope: Stretch, high: i32): Stretch {
  let end = slope.to;
  let best: f64 = 0;
  for (let at = end + 1; at <= high; at++) {
    const gain = (walk[at] - walk[slope.to]) / slope.height - f64(at - slope.to) / (3 * (slope.to - slope.from));
    if (gain > best) end = at;
    best = greater(best, gain);
  }
  return { from: slope.from, to: end, height: walk[end] - walk[slope.from], isJump: end - slope.from == JUMP };
}

/** How far the walk usually goes in as many steps, outside the stretch. */
function usualMove(walk: Doubles, stretch: Stretch): f64 {
  const length = stretch.to - stretch.from;
  const lag = min(length, max(stretch.from, walk.length - stretch.to) >> 1);
  const shorter = max(JUMP, lag >> 2);
  // Longer moves are worked out from shorter ones: a slope grows with the time, and a random walk with its root.
  const asSlope = (deviationOfMoves(walk, lag, stretch) * length) / lag;
  return greater(greater(0, asSlope), deviationOfMoves(walk, shorter, stretch) * sqrt(f64(length) / shorter));
}

/** A long move is taken between means of a few places, in which noise that does not add up cancels out. */
function deviationOfMoves(walk: Doubles, lag: i32, outside: Stretch): f64 {
  const width = max(1, lag >> 1);
  const span = lag + width - 1;
  const before = max(0, outside.from + 1 - span);
  const moves = filled(before + max(0, walk.length - outside.to - span), 0);
  for (let i = 0; i < moves.length; i++) {
    const from = i < before ? i : outside.to + i - before;
    for (let at = from; at < from + width; at++) moves[i] += (walk[at + lag] - walk[at]) / width;
  }
  return roughDeviation(moves);
}
