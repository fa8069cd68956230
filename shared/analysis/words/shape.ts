// Finds the shape that a cluster's members share: a trend, a step, or a few peaks and dips.
// The shape is read off their median curve, and is kept only as far as most members show it themselves.

import { maxIndex, minIndex, pairs } from "d3-array";
import { doublesFrom } from "../../math/pooled.ts";
import { columnQuantiles } from "../../math/rows.ts";
import { withoutGaps } from "../../math/selection.ts";
import { indices } from "../../math/statistics.ts";
import { correlation, rangeOf, rescale, spreadOf } from "../../math/vectors.ts";
import { meanAt, quantileOfKnown } from "../gaps.ts";
import { SHAPE } from "./parameters.ts";
import type { Figure, Sample } from "./sample.ts";
import { isCyclic, type Timeline } from "./timeline.ts";

/** One way to look at the members: over all their time, or over their typical day, week or year. */
export interface View {
  readonly timeline: Timeline;
  /** In the data's units, with NaN for gaps. */
  readonly curves: Sample<Float32Array>;
  /** Whether the curves are typical periods, in which a trend or a step has no meaning. */
  readonly isTypical?: boolean;
}

/** A peak or a dip. On a cyclic timeline it may wrap around the end. */
export interface Turn {
  /** Its positions, in order: those beyond half of its height, and those near its extreme. */
  readonly places: readonly number[];
  readonly core: readonly number[];
  /** From 0 at the curve's lowest to 1 at its highest. */
  readonly level: number;
}

/** A curve's values where the shape is `high` and `low` are those that are quoted. */
export type Shape = Readonly<Record<"high" | "low", Figure<Float32Array>>> &
  (
    | { readonly kind: "trend" | "step"; readonly isUp: boolean; readonly at: number }
    | { readonly kind: "turns"; readonly peaks: readonly Turn[]; readonly dips: readonly Turn[] }
  );

/** The members' common curve, from 0 to 1 at the places that enough of them have. */
interface Consensus {
  readonly levels: Float64Array;
  readonly places: readonly number[];
  readonly wraps: boolean;
}

export function findShape(view: View): Shape | undefined {
  const { curves, timeline, isTypical } = view;
  const median = medianShape(curves.members);
  const places = indices(median.length).filter((place) => !Number.isNaN(median[place]));
  const calm = calmed(median, places);
  // In a small cluster each member resembles the consensus just by being part of it.
  const least = Math.sqrt(0.08 + 0.3 / curves.members.length);
  const explains = (model: Float64Array): boolean =>
    curves.members.filter((curve) => correlation(curve, model) >= least).length >=
    SHAPE.resembling * curves.members.length - 1e-9;
  if (!explains(calm)) return undefined;
  const wraps = isCyclic(timeline) && (places.length === median.length || timeline.kind === "year");
  const consensusOf = (curve: Float64Array): Consensus => {
    const [{ min, max }, levels] = [rangeOf(curve), doublesFrom(curve)];
    for (const place of places) levels[place] = (levels[place] - min) / (max - min);
    return { levels, places, wraps };
  };
  const holds = ({ high, low }: Shape): boolean => curves.most((curve) => high(curve) > low(curve));
  const exact = consensusOf(calm);
  const trend = isTypical ? undefined : findTrend(exact);
  if (trend && holds(trend)) return trend;

  const turnsIn = (consensus: Consensus): Shape | undefined => {
    const shape = findTurns(consensus, view);
    if (!shape || !holds(shape)) return undefined;
    // The turns that are named must carry the likeness, and not others that go unmentioned.
    const named = median.map((value) => 0 * value);
    for (const { places } of shape.peaks) for (const place of places) named[place]++;
    for (const { places } of shape.dips) for (const place of places) named[place]--;
    return explains(named) && correlation(median, named) >= SHAPE.named ? shape : undefined;
  };
  // A season is told without its weather. The broad outline comes first if it is most of the curve.
  const broad = smoothed(calm, places, SHAPE.broad);
  const share = spreadOf(broad).stddev / spreadOf(calm).stddev;
  if (share >= 0.9 && !isTypical && timeline.kind !== "day") return turnsIn(consensusOf(broad)) ?? turnsIn(exact);
  return turnsIn(exact) ?? (share > 0.6 ? turnsIn(consensusOf(broad)) : undefined);
}

