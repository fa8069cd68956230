// Finds the shape that a cluster's members share: a trend, a step, or a few peaks and dips.
// The shape is read off their median curve, and is kept only as far as most members show it themselves.

import { doubles, doublesFrom } from "../../math/pooled.ts";
import { greatest } from "../../math/ranking.ts";
import { columnQuantiles } from "../../math/rows.ts";
import { selectQuantile, withoutGaps } from "../../math/selection.ts";
import { indices } from "../../math/statistics.ts";
import { correlation, moments, rangeOf, rescale, spreadOf } from "../../math/vectors.ts";
import { mostOf } from "./draft.ts";
import { SHAPE } from "./parameters.ts";
import { isCyclic, type Timeline } from "./timeline.ts";

/** One way to look at the members: over all their time, or over their typical day, week or year. */
export interface View {
  readonly timeline: Timeline;
  /** One for each member, in the data's units, with NaN for gaps. */
  readonly curves: readonly Float32Array[];
  /** Whether the curves are typical periods, in which a trend or a step has no meaning. */
  readonly isTypical?: boolean;
  /** How many members a statement may be untrue of. */
  readonly spared: number;
}

/** A peak or a dip. On a cyclic timeline it may wrap around the end. */
export interface Turn {
  /** Its positions, in order: those beyond half of its height. */
  readonly places: readonly number[];
  /** Those near its extreme. */
  readonly core: readonly number[];
  readonly extreme: number;
  /** From 0 at the curve's lowest to 1 at its highest. */
  readonly level: number;
}

/** The positions at which it is `high` and `low` give the values that are quoted. */
export type Shape = { readonly high: readonly number[]; readonly low: readonly number[] } & (
  | { readonly kind: "trend"; readonly isUp: boolean }
  | { readonly kind: "step"; readonly isUp: boolean; readonly at: number }
  | { readonly kind: "turns"; readonly peaks: readonly Turn[]; readonly dips: readonly Turn[] }
);

/** The members' common curve, from 0 to 1, at the positions that enough of them have. */
interface Consensus {
  readonly places: readonly number[];
  readonly levels: Float64Array;
  /** The same before it was smoothed and scaled. */
  readonly median: Float64Array;
  readonly wraps: boolean;
}

export function findShape(view: View): Shape | undefined {
  const consensus = consensusOf(view);
  if (!consensus) return undefined;
  const { curves } = view;
  // In a small cluster each member resembles the consensus just by being part of it.
  const least = 0.08 + 0.3 / curves.length;
  const explains = (model: Float64Array): boolean =>
    curves.filter((curve) => correlation(valuesAt(curve, consensus.places), model) >= Math.sqrt(least)).length >=
    SHAPE.resembling * curves.length - 1e-9;
  if (!explains(consensus.levels)) return undefined;
  const trend = view.isTypical ? undefined : findTrend(consensus);
  const [highs, lows] = trend ? endsOf(trend, curves) : [[], []];
  if (mostOf(indices(highs.length), view, (i) => highs[i] > lows[i])) return trend;
  const turnsIn = (levels: Consensus): Shape | undefined => {
    const shape = findTurns(levels, view);
    if (shape?.kind !== "turns" || !exceeds(view, shape.high, shape.low)) return undefined;
    // The turns that are named must carry the likeness, and not others that go unmentioned.
    const named = doubles(curves[0].length);
    for (const { places } of shape.peaks) for (const place of places) named[place] = 1;
    for (const { places } of shape.dips) for (const place of places) named[place]--;
    const model = valuesAt(named, consensus.places);
    return explains(model) && correlation(consensus.median, model) >= SHAPE.named ? shape : undefined;
  };
  // A season is told without its weather. The broad outline comes first if it is most of the curve.
  const { broad, share } = broadened(consensus);
  const isBroad = share >= 0.9 && !view.isTypical && view.timeline.kind !== "day";
  return isBroad
    ? (turnsIn(broad) ?? turnsIn(consensus))
    : (turnsIn(consensus) ?? (share > 0.6 ? turnsIn(broad) : undefined));
}

