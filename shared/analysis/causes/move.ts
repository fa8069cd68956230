// How a series moved after a moment: how far, how surely, and whether that matters.

import { squaredDistance } from "../../math/matrix.ts";
import { firstAtLeast, sum } from "../../math/statistics.ts";
import { rangeOf } from "../../math/vectors.ts";
import type { Points } from "../../series/chunk.ts";
import type { Normal } from "../normal/normal.ts";
import type { Scratch } from "../scratch.ts";
import { expectationsOf } from "./expectations.ts";
import { CHANGE, MATERIAL } from "./parameters.ts";
import { deviationsByLength, type Stretch, strangestStretch, widened } from "./stretch.ts";

export interface Difference {
  /** Means over the stretch that changed, or else over all that came after. NaN with no past, and in a silence. */
  readonly expected: number;
  readonly observed: number;
  /** When the change began, which may be before the moment, and the time of its last point. */
  readonly start: number;
  readonly end: number;
  /** The usual time between its points. */
  readonly step: number;
  /** In deviations of a mean of that many points: how hard it is to put down to chance. */
  readonly certainty: number;
  /** Its peak, in units of the series' own noise, range and level. */
  readonly size: number;
  /** A new series has no past. Each of the last three is more than the one before. */
  readonly verdict: "new" | "unchanged" | "likely" | "certain" | "material";
  /** Why a certain change is not material. */
  readonly excuse?: "began earlier" | "brief" | "small or fading" | "short past";
}

/** A series from the stretch before the moment on. */
export interface Course extends Points {
  readonly expected: Float64Array;
}

export type Compared = Difference & { readonly course: Course };

export const hasChanged = ({ verdict }: Difference): boolean => verdict !== "new" && verdict !== "unchanged";

export const meanOf = (values: Float64Array, { from, to }: Stretch): number =>
  sum(values.subarray(from, to)) / (to - from);

type Judged = Stretch & Pick<Difference, "verdict" | "excuse" | "certainty"> & { readonly height: number };

/** `recent` has the last `first` points of the past, and all that came after. `near` is in points. */
export function moveOf(normal: Normal, recent: Points, first: number, near: number, scratch: Scratch): Compared {
  const [{ times, values }, { step }] = [recent, normal.clock];
  const { byModel, asBefore, surprises, spread, earlier } = expectationsOf(normal, recent, first, scratch);
  const deviations = deviationsByLength(earlier, values.length - first, scratch);
  const after = { from: first, to: values.length };
  const { min: low, max: high } = rangeOf(normal.values);
  const base = baseOf(meanOf(byModel, after), high);

  const judge = (scanned: Float64Array): Judged => {
    const { height, ...core } = strangestStretch(scanned, { first, near, deviations }, scratch);
    const { from, to } = widened(scanned, core, height);
    const certainty = core.certainty * (to - from === 1 ? CHANGE.lone : 1);
    const unit = meanOf(spread, { from, to });
    const own = baseOf(Math.max(...[byModel, asBefore].map((curve) => Math.abs(meanOf(curve, { from, to })))), high);
    const found = { from, to, certainty, height };
    if (certainty < CHANGE.likely || Math.abs(height) * unit <= CHANGE.slight * own)
      return { ...found, verdict: "unchanged" };
    if (certainty < CHANGE.certain) return { ...found, verdict: "likely" };

    const [level, isOngoing] = [meanOf(values, found), to === values.length];
    // What has only just begun may be a blip, if the past had any as large.
    const isUnprecedented = to - from >= MATERIAL.leastPoints && (level < low || level > high);
    const lasts = times[to - 1] - times[from] >= MATERIAL.brief || (isOngoing && (from <= first || isUnprecedented));
    const doubt = (MATERIAL.margin * Math.abs(height)) / core.certainty;
    const excused = (excuse: Difference["excuse"]): Judged => ({ ...found, verdict: "certain", excuse });
    if (times[from] < times[first - 1] - MATERIAL.brief) return excused("began earlier");
    if (!lasts) return excused("brief");
    if ((sustained(surprises, found, scratch) - doubt) * unit <= MATERIAL.share * own)
      return excused("small or fading");
    // It has not shown how far the series wanders in so long a time.
    if (certainty < CHANGE.certain * Math.sqrt((values.length - first) / first)) return excused("short past");
    return { ...found, verdict: "material" };
  };
  /** The surprise of one point that is certain, and at least this share of the expected value. */
  const beyondNoise = (share: number): number =>
    Math.max(CHANGE.certain * deviations[0], (share * base) / meanOf(spread, after));
  let found = judge(surprises);
  if (found.verdict === "certain") {
    // A burst, as of a restart, must not hide what is smaller and lasts.
    const most = beyondNoise(MATERIAL.share);
    const lasting = judge(surprises.map((surprise) => Math.max(-most, Math.min(most, surprise))));
    if (lasting.verdict === "material") found = lasting;
  }

  const { verdict, excuse, certainty, height } = found;
  const stretch = verdict === "unchanged" ? after : found;
  const observed = meanOf(values, stretch);
  const missBy = (curve: Float64Array): number => Math.abs(observed - meanOf(curve, stretch));
  const expected = missBy(asBefore) < missBy(byModel) ? asBefore : byModel;
  let peak = 0;
  for (let i = first; i < stretch.to; i++) peak = Math.max(peak, Math.abs(values[i] - expected[i]));
  // Spikes of the past count in full, so one more of them is small.
  const noise = Math.sqrt(squaredDistance(normal.values, normal.expected) / normal.values.length);
  const size = peak && peak / (noise + CHANGE.slight * (high - low + base) || peak / CHANGE.unscaled);
  // A change that builds up began when it left the noise, well before it reached half its height.
  const visible = Math.min(1, beyondNoise(2 * CHANGE.slight) / Math.abs(height));
  // In a series with long gaps, the point before may be of another day.
  const since = Math.max(
    widened(surprises, found, visible * height).from,
    firstAtLeast(times, times[first] - 2 * first * step),
  );
  const [start, end, usual] = [times[since], times[found.to - 1], meanOf(expected, stretch)];
  const course = { times, values, expected };
  return { expected: usual, observed, start, end, step, certainty, size, verdict, excuse, course };
}

/** What a change is a share of: the expected value or, for a rate of success, the most failures that it can have. */
function baseOf(expected: number, highest: number): number {
  const full = [1, 100].find((top) => expected >= CHANGE.nearlyFull * top && highest <= top);
  return full ? (1 - CHANGE.nearlyFull) * full : Math.abs(expected);
}

/** The size that the surprises keep up through the stretch's later thirds, and less if they are steadily fading. */
function sustained(surprises: Float64Array, { from, to }: Stretch, scratch: Scratch): number {
  const edge = (third: number): number => from + Math.floor((third * (to - from)) / 3);
  const [early, middle, late] = [0, 1, 2].map((i) =>
    Math.abs(scratch.median(surprises, edge(i), Math.max(edge(i) + 1, edge(i + 1)))),
  );
  return Math.min(middle, late - MATERIAL.ahead * Math.max(0, Math.min(early - middle, middle - late)));
}
