import { DAY, HOUR } from "../../../../core/duration.ts";
import { indices, median, moments, sum } from "../../../../math/statistics.ts";
import { greatest } from "../ranking.ts";
import { isCyclic, nameLength, nameRange, nameRoughly, type Timeline, timeAt } from "../timeline.ts";

// Words for the one curve that a cluster's members share.

/** Positions from `from` up to `to`. On a cyclic timeline it may wrap around, so that `to` is the smaller. */
interface Run {
  readonly from: number;
  readonly to: number;
}

export function nameShape(curve: Float64Array, timeline: Timeline): string | undefined {
  if (curve.length < 3) return curve[1] > curve[0] ? "rising" : "falling";
  const levels = toLevels(smoothed(curve, 96));
  const [highs, lows] = [levels, levels.map((level) => 1 - level)].map((side) => runsAbove(side, isCyclic(timeline)));
  return (
    nameTrend(curve, timeline) ??
    nameRhythm(highs, timeline) ??
    nameExcursions(levels, timeline) ??
    namePeaks(levels, highs, lows, timeline)
  );
}

/** Where the curve is highest and where it is lowest, for telling apart clusters that are otherwise alike. */
export function nameExtremes(curve: Float64Array, timeline: Timeline): string[] {
  const levels = toLevels(smoothed(curve, 48));
  const around = (sign: number): string => {
    const position = greatest(indices(levels.length), (i) => sign * levels[i]);
    return nameRoughly(timeline, position, (timeline.length * timeline.step) / 12);
  };
  return [`highest around ${around(1)}`, `lowest around ${around(-1)}`];
}

/** A moving average that reaches one of `parts` parts of the curve to either side. */
export function smoothed(curve: Float64Array, parts: number): Float64Array {
  const reach = Math.floor(curve.length / parts);
  return curve.map((_, i) => moments(curve.subarray(Math.max(0, i - reach), i + reach + 1)).mean);
}

/** Scaled from 0 to 1. */
function toLevels(curve: Float64Array): Float64Array {
  const { min, max } = moments(curve);
  return curve.map((value) => (value - min) / (max - min || 1));
}

/** Stretches above the middle. A dip must be a real one to end a stretch, and a rise a real one to make it. */
function runsAbove(levels: Float64Array, wraps: boolean): Run[] {
  const { length } = levels;
  const first = wraps ? levels.indexOf(0) : 0;
  const runs: Run[] = [];
  let [from, to, top] = [-1, -1, 0];
  for (let i = first; i <= first + length; i++) {
    const level = i < first + length ? levels[i % length] : 0;
    if (level >= 0.5) [from, to, top] = [from < 0 ? i : from, i + 1, Math.max(top, level)];
    if (level >= 0.35 || from < 0) continue;
    if (top >= 0.6) runs.push({ from: from % length, to: ((to - 1) % length) + 1 });
    [from, top] = [-1, 0];
  }
  return runs.sort((a, b) => a.from - b.from);
}

/** A straight line or a single step, if one of them explains nearly all of the curve. */
function nameTrend(curve: Float64Array, timeline: Timeline): string | undefined {
  const { length } = curve;
  const { mean, stddev } = moments(curve);
  const total = stddev ** 2 * (length - 1);
  const moment = sum(curve.map((value, i) => (value - mean) * (i - (length - 1) / 2)));
  const byLine = moment ** 2 / ((length * (length ** 2 - 1)) / 12) / total;
  let [before, step] = [0, { at: 0, explained: 0, isUp: false }];
  for (let at = 1; at < length; at++) {
    before += curve[at - 1] - mean;
    const explained = (before ** 2 * length) / (at * (length - at)) / total;
    if (explained > step.explained) step = { at, explained, isUp: before < 0 };
  }
  if (byLine >= 0.75 && byLine >= step.explained) return moment > 0 ? "rising" : "falling";
  if (step.explained < 0.85 || Math.min(step.at, length - step.at) < 0.1 * length) return undefined;
  return `steps ${step.isUp ? "up" : "down"} around ${nameRoughly(timeline, step.at, (length * timeline.step) / 24)}`;
}

function nameRhythm(highs: readonly Run[], timeline: Timeline): string | undefined {
  // A peak that the start cuts off did not begin there.
  const starts = highs.flatMap(({ from }) => (from === 0 && !isCyclic(timeline) ? [] : from));
  if (highs.length < 4) return undefined;
  const gaps = starts.slice(1).map((start, i) => start - starts[i]);
  const usual = median(gaps);
  const regular = gaps.filter((gap) => Math.abs(gap - usual) <= Math.max(1, 0.15 * usual));
  if (regular.length < 0.75 * gaps.length) return undefined;
  const period = sum(regular) / regular.length;
  const times = highs.length * period < 0.8 * timeline.length ? `${highs.length} times, ` : "";
  const { from, to } = highs[highs[0].from === 0 ? 1 : 0];
  return `peaks ${times}every ${nameLength(timeline, period)}, as ${nameRange(timeline, from, to).replace(/^(at )?/, "at ")}`;
}

function nameRuns(runs: readonly Run[], timeline: Timeline): string {
  const ranges = runs.map(({ from, to }) => nameRange(timeline, from, to));
  return [ranges.slice(0, -1).join(", "), ranges.at(-1)].filter(Boolean).join(" and ");
}

/** For a curve that mostly rests near the middle of its range, and leaves it both ways. */
function nameExcursions(levels: Float64Array, timeline: Timeline): string | undefined {
  const rest = median(levels);
  const resting = levels.filter((level) => Math.abs(level - rest) < 0.12).length / levels.length;
  if (rest < 0.25 || rest > 0.75 || resting < 0.6) return undefined;
  const [highs, lows] = [1, 0].map((end) =>
    runsAbove(
      levels.map((level) => Math.max(0, (level - rest) / (end - rest))),
      isCyclic(timeline),
    ),
  );
  if (highs.length + lows.length > 4) return undefined;
  const [peaks, dips] = [`peaks ${nameRuns(highs, timeline)}`, `dips ${nameRuns(lows, timeline)}`];
  return highs[0].from < lows[0].from ? `${peaks}, ${dips}` : `${dips}, ${peaks}`;
}

function namePeaks(levels: Float64Array, highs: Run[], lows: Run[], timeline: Timeline): string | undefined {
  const isValley = !isCyclic(timeline) && highs.length === 2 && lows.length === 1;
  const isMostlyHigh = levels.filter((level) => level >= 0.5).length > (isValley ? 0.5 : 0.67) * levels.length;
  const runs = isMostlyHigh ? lows : highs;
  if (runs.length === 0 || runs.length > 3) return undefined;
  const when = nameRuns(runs, timeline);
  if (isMostlyHigh) return `dips ${when}`;
  const isNight = (position: number): boolean => (timeAt(timeline, position) + 2 * HOUR) % DAY < 7 * HOUR;
  const isQuiet = timeline.kind === "day" && levels.every((level, position) => !isNight(position) || level < 0.3);
  return `peaks ${when}${isQuiet ? ", quiet at night" : ""}`;
}
