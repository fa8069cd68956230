// A chart is plain data. It goes into an attribute of its frame, and the client draws it when it comes into sight.

import { type Packed, packTimes, packValues } from "../../math/packing.ts";
import { quantile } from "../../math/statistics.ts";
import { extremePlaces } from "../../math/thinning.ts";
import type { Tone } from "./tones.ts";

type Values = ArrayLike<number>;

export interface Axis {
  /** From what is drawn, if not given. A vertical axis then starts at zero, unless that would flatten the lines. */
  readonly low?: number;
  readonly high?: number;
  /** Makes it an axis of instants, labelled by this zone's clock. */
  readonly timezone?: string;
  /** Where each place stands for a stretch of time: its length. */
  readonly width?: number;
  /** As `measureOf` gives it. */
  readonly unit?: string;
  /** Written above a vertical axis. */
  readonly title?: string;
  /** Whether ticks fall on whole numbers only. */
  readonly whole?: boolean;
  /** In place of round numbers or times. */
  readonly ticks?: readonly (readonly [at: number, label: string])[];
}

export interface Stroke {
  readonly tone?: Tone;
  readonly weight?: "faint" | "thin" | "dashed";
}

/** It breaks at NaN and, on an axis of instants, where points are missing. */
export interface Line<V = Values> extends Stroke {
  /** For the tooltip, which leaves out a line without one. */
  readonly name?: string;
  readonly values: V;
}

/** With the weight `thin`, it is solid and in front: the least and greatest value of a series at each place. */
export interface Band<V = Values> extends Stroke {
  readonly name?: string;
  readonly low: V;
  readonly high: V;
}

export interface Mark extends Stroke {
  readonly shape: "dot" | "rule" | "box" | "span";
  readonly at: readonly number[];
  readonly tip?: string;
  readonly href?: string;
}

type Look = Omit<Mark, "shape" | "at">;

export const dot = (x: number, y: number, look?: Look): Mark => ({ shape: "dot", at: [x, y], ...look });
/** A straight line: x and y of one end, then of the other. */
export const rule = (ends: readonly number[], look?: Look): Mark => ({ shape: "rule", at: ends, ...look });
/** Rectangles, each as x and y of one corner, then of the opposite one. */
export const boxes = (all: readonly number[][], look?: Look): Mark => ({ shape: "box", at: all.flat(), ...look });
/** A stretch of the horizontal axis, shaded over the whole height. */
export const span = (from: number, to: number, look?: Look): Mark => ({ shape: "span", at: [from, to], ...look });

export interface Chart<V = Values> {
  /** What it shows, for those who cannot see it. */
  readonly label: string;
  readonly x: Axis;
  readonly y?: Axis;
  readonly size?: "axis" | "strip" | "short" | "tall";
  /** Rising. Lines and bands have a value for each. There may be any number: each pixel's extremes are kept. */
  readonly xs?: V;
  /** The tooltip's first line for each of `xs`, where that is not its time or number. */
  readonly places?: readonly string[];
  /** The last lies on top. */
  readonly lines?: readonly Line<V>[];
  readonly bands?: readonly Band<V>[];
  readonly marks?: readonly Mark[];
}

export type PackedChart = Chart<Packed>;

/** About the pixels across a chart in a card. */
const STRETCHES = 400;
/** A pause of more than this many usual steps is a gap. */
const GAP_STEPS = 3.5;

/** The same chart with each line's and band's values converted. */
export function withValues<A, B>(chart: Chart<A>, xs: B, convert: (values: A) => B): Chart<B> & { readonly xs: B } {
  return {
    ...chart,
    xs,
    lines: chart.lines?.map((line) => ({ ...line, values: convert(line.values) })),
    bands: chart.bands?.map((band) => ({ ...band, low: convert(band.low), high: convert(band.high) })),
  };
}

export function packChart(chart: Chart): PackedChart {
  const { xs = [], lines = [], bands = [], places } = chart;
  const curves = [...lines.map(({ values }) => values), ...bands.flatMap(({ low, high }) => [low, high])];
  const kept = extremePlaces(xs, curves, places ? xs.length : STRETCHES);
  const pick = (values: Values): number[] => kept.map((place) => values[place]);
  return withValues(chart, packTimes(pick(xs)), (values) => packValues(pick(values)));
}

/** The longest time that a line may cross without a point. */
export function longestStep(xs: Float64Array): number {
  const steps = xs.slice(1).map((x, i) => x - xs[i]);
  return Math.max(GAP_STEPS * quantile(steps, 0.75), (xs[xs.length - 1] - xs[0]) / STRETCHES);
}