/** Whether the members have their highs and lows at the same times, however many those are. */
export function moveTogether(view: View): boolean {
  const shape = medianShape(view.curves);
  return view.curves.length > 2 && mostOf(view.curves, view, (curve) => correlation(curve, shape) >= SHAPE.together);
}

/** NaN if the curve has no value at any of the places. */
function meanAt(curve: ArrayLike<number>, places: readonly number[]): number {
  let total = 0;
  let count = 0;
  for (let i = 0; i < places.length; i++) {
    if (Number.isNaN(curve[places[i]])) continue;
    total += curve[places[i]];
    count++;
  }
  return total / count;
}

function valuesAt<T extends Float32Array | Float64Array>(curve: T, places: readonly number[]): T | Float64Array {
  return places.length === curve.length ? curve : doublesFrom(places.map((place) => curve[place]));
}

/** NaN if none is known. */
function quantileOfKnown(values: Float32Array | Float64Array, share: number): number {
  const known = withoutGaps(values);
  return selectQuantile(known, known.length, share);
}

/** Each member's value where the shape is high, and where it is low. A trend runs between a member's own ends. */
export function endsOf(shape: Shape, curves: readonly Float32Array[]): number[][] {
  if (shape.kind !== "trend")
    return [shape.high, shape.low].map((places) => curves.map((curve) => meanAt(curve, places)));
  const known = curves.map(withoutGaps);
  const meanOf = (values: Float64Array, isLast: boolean): number => {
    const count = Math.ceil(values.length * SHAPE.end);
    return spreadOf(isLast ? values.subarray(-count) : values.subarray(0, count)).mean;
  };
  return [shape.isUp, !shape.isUp].map((isLast) => known.map((values) => meanOf(values, isLast)));
}

/** Whether most members are higher in one place than in another. One that lacks either value is an exception. */
function exceeds(view: View, high: readonly number[], low: readonly number[]): boolean {
  return mostOf(view.curves, view, (curve) => meanAt(curve, high) > meanAt(curve, low));
}

export const middleOf = (places: readonly number[]): number => places[(places.length - 1) >> 1];

/** Whether most members are in the upper half of their values at the place by which a peak is named. */
function isHighAtTip(view: View, core: readonly number[]): boolean {
  const tip = middleOf(core);
  return mostOf(view.curves, view, (curve) => curve[tip] > Math.max(quantileOfKnown(curve, 0.5), spreadOf(curve).mean));
}

/** The median of the members' z-scores, in which a large member counts no more than a small one. */
export function medianShape(curves: readonly Float32Array[]): Float64Array {
  const scores = curves.map((curve) => {
    const { mean, stddev } = spreadOf(curve);
    return rescale(doublesFrom(curve), mean, 1 / (stddev || 1));
  });
  const { counts, quantiles } = columnQuantiles(scores, [0.5]);
  for (let place = 0; place < counts.length; place++)
    if (2 * counts[place] <= curves.length) quantiles[0][place] = Number.NaN;
  return quantiles[0];
}

function consensusOf({ curves, timeline }: View): Consensus | undefined {
  const shape = medianShape(curves);
  const places = indices(shape.length).filter((place) => !Number.isNaN(shape[place]));
  if (places.length < 2) return undefined;
  const raw = valuesAt(shape, places);
  const bends = doubles(raw.length - 2);
  for (let i = 0; i < bends.length; i++) bends[i] = Math.abs(raw[i + 2] - 2 * raw[i + 1] + raw[i]);
  const noise = quantileOfKnown(bends, 0.5) / 1.65;
  const levels = doublesFrom(raw);
  for (let i = 0, reach = 0; i < SHAPE.smoothing.length; i++) {
    const { min, max } = rangeOf(levels);
    if (!(noise / Math.sqrt(2 * reach + 1) > SHAPE.calm * (max - min))) break;
    reach = Math.floor(raw.length / SHAPE.smoothing[i]);
    smooth(raw, reach, levels);
  }
  if (moments(levels).stddev === 0) return undefined;
  const wraps = isCyclic(timeline) && (places.length === shape.length || timeline.kind === "year");
  return { places, median: raw, levels: toUnitRange(levels), wraps };
}

