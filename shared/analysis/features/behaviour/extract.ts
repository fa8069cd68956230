// From a series to its curves, each with a weight. An `Edition` says how they are estimated, and how written.

import type { Matrix } from "../../../math/matrix.ts";
import { segmentMeans } from "../../../math/statistics.ts";
import { countObserved, type Spread, spreadOf } from "../../../math/vectors.ts";
import type { Walls } from "../kind.ts";
import { OUTLINE, ramp, SWING } from "../parameters.ts";
import { averageCells, type CellLayout, type Cycles, layoutFinder } from "./cells.ts";
import { completer } from "./complete.ts";
import type { Component, Decomposition } from "./decompose.ts";
import { centre, smoothnessOf, zeroGaps } from "./gaps.ts";
import { type SharingRule, sharingJudge } from "./sharing.ts";
import type { FleetScale } from "./size.ts";

export interface BehaviourState {
  /** Where its rhythms come from: the model of what is normal or, in format 2, a classical decomposition. */
  readonly rhythms: "normal" | "classical";
  /** From 0, where few series have a shape and sizes tell them apart, to 1, where most have one and sizes do not count. */
  readonly shapeliness: number;
  readonly scale: FleetScale;
  readonly cycles: Cycles;
  /** Of some sampled series, in multiples of the scale's `high`: to tell whether an outline is shared. */
  readonly outlines: Matrix;
  /** Likewise, to stand in for the time that a series lacks. */
  readonly peers: Matrix;
}

/** What was found in one series. */
export interface Reading {
  readonly spread: Spread;
  /** The cycles, and then the outline. */
  readonly curves: readonly Component[];
  /** From 0 to 1: how much of a shape it has. */
  readonly weight: number;
  /** What the cycles leave of each cell. */
  readonly rest: Float64Array;
  readonly layout: CellLayout;
}

export interface Edition {
  decompose(cells: Float64Array, layout: CellLayout): Decomposition;
  /** From 0 to 1: how much a curve's swing matters in a series with this mean. */
  matters(swing: number, mean: number, repeats: boolean): number;
  /** When an outline counts as shared, for a series with a rhythm or without one. */
  sharing(hasRhythm: boolean): SharingRule;
  write(reading: Reading, out: Float64Array): void;
}

/** The function fills the series' NaNs. */
export function reader(state: BehaviourState, edition: Edition): (series: Float64Array, walls: Walls) => Reading {
  const { scale, cycles } = state;
  const layoutOf = layoutFinder(cycles);
  let sharingOf: ReturnType<typeof sharingJudge> | undefined;
  const complete = completer(state.peers, scale.high, edition.decompose);
  const [direction, halved] = [new Float64Array(cycles.outline), new Float64Array(cycles.outline >> 1)];

  function judgeOutline(curve: Float64Array, mean: number, hasRhythm: boolean, negligible: number): Component {
    const swing = centre(curve);
    zeroGaps(curve);
    if (swing === 0 || swing < negligible || (!hasRhythm && edition.matters(swing, mean, false) === 0))
      return { curve, swing, regularity: 0 };
    // At half the resolution, a broad outline shows through more noise.
    if (halved.length >= 24) segmentMeans(curve, halved);
    const smoothness = Math.max(smoothnessOf(curve), smoothnessOf(halved) || 0);
    const { bold, smooth } = OUTLINE;
    const boldness = cycles.day > 0 ? 0 : ramp(swing / Math.abs(mean), bold.swing) * ramp(smoothness, bold.smoothness);
    const regularity = Math.max(boldness, ramp(smoothness, smooth));
    if (regularity >= 1) return { curve, swing, regularity: 1 };
    sharingOf ??= sharingJudge(state.outlines);
    const length = swing * Math.sqrt(curve.length);
    for (let i = 0; i < curve.length; i++) direction[i] = curve[i] / length;
    return { curve, swing, regularity: Math.max(regularity, sharingOf(direction, edition.sharing(hasRhythm))) };
  }

  return (series, walls) => {
    const layout = layoutOf(walls);
    const spread = spreadOf(series);
    const cells = averageCells(series, layout);
    if (spread.count < series.length) {
      if (countObserved(cells) < cells.length) complete(cells, layout);
      fillFromCells(series, cells, layout);
    }
    const parts = edition.decompose(cells, layout);
    let weight = 0;
    for (const cycle of parts.cycles)
      weight = Math.max(weight, cycle.regularity * edition.matters(cycle.swing, spread.mean, true));
    // An outline that is tiny beside a full rhythm gets no share of the weight, whatever it is like.
    const largest = Math.max(0, ...parts.cycles.map(({ regularity, swing }) => regularity * swing));
    const negligible = weight < 1 ? 0 : SWING.besideLargest[0] * largest;
    const outline = judgeOutline(parts.outline, spread.mean, weight > 0, negligible);
    weight = Math.max(weight, outline.regularity * edition.matters(outline.swing, spread.mean, false));
    return { spread, curves: [...parts.cycles, outline], weight, rest: cells, layout };
  };
}

/**
 * The curves share one weight, in a way that does not depend on the series' size. A larger curve gets more of it, but a
 * clear small one still counts. `weekend` is the share of that half of the first curve. Returns how many values it wrote.
 */
export function writeCurves(
  { curves, weight }: Pick<Reading, "curves" | "weight">,
  weekend: number | undefined,
  out: Float64Array,
): number {
  const largest = curves.reduce((most, { regularity, swing }) => Math.max(most, regularity * swing), 0);
  const shares = curves.map(
    ({ regularity, swing }) => regularity * Math.sqrt(swing) * ramp(swing / largest, SWING.besideLargest),
  );
  const total = Math.sqrt(shares.reduce((all, share) => all + share * share, 0));
  let at = 0;
  for (let i = 0; i < curves.length; i++) {
    const { curve, swing } = curves[i];
    const factor = shares[i] > 0 ? (weight * shares[i]) / total / swing / Math.sqrt(curve.length) : 0;
    const share = i === 0 && weekend !== undefined ? weekend : 0.5;
    const [early, late] = [factor * Math.sqrt(2 * (1 - share)), factor * Math.sqrt(2 * share)];
    for (let slot = 0; slot < curve.length; slot++) out[at++] = (2 * slot < curve.length ? early : late) * curve[slot];
  }
  return at;
}

function fillFromCells(series: Float64Array, cells: Float64Array, { edges }: CellLayout): void {
  for (let cell = 0; cell < cells.length; cell++) {
    for (let i = edges[cell]; i < edges[cell + 1]; i++) if (Number.isNaN(series[i])) series[i] = cells[cell];
  }
}
