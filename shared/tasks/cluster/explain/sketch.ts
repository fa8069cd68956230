import { indices, median } from "../../../math/statistics.ts";
import type { GroupModel } from "../model.ts";
import type { Sketch } from "../result.ts";
import { medianShape } from "./describe/shape.ts";
import { BURST } from "./describe/texture.ts";
import type { FoundCluster } from "./findings.ts";
import { averagedTo } from "./observed.ts";
import { trackOf } from "./summary.ts";
import { timelineOf } from "./timeline.ts";

const LENGTH = 24;
/** A level is drawn against at least this share of a large value in the fleet, so that idle looks idle. */
const LEAST_TOP = 0.25;

/**
 * A cluster at a glance. Where its members share a shape, that fills the height. Otherwise it shows one member from zero
 * up, since a median of bursts at different times would be flat. The cluster must have members.
 */
export function sketchOf({ examined, profile }: FoundCluster, model: GroupModel, large = 0): Sketch {
  const { subject } = profile;
  const curves = examined.map(({ observed }) => trackOf(observed, 0, model.combined));
  const { kind } = timelineOf(model);
  const whole = kind === "day" || kind === "week" || kind === "year" ? kind : "all";
  if (subject) {
    const cycles = subject === "span" ? [] : examined.flatMap(({ habits }) => habits[0].cycles[subject]?.curve ?? []);
    const shape = medianShape(cycles.length > 0 ? cycles : curves).filter((value) => !Number.isNaN(value));
    const over = cycles.length === 0 ? whole : subject === "week" || subject === "year" ? subject : "day";
    return { over, heights: scaled(averagedTo(shape, Math.min(LENGTH, shape.length)), []) };
  }
  const tops = examined.map(({ habits }) => habits[0].max);
  const [typical] = indices(tops.length).sort(
    (a, b) => Math.abs(tops[a] - median(tops)) - Math.abs(tops[b] - median(tops)),
  );
  const { min, low, middle, high, max } = examined[typical].habits[0];
  const known = curves[typical].filter((value) => !Number.isNaN(value));
  const hasBursts = Math.max(max - middle, middle - min) > BURST * (high - low);
  const values = hasBursts ? extremesOf(known) : averagedTo(known, Math.min(LENGTH, known.length));
  return { over: whole, heights: scaled(values, [0, LEAST_TOP * large]) };
}

/** In each part, the value that is farthest from the curve's median. */
function extremesOf(known: Float32Array): Float32Array {
  const [middle, length] = [median(known), Math.min(LENGTH, known.length)];
  return new Float32Array(length).map((_, part) =>
    known
      .subarray(Math.round((part * known.length) / length), Math.round(((part + 1) * known.length) / length))
      .reduce((far, value) => (Math.abs(value - middle) > Math.abs(far - middle) ? value : far)),
  );
}

/** From 0 to 1, on a scale that also takes in `anchors`. A short curve is stretched to the usual length. */
function scaled(values: Float32Array, anchors: readonly number[]): number[] {
  const [low, high] = [Math.min(...values, ...anchors), Math.max(...values, ...anchors)];
  return indices(values.length > 0 ? LENGTH : 0).map((i) => {
    const value = values[Math.floor(((i + 0.5) * values.length) / LENGTH)];
    return Math.round((100 * (value - low)) / (high - low || 1)) / 100;
  });
}