/** With its share of the curve's swing. */
function broadened(consensus: Consensus): { broad: Consensus; share: number } {
  const levels = smooth(consensus.levels, Math.floor(consensus.levels.length / 20), doubles(consensus.levels.length));
  const share = moments(levels).stddev / moments(consensus.levels).stddev;
  return { broad: { ...consensus, levels: toUnitRange(levels) }, share };
}

/** In place, from exactly 0 to exactly 1. */
function toUnitRange(levels: Float64Array): Float64Array {
  const { min, max } = rangeOf(levels);
  for (let i = 0; i < levels.length; i++) levels[i] = (levels[i] - min) / (max - min);
  return levels;
}

/** Writes a moving average that reaches this far to either side. */
function smooth(curve: Float64Array, reach: number, out: Float64Array): Float64Array {
  if (reach === 0) out.set(curve);
  for (let i = 0, from = 0, to = 0, total = 0; reach > 0 && i < curve.length; i++) {
    while (to <= i + reach && to < curve.length) total += curve[to++];
    if (from < i - reach) total -= curve[from++];
    out[i] = total / (to - from);
  }
  return out;
}

/** A straight line or a single step, if one of them explains nearly all of the curve. */
function findTrend({ levels, places, wraps }: Consensus): Shape | undefined {
  const { length } = levels;
  const { mean, stddev } = moments(levels);
  const total = stddev ** 2 * (length - 1);
  const slope = correlation(levels, doublesFrom(indices(length)));
  let [before, step] = [0, { at: 0, explained: 0, isUp: false }];
  for (let at = 1; at < length; at++) {
    before += levels[at - 1] - mean;
    const explained = (before ** 2 * length) / (at * (length - at)) / total;
    if (explained > step.explained) step = { at, explained, isUp: before < 0 };
  }
  const between = (first: readonly number[], last: readonly number[], isUp: boolean) =>
    isUp ? { isUp, low: first, high: last } : { isUp, low: last, high: first };
  // A day that ends where it began has a plateau, and no step.
  if (wraps && Math.abs(levels[length - 1] - levels[0]) < 0.5) return undefined;
  if (step.explained >= 0.85 && step.explained > slope ** 2 + 1e-9) {
    if (Math.min(step.at, length - step.at) < 0.05 * length) return undefined;
    return {
      kind: "step",
      at: places[step.at],
      ...between(places.slice(0, step.at), places.slice(step.at), step.isUp),
    };
  }
  const end = Math.ceil(length * SHAPE.end);
  const [first, last] = [meanAt(levels, indices(end)), meanAt(levels.subarray(-end), indices(end))];
  // A curve that collapses and then recovers is no plain rise, however long the recovery takes.
  const isThroughout = Math.sign(slope) * (last - first) >= 0.5;
  if (slope ** 2 < 0.65 || !isThroughout) return undefined;
  return { kind: "trend", ...between(places.slice(0, end), places.slice(-end), slope > 0) };
}

