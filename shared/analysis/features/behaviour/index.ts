import { fromRows, type Matrix } from "../../../math/matrix.ts";
import { segmentMeans } from "../../../math/statistics.ts";
import { spreadOf } from "../../../math/vectors.ts";
import { type Clock, type Extractor, type FeatureKind, numberedNames } from "../kind.ts";
import { averageCells, type CellLayout, type Cycles, chooseCycles, layCells } from "./cells.ts";
import { completer, packPeers } from "./complete.ts";
import { type Component, decompose, WEEKEND_SHARE } from "./decompose.ts";
import { centre, countObserved, smoothnessOf, zeroGaps } from "./gaps.ts";
import { type Ramp, ramp } from "./ramp.ts";
import { sharingJudge } from "./sharing.ts";
import { type FleetScale, fitFleetScale, LEVEL_FEATURES, sizeWeight, writeLevel } from "./size.ts";

export interface BehaviourState {
  readonly scale: FleetScale;
  readonly cycles: Cycles;
  /** Of some sampled series, in multiples of the scale's `high`: to tell whether an outline is shared. */
  readonly outlines: Matrix;
  /** Likewise, to stand in for the time that a series lacks. */
  readonly peers: Matrix;
}

const KEPT = { candidates: 256, outlines: 128, peers: 48 };

/**
 * What people mean by "alike" in a fleet. Where a series has a real rhythm or outline, that decides, whatever its size.
 * Where it has none, its level and burstiness do. Distances have a meaning of their own: about 1.4 between unrelated
 * curves, and 0.35 between steady series of which one runs twice as high.
 *
 * It takes series in the data's units, with NaN in long gaps. Extracting fills those in.
 */
export const behaviour: FeatureKind<BehaviourState> = {
  fit({ series, clocks, step }) {
    const [scale, cycles] = [fitFleetScale(series.map(spreadOf)), chooseCycles(clocks[0], step)];
    const layoutOf = layoutCache(cycles);
    const fullestFirst = series
      .slice(0, KEPT.candidates)
      .map((values, i) => decompose(averageCells(values, layoutOf(clocks[i])), cycles, layoutOf(clocks[i])))
      .sort((a, b) => countObserved(b.outline) - countObserved(a.outline));
    const outlines = fullestFirst
      .slice(0, KEPT.outlines)
      .map(({ outline }) => outline.map((value) => value / scale.high));
    return {
      scale,
      cycles,
      outlines: fromRows(outlines),
      peers: packPeers(fullestFirst.slice(0, KEPT.peers), scale.high),
    };
  },
  names: ({ cycles: { day, weekends, week, year, outline } }) => [
    ...numberedNames(weekends ? "weekday" : "day", day),
    ...numberedNames("weekend", weekends ? day : 0),
    ...numberedNames("day_of_week", week, 1),
    ...numberedNames("month", year, 1),
    ...numberedNames("outline", outline),
    ...LEVEL_FEATURES,
  ],
  extractor,
};

/** Most series share one clock, so layouts are kept. */
function layoutCache(cycles: Cycles): (clock: Clock) => CellLayout {
  const layouts = new WeakMap<Clock, CellLayout>();
  return (clock) => {
    const layout = layouts.get(clock) ?? layCells(cycles, clock);
    layouts.set(clock, layout);
    return layout;
  };
}

/** The lag-1 autocorrelation at which an outline is real by itself. Slow noise and long bursts stay below it. */
const SMOOTH: Ramp = [0.9, 0.97];
/** Within a day or so, less will do for a swing that is this large against the level. */
const BOLD = { smoothness: [0.55, 0.8], swing: [0.15, 0.3] } satisfies Record<string, Ramp>;

/** A curve's swing, against that of the series' largest regular curve. */
const BESIDE_LARGEST: Ramp = [0.05, 0.2];

