// The course of a series' level: where it jumped, and the slope that it has lately kept. Jumps are taken out first, so
// that a clean-up neither hides a slope nor passes for one.

import { DAY } from "../../core/duration.ts";
import { firstAtLeast, median, quantile, sum } from "../../math/statistics.ts";
import { findStep } from "../normal/kernel/model.wasm.ts";
import type { Normal } from "../normal/normal.ts";
import type { Scratch } from "../scratch.ts";
import { COURSE } from "./parameters.ts";

export interface Jump {
  /** The first time at the new level. */
  readonly time: number;
  readonly size: number;
}

/** Changes are for a millisecond. */
export interface Slope {
  readonly since: number;
  /** From when it could have been told. */
  readonly shownAt: number;
  readonly change: number;
  /** The variance that the level gains around the line. */
  readonly wander: number;
}

export interface Course {
  /** The time of the last point, and the level then. */
  readonly end: number;
  readonly level: number;
  readonly jumps: readonly Jump[];
  readonly slope?: Slope;
}

/** The level at any time, had it moved only by its jumps and its slope. */
export function levelAt({ end, level, jumps, slope }: Course, time: number): number {
  let value = slope ? level + slope.change * (Math.max(time, slope.since) - end) : level;
  for (let i = 0; i < jumps.length; i++) if (time < jumps[i].time) value -= jumps[i].size;
  return value;
}

/** The standard deviation of where a slope leads after some time: from its own error, and from wandering off it. */
export function doubtAfter({ since, wander }: Slope, end: number, lead: number): number {
  return Math.sqrt(wander * lead * (1 + lead / (end - since)));
}

const SAMPLED = 31;
/** The 80th percentile of the size of a standard normal value. */
const NORMAL_P80 = 1.28;

export function courseOf({ clock, adjusted, trend, spread }: Normal, scratch: Scratch): Course {
  const { times, step, span } = clock;
  const end = times[times.length - 1];
  /** The median of the values without their rhythm. NaN if there are none. */
  const levelBetween = (from: number, to: number): number =>
    scratch.median(adjusted, firstAtLeast(times, from), firstAtLeast(times, to), SAMPLED);
  /** At the time that parts the points best into those near `before` and those `size` from it. */
  const jumpBetween = (from: number, to: number, before: (time: number) => number, size: number): Jump => {
    const first = firstAtLeast(times, from);
    const offs = adjusted.subarray(first, firstAtLeast(times, to)).map((value, i) => value - before(times[first + i]));
    return { time: times[first + findStep(offs, 0, offs.length, 0, size)] ?? end, size };
  };

  const block = Math.max(step, span <= COURSE.short ? step * Math.floor(span / step / COURSE.shortBlocks) : DAY);
  const count = Math.min(COURSE.mostBlocks, Math.floor((span + step / 2) / block));
  const middleOf = (at: number): number => end + step / 2 - (count - at - 0.5) * block;
  const levels = new Float64Array(count).map((_, at) => levelBetween(middleOf(at - 0.5), middleOf(at + 0.5)));
  if (count <= COURSE.leastBlocks || Number.isNaN(levels[count - 1]))
    return { end, level: trend.levels[times.length - 1], jumps: [] };
  bridgeGaps(levels);

  const { smooth, leaps, least } = withoutJumps(levels, scratch);
  if (block === DAY) evenOutWeeks(smooth);
  const line = latestLine(smooth, scratch);
  const change = (line?.slope ?? 0) / block;
  const lasting = Math.max(block, COURSE.lasting * step);
  const jumps: Jump[] = [];
  for (const { at, size } of leaps) {
    const rate = line && at > line.from ? change : 0;
    const before = (time: number): number => levels[at - 1] + rate * (time - middleOf(at - 1));
    const jump = jumpBetween(middleOf(at - 1), middleOf(at + 0.5), before, size);
    // What is soon undone was an event, and no level.
    const last = jumps[jumps.length - 1];
    if (last && jump.time - last.time <= lasting && Math.abs(size + last.size) < Math.abs(size) / 2) jumps.pop();
    else jumps.push(jump);
  }
  const fresh = jumps.findIndex(({ time, size }) => end + step - time < lasting && size * change >= 0);
  const settled = levels[count - 1] - (fresh < 0 ? 0 : sum(jumps.splice(fresh).map(({ size }) => size)));
  if (!line) return { end, level: settled, jumps };

  const onLine = (time: number): number => line.last - smooth[count - 1] + change * (time - middleOf(count - 1));
  // The last block's median misses a clean-up in its second half, so its last points are compared with a block before.
  const tail = Math.max(COURSE.lasting * step, block / 24);
  const [now, then] = [end, end - block].map((time) => levelBetween(time - tail + 1, time + 1));
  const size = now - then - line.slope;
  const bar = Math.max(least, COURSE.jump * spread[times.length - 1], COURSE.jumpOverSlope * Math.abs(line.slope));
  const isNew = -Math.sign(change) * size > bar && jumps.every(({ time }) => time <= end - block - tail);
  if (isNew) jumps.push(jumpBetween(middleOf(count - 1), end, (time) => levels[count - 1] + onLine(time), size));
  const [since, shownAt] = [line.from, line.from + COURSE.leastBlocks - 1].map(middleOf);
  const slope = { since, shownAt, change, wander: line.wander / block };
  return withRoutineCleanUps({ end, level: settled + onLine(end) + (isNew ? size : 0), jumps, slope }, slope);
}