function findTurns(consensus: Consensus, view: View): Shape | undefined {
  const [{ levels, places }, { timeline }] = [consensus, view];
  const where = (test: (level: number) => boolean): number[] => places.filter((_, i) => test(levels[i]));
  const rest = quantileOfKnown(levels, 0.5);
  const resting = where((level) => Math.abs(level - rest) < 0.15);
  const isResting = resting.length >= 0.6 * places.length && rest > 0.25;
  const turnsOf = (sign: 1 | -1, base: number, valley: number): Turn[] => {
    const heights = places.map((_, i) => Math.max(0, (levels[i] - base) / (Number(sign > 0) - base)));
    return peaksOf(heights, consensus, valley).flatMap(({ turn, valleys }) => {
      const isShared = valleys.every((side) =>
        sign > 0 ? exceeds(view, turn.core, side) : exceeds(view, side, turn.core),
      );
      const isHigh = sign < 0 || turn.extreme !== places[levels.indexOf(1)] || isHighAtTip(view, turn.core);
      return isShared && isHigh ? { ...turn, level: levels[places.indexOf(turn.extreme)] } : [];
    });
  };
  const peaks = !isResting
    ? turnsOf(1, 0, timeline.kind === "day" ? SHAPE.valley.withinDay : SHAPE.valley.otherwise)
    : rest < 0.75
      ? turnsOf(1, rest, SHAPE.valley.otherwise)
      : [];
  const dips = isResting ? turnsOf(-1, rest, SHAPE.valley.otherwise) : [];
  const isValley = peaks.length === 2 && peaks[0].places[0] === places[0] && peaks[1].places.at(-1) === places.at(-1);
  if (isValley && dips.length === 0 && !consensus.wraps) {
    // High at both ends, as a year from July to June is, it has one low stretch and not two peaks.
    const troughs = turnsOf(-1, 1, SHAPE.valley.otherwise);
    if (troughs.length === 1)
      return { kind: "turns", peaks: [], dips: troughs, high: where((level) => level >= 0.85), low: troughs[0].core };
  }
  const count = peaks.length + dips.length;
  if (count === 0 || count > SHAPE.mostTurns) return undefined;
  const high = peaks.length > 0 ? greatest(peaks, ({ level }) => level).core : resting;
  const floor = Math.min(0.15, quantileOfKnown(levels, 0.3));
  const low = dips.length > 0 ? greatest(dips, ({ level }) => -level).core : where((level) => level <= floor);
  return { kind: "turns", peaks, dips, high, low };
}

/** Peaks between which the heights fall by at least `valley`, each with the bottom of the valleys beside it. */
function peaksOf(
  heights: readonly number[],
  { places, wraps }: Consensus,
  valley: number,
): { turn: Omit<Turn, "level">; valleys: number[][] }[] {
  // A cycle is walked from its lowest point round to that point again.
  const first = wraps ? heights.indexOf(0) : 0;
  const stepTo = (i: number): number => (first + i) % heights.length;
  const walk = wraps ? heights.slice(first).concat(heights.slice(0, first + 1)) : heights;
  const tops: number[] = [];
  let [top, bottom, isRising] = [0, 0, true];
  for (let i = 0; i < walk.length; i++) {
    const height = walk[i];
    if (isRising ? height > walk[top] : height >= bottom + valley) [top, isRising] = [i, true];
    else if (isRising && height <= walk[top] - valley) {
      tops.push(top);
      [bottom, isRising] = [height, false];
    } else bottom = Math.min(bottom, height);
  }
  if (isRising) tops.push(top);

  const kept = tops.filter((i) => walk[i] >= SHAPE.leastHeight);
  /** The places of the steps from one up to another, as far as they lie no higher than `limit`. */
  const placesOf = (from: number, to: number, limit = Number.POSITIVE_INFINITY): number[] => {
    const own: number[] = [];
    for (let i = from; i < to; i++) if (walk[i] <= limit) own.push(places[stepTo(i)]);
    return own;
  };
  const found = kept.map((at, n) => {
    const sides = [
      [kept[n - 1] ?? 0, at],
      [at + 1, kept[n + 1] ?? walk.length],
    ]
      .map(([from, to]) => ({ from, to, floor: Math.min(...walk.slice(from, to)) }))
      .filter(({ floor }) => floor <= walk[at] - valley);
    const base = Math.max(0, ...sides.map(({ floor }) => floor));
    const around = (share: number): number[] => {
      const limit = base + share * (walk[at] - base);
      let [from, to] = [at, at + 1];
      while (from > 0 && walk[from - 1] >= limit) from--;
      while (to < walk.length && walk[to] >= limit) to++;
      return placesOf(from, to);
    };
    const valleys = sides.map(({ from, to, floor }) => placesOf(from, to, floor + 0.2 * (walk[at] - floor)));
    return { turn: { places: around(0.5), core: around(0.85), extreme: places[stepTo(at)] }, valleys };
  });
  return found.sort((a, b) => a.turn.places[0] - b.turn.places[0]);
}