export const middleOf = (places: readonly number[]): number => places[(places.length - 1) >> 1];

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

/** Smoothed until its noise is small beside its range. */
function calmed(curve: Float64Array, places: readonly number[]): Float64Array {
  const bends = places.slice(2).map((place, i) => Math.abs(curve[place] - 2 * curve[places[i + 1]] + curve[places[i]]));
  const noise = quantileOfKnown(bends, 0.5) / 1.65;
  let [calm, averaged] = [curve, 1];
  for (const parts of SHAPE.smoothing) {
    const { min, max } = rangeOf(calm);
    if (!(noise / Math.sqrt(averaged) > SHAPE.calm * (max - min))) break;
    [calm, averaged] = [smoothed(curve, places, parts), 2 * Math.floor(places.length / parts) + 1];
  }
  return calm;
}

/** A moving average over the places, which reaches one of so many parts of them to either side. */
function smoothed(curve: Float64Array, places: readonly number[], parts: number): Float64Array {
  const [reach, out] = [Math.floor(places.length / parts), doublesFrom(curve)];
  for (let i = 0, from = 0, to = 0, total = 0; reach > 0 && i < places.length; i++) {
    while (to <= i + reach && to < places.length) total += curve[places[to++]];
    if (from < i - reach) total -= curve[places[from++]];
    out[places[i]] = total / (to - from);
  }
  return out;
}

/** The mean of the first few values, or of the last. */
function endOf(curve: Float32Array | Float64Array, isLast: boolean): number {
  const values = withoutGaps(curve);
  const count = Math.ceil(values.length * SHAPE.end);
  return spreadOf(isLast ? values.subarray(-count) : values.subarray(0, count)).mean;
}

/** A straight line or a single step, if one of them explains nearly all of the curve. */
function findTrend({ levels, places, wraps }: Consensus): Shape | undefined {
  const [known, { length }] = [withoutGaps(levels), places];
  // A day that ends where it began has a plateau, and no step.
  if (wraps && Math.abs(known[length - 1] - known[0]) < 0.5) return undefined;
  const { mean } = spreadOf(known);
  const total = known.reduce((squares, level) => squares + (level - mean) ** 2, 0);
  const slope = correlation(known, doublesFrom(indices(length)));
  let step = { at: 0, explained: 0, isUp: false };
  for (let at = 1, before = 0; at < length; at++) {
    before += known[at - 1] - mean;
    const explained = (before ** 2 * length) / (at * (length - at)) / total;
    if (explained > step.explained) step = { at, explained, isUp: before < 0 };
  }
  if (step.explained >= 0.85 && step.explained > slope ** 2 + 1e-9) {
    const { at, isUp } = step;
    if (Math.min(at, length - at) < 0.05 * length) return undefined;
    const [high, low] = [isUp, !isUp].map((isLast) => over(isLast ? places.slice(at) : places.slice(0, at)));
    return { kind: "step", at: places[at], isUp, high, low };
  }
  // A curve that collapses and then recovers is no plain rise, however long the recovery takes.
  const isUp = slope > 0;
  if (slope ** 2 < 0.65 || endOf(known, isUp) - endOf(known, !isUp) < 0.5) return undefined;
  // A trend runs between a member's own ends.
  return { kind: "trend", at: 0, isUp, high: (curve) => endOf(curve, isUp), low: (curve) => endOf(curve, !isUp) };
}

function over(places: readonly number[]): Figure<Float32Array> {
  return (curve) => meanAt(curve, places);
}