function extractor({ scale, cycles, outlines, peers }: BehaviourState): Extractor {
  const [layoutOf, sharingOf, complete] = [
    layoutCache(cycles),
    sharingJudge(outlines),
    completer(peers, scale.high, cycles),
  ];

  const [direction, halved] = [new Float64Array(cycles.outline), new Float64Array(cycles.outline >> 1)];

  const weightOf = ({ regularity, swing }: Component, mean: number): number =>
    regularity * sizeWeight(swing, mean, scale);

  function judgeOutline(curve: Float64Array, mean: number, hasRhythm: boolean): Component {
    const swing = centre(curve);
    zeroGaps(curve);
    if (swing === 0 || (!hasRhythm && sizeWeight(swing, mean, scale) === 0)) return { curve, swing, regularity: 0 };
    // At half the resolution, a broad outline shows through more noise.
    if (halved.length >= 24) segmentMeans(curve, halved);
    const smoothness = Math.max(smoothnessOf(curve), smoothnessOf(halved) || 0);
    const boldness = cycles.day > 0 ? 0 : ramp(swing / Math.abs(mean), BOLD.swing) * ramp(smoothness, BOLD.smoothness);
    const regularity = Math.max(boldness, ramp(smoothness, SMOOTH));
    if (regularity >= 1) return { curve, swing, regularity: 1 };
    const length = swing * Math.sqrt(curve.length);
    for (let i = 0; i < curve.length; i++) direction[i] = curve[i] / length;
    return { curve, swing, regularity: Math.max(regularity, sharingOf(direction)) };
  }

  return (series, out, clock) => {
    const layout = layoutOf(clock);
    const spread = spreadOf(series);
    const cells = averageCells(series, layout);
    if (spread.count < series.length) {
      if (countObserved(cells) < cells.length) complete(cells, layout);
      fillFromCells(series, cells, layout);
    }
    const parts = decompose(cells, cycles, layout);
    let weight = 0;
    for (const cycle of parts.cycles) weight = Math.max(weight, weightOf(cycle, spread.mean));
    const outline = judgeOutline(parts.outline, spread.mean, weight > 0);
    weight = Math.max(weight, weightOf(outline, spread.mean));
    const written = writeCurves([...parts.cycles, outline], weight, cycles.weekends, out);
    writeLevel(spread, scale, 1 - weight, out, written);
  };
}

/** Weekdays and weekends have as many slots, but not as many days. */
const [ON_WEEKDAYS, ON_WEEKENDS] = [2 * (1 - WEEKEND_SHARE), 2 * WEEKEND_SHARE].map(Math.sqrt);

/**
 * The curves share one weight, in a way that does not depend on the series' size. A larger curve gets more of it, but a
 * clear small one still counts. Returns how many values it wrote.
 */
function writeCurves(curves: readonly Component[], weight: number, hasWeekends: boolean, out: Float64Array): number {
  const largest = curves.reduce((most, { regularity, swing }) => Math.max(most, regularity * swing), 0);
  const shares = curves.map(
    ({ regularity, swing }) => regularity * Math.sqrt(swing) * ramp(swing / largest, BESIDE_LARGEST),
  );
  const total = Math.sqrt(shares.reduce((all, share) => all + share * share, 0));
  let at = 0;
  for (let i = 0; i < curves.length; i++) {
    const { curve, swing } = curves[i];
    const factor = shares[i] > 0 ? (weight * shares[i]) / total / swing / Math.sqrt(curve.length) : 0;
    for (let slot = 0; slot < curve.length; slot++) {
      const half = i > 0 || !hasWeekends ? 1 : 2 * slot < curve.length ? ON_WEEKDAYS : ON_WEEKENDS;
      out[at++] = factor * half * curve[slot];
    }
  }
  return at;
}

function fillFromCells(series: Float64Array, cells: Float64Array, { edges }: CellLayout): void {
  for (let cell = 0; cell < cells.length; cell++) {
    for (let i = edges[cell]; i < edges[cell + 1]; i++) if (Number.isNaN(series[i])) series[i] = cells[cell];
  }
}