/** By how much each level exceeds that `lag` before it. */
const movesOf = (levels: Float64Array, lag = 1): Float64Array => levels.subarray(lag).map((to, i) => to - levels[i]);

/** Blocks without points lie on the line between their neighbours. The last block has some. */
function bridgeGaps(levels: Float64Array): void {
  for (let at = levels.length - 2; at >= 0; at--) {
    if (!Number.isNaN(levels[at])) continue;
    const known = levels.findLastIndex((level, i) => i < at && !Number.isNaN(level));
    levels[at] = levels[at + 1] - (known < 0 ? 0 : (levels[at + 1] - levels[known]) / (at + 1 - known));
  }
}

/** A move that is far from the median of it and its neighbours is replaced by that (Hampel's filter). */
function withoutJumps(
  levels: Float64Array,
  scratch: Scratch,
): { smooth: Float64Array; leaps: { at: number; size: number }[]; least: number } {
  const moves = movesOf(levels);
  const usual = median(moves);
  const strays = moves.map((move) => Math.abs(move - usual));
  // No move counts for more than three first guesses at their deviation (a one-step Huber estimate).
  const most = (3 * quantile(strays, 0.8)) / NORMAL_P80;
  const least = COURSE.jump * Math.sqrt(sum(strays.map((stray) => Math.min(stray, most) ** 2)) / strays.length);
  const locals = moves.map((_, i) => {
    const from = Math.max(0, Math.min(i - 2, moves.length - 5));
    return scratch.median(moves, from, Math.min(from + 5, moves.length));
  });
  const excess = moves.map((move, i) => move - locals[i]);
  const isJump = (size: number, i: number): boolean =>
    Math.abs(size) > Math.max(least, COURSE.jumpOverSlope * Math.abs(locals[i]));
  const leaps: { at: number; size: number }[] = [];
  for (let i = 0; i < moves.length; i++) {
    if (!isJump(excess[i], i)) continue;
    // A jump within a block tilts its median, so a part of it shows in the move before or after.
    const size = sum(excess.subarray(Math.max(0, i - 1), i + 2));
    excess.fill(0, Math.max(0, i - 1), i + 2);
    if (isJump(size, i)) leaps.push({ at: i + 1, size });
  }
  const smooth = levels.slice();
  for (let i = 0; i < moves.length; i++) smooth[i + 1] = smooth[i] + locals[i] + excess[i];
  return { smooth, leaps, least };
}