function findTurns(consensus: Consensus, view: View): Extract<Shape, { kind: "turns" }> | undefined {
  const { levels, places, wraps } = consensus;
  const where = (test: (level: number) => boolean): number[] => places.filter((place) => test(levels[place]));
  const rest = quantileOfKnown(levels, 0.5);
  const resting = where((level) => Math.abs(level - rest) < 0.15);
  const isResting = resting.length >= 0.6 * places.length && rest > 0.25;
  const peaks = isResting && rest >= 0.75 ? [] : turnsOf(consensus, isResting ? rest : 0, 1, view);
  const dips = isResting ? turnsOf(consensus, rest, 0, view) : [];
  // High at both ends, as a year from July to June is, it has one low stretch and not two peaks.
  const isValley = peaks.length === 2 && peaks[0].places[0] === places[0] && peaks[1].places.at(-1) === places.at(-1);
  const troughs = isValley && dips.length === 0 && !wraps ? turnsOf(consensus, 1, 0, view) : [];
  if (troughs.length === 1) {
    const high = over(where((level) => level >= 0.85));
    return { kind: "turns", peaks: [], dips: troughs, high, low: over(troughs[0].core) };
  }
  const count = peaks.length + dips.length;
  if (count === 0 || count > SHAPE.mostTurns) return undefined;
  const floor = Math.min(0.15, quantileOfKnown(levels, 0.3));
  const high = peaks[maxIndex(peaks, ({ level }) => level)]?.core ?? resting;
  const low = dips[minIndex(dips, ({ level }) => level)]?.core ?? where((level) => level <= floor);
  return { kind: "turns", peaks, dips, high: over(high), low: over(low) };
}

/** The turns from one level towards 1 or 0 that most members make, each from the bottom of the valleys beside it. */
function turnsOf({ levels, places, wraps }: Consensus, from: number, to: number, { curves, timeline }: View): Turn[] {
  const heightAt = (place: number): number => Math.max(0, (levels[place] - from) / (to - from));
  const depth = from === 0 && timeline.kind === "day" ? SHAPE.valley.withinDay : SHAPE.valley.otherwise;
  // A cycle is walked from its lowest point round to that point again.
  const first = minIndex(places, heightAt);
  const walk = wraps ? [...places.slice(first), ...places.slice(0, first + 1)] : places;
  const turns: Turn[] = [];
  for (const hill of hillsOf(walk, heightAt, depth)) {
    const tip = maxIndex(hill, heightAt);
    const [top, level] = [heightAt(hill[tip]), levels[hill[tip]]];
    // Noise has dozens of turns, and one too many is enough to know.
    if (top < SHAPE.leastHeight || turns.length > SHAPE.mostTurns) continue;
    const sides = [hill.slice(0, tip).reverse(), hill.slice(tip + 1)];
    const floors = sides.map((side) => Math.min(...side.map(heightAt)));
    const base = Math.max(0, ...floors.filter((floor) => floor <= top - depth));
    const [own, core] = [0.5, 0.85].map((share) => {
      const ends = sides.map((side) => side.findIndex((place) => heightAt(place) < base + share * (top - base)));
      return hill.slice(ends[0] < 0 ? 0 : tip - ends[0], ends[1] < 0 ? hill.length : tip + 1 + ends[1]);
    });
    const isShared = floors.every((floor, side) => {
      const bottom = sides[side].filter((place) => heightAt(place) <= 0.8 * floor + 0.2 * top);
      return (
        floor > top - depth || curves.most((curve) => (meanAt(curve, core) - meanAt(curve, bottom)) * (to - from) > 0)
      );
    });
    // The highest peak is named by a place, at which most members must be in the upper half of their values.
    const isHigh = (curve: Float32Array): boolean =>
      curve[middleOf(core)] > Math.max(quantileOfKnown(curve, 0.5), spreadOf(curve).mean);
    if (isShared && (level < 1 || curves.most(isHigh))) turns.push({ places: own, core, level });
  }
  return turns.sort((a, b) => a.places[0] - b.places[0]);
}

/** Cuts a walk at the bottom of each valley that lies `depth` below the tops on both its sides. */
function hillsOf(walk: readonly number[], heightAt: (place: number) => number, depth: number): number[][] {
  const [heights, cuts] = [walk.map(heightAt), [0]];
  for (let i = 0, top = 0, bottom = 0; i < walk.length; i++) {
    const isNext = Math.min(heights[top], heights[i]) - heights[bottom] >= depth;
    if (isNext) cuts.push(bottom);
    if (isNext || heights[i] > heights[top]) top = bottom = i;
    if (heights[i] < heights[bottom]) bottom = i;
  }
  return pairs([...cuts, walk.length - 1], (start, end) => walk.slice(start, end + 1));
}
