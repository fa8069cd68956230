// Two expectations of a series: that of the model of its past, and that it goes on as in the stretch before. Only what
// departs from both is a surprise, so neither a quiet holiday nor a morning's rise is one.

import { median } from "../../math/statistics.ts";
import type { Points } from "../../series/chunk.ts";
import type { Normal } from "../normal/normal.ts";
import { project, surprisesOf } from "../normal/projection.ts";
import { agreed } from "../robust.ts";
import type { Scratch } from "../scratch.ts";
import { CHANGE } from "./parameters.ts";

interface Expectations {
  readonly byModel: Float64Array;
  readonly asBefore: Float64Array;
  /** The departures from both, in units of `spread`. */
  readonly surprises: Float64Array;
  readonly spread: Float64Array;
  /** The past, treated in the same way: each stretch less the median of the one before it. */
  readonly earlier: Float64Array;
}

/** `recent` begins with the last `before` points of the past. */
export function expectationsOf(normal: Normal, recent: Points, before: number, scratch: Scratch): Expectations {
  const projection = project(normal, recent.times);
  const [{ rhythm, isPositive }, byModel] = [normal, projection.expected];
  const usual = (of: (value: number, i: number) => number): number => median(recent.values.subarray(0, before).map(of));
  // A ratio to what is barely above its noise could be anything.
  const scales = rhythm && isPositive && usual((_, i) => byModel[i] / projection.spread[i]) > CHANGE.likely;
  // What goes on from the stretch before is the departure from the rhythm or, with no rhythm, the value itself.
  const carried = usual((value, i) => (scales ? value / (byModel[i] || 1) : rhythm ? value - byModel[i] : value));
  const asBefore = byModel.map((value) => (scales ? carried * value : rhythm ? carried + value : carried));

  const lately = scratch.median(normal.spread, normal.values.length - before);
  const spread = projection.spread.map((own) => (rhythm ? own : lately));
  const surprises = surprisesOf(normal, recent, projection).map(
    (own, i) => agreed(own * projection.spread[i], recent.values[i] - asBefore[i]) / spread[i],
  );
  const [past, unit] = rhythm ? [normal.surprises, 1] : [normal.values, lately];
  const earlier = scratch.take(past.length - before);
  for (let from = 0; from < earlier.length; from += before) {
    const level = scratch.median(past, from, from + before, 11);
    for (let i = from; i < from + before && i < earlier.length; i++) earlier[i] = (past[i + before] - level) / unit;
  }
  return { byModel, asBefore, surprises, spread, earlier };
}