/** Where a day's move is like that of a week before, as with growth on working days only, it becomes the week's mean. */
function evenOutWeeks(levels: Float64Array): void {
  const moves = movesOf(levels);
  const unlike = (lag: number): number => sum(moves.subarray(7).map((move, i) => Math.abs(move - moves[i + 7 - lag])));
  if (moves.length < 13 || unlike(7) >= COURSE.weekly * unlike(2)) return;
  for (let i = 0; i < moves.length; i++)
    levels[i + 1] = levels[i] + sum(moves.subarray(Math.max(0, i - 6), Math.max(7, i + 1))) / 7;
}

/** By least squares, through the levels from `from` on. Its units are blocks. */
interface Line {
  readonly from: number;
  readonly slope: number;
  readonly last: number;
  readonly wander: number;
}

/** The line through as many of the latest levels as are straight, if it is steeper than they wander. */
function latestLine(levels: Float64Array, scratch: Scratch): Line | undefined {
  const count = levels.length;
  const bends = levels.subarray(2).map((level, i) => (level - 2 * levels[i + 1] + levels[i]) ** 2);
  const noise = sum(bends) / bends.length / 6;
  let [total, product, squares] = [0, 0, 0];
  let best = { cost: Number.POSITIVE_INFINITY, from: 0, slope: 0, last: 0 };
  for (let n = 1; n <= count; n++) {
    const level = levels[count - n] - levels[count - 1];
    total += level;
    product += (n - 1) * level;
    squares += level * level;
    if (n < COURSE.leastBlocks) continue;
    const variance = (n * (n * n - 1)) / 12;
    const slope = (((n - 1) / 2) * total - product) / variance;
    const error = squares * (1 - 1e-9) - (total * total) / n - slope * slope * variance;
    const cost = error - COURSE.misfit * noise * n;
    if (cost <= best.cost)
      best = { cost, from: count - n, slope, last: levels[count - 1] + total / n + (slope * (n - 1)) / 2 };
  }

  // Over a few blocks at a time, noise that does not add up counts for less than a random walk.
  const { from, slope, last } = best;
  const length = count - 1 - from;
  const lag = Math.max(1, Math.floor(length / 4));
  const moves = movesOf(levels, lag);
  const earlier = moves.subarray(0, Math.max(0, from - lag));
  const usual = scratch.median(earlier);
  const misses = [...earlier.map((move) => move - usual), ...moves.subarray(from).map((move) => move - lag * slope)];
  const freedom = misses.length / lag - 1;
  const wander = (sum(misses.map((miss) => miss * miss)) / misses.length / lag) * (1 + 3 / freedom);
  const isSteep = Math.abs(slope) > Math.max(COURSE.significance * Math.sqrt(wander / length), 1e-9 * Math.abs(last));
  return isSteep ? { from, slope, last, wander } : undefined;
}

/** Clean-ups that keep coming are part of the slope, which is then what is left from the eve of one to that of another. */
function withRoutineCleanUps(course: Course, slope: Slope): Course {
  const { since, change } = slope;
  const cleanUps = course.jumps.filter(({ time, size }) => time > since && size * change < 0);
  if (cleanUps.length < 2) return course;
  const [first, last] = [cleanUps[0].time, cleanUps[cleanUps.length - 1].time];
  const interval = (last - first) / (cleanUps.length - 1);
  if (course.end - last > COURSE.overdue * interval) return course;
  const [from, to] = [first, last].map((time) => levelAt(course, time - 1));
  const left = (to - from) / (last - first);
  const isGaining = left / change > COURSE.leftOver;
  const level = to + (isGaining ? left * (course.end - last) : 0);
  // The day of the peak that gets there is open by a good part of an interval.
  const wander = (change / 4) ** 2 * interval;
  return { end: course.end, level, jumps: [], slope: isGaining ? { ...slope, change: left, wander } : undefined };
}
