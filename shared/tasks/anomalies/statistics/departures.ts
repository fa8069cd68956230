// From peaks of the residuals to spikes, dips and shifts, each with a start and an end.

import { DAY, HOUR, MINUTE, WEEK } from "../../../core/duration.ts";
import { raised } from "../../../math/power.ts";
import { firstAtLeast } from "../../../math/statistics.ts";
import { rangeOf } from "../../../math/vectors.ts";
import { type Anomaly, evidenceOf, NEARBY_CYCLES, scoreOf } from "./anomaly.ts";
import { medianOfThree, roughMedian } from "./arrays.ts";
import type { Clock } from "./clock.ts";
import { type Expectation, expectedHad } from "./expectation.ts";
import type { WindowPeak } from "./windows.ts";

/** A series, and what it should have been. */
export interface Judged extends Clock, Expectation {
  readonly values: Float64Array;
  /** The robust standard deviation of its residuals. */
  readonly deviation: number;
}

/** The points of one event. */
interface Stretch {
  readonly peak: WindowPeak;
  readonly first: number;
  readonly last: number;
  /** The point that shows it best. */
  readonly typical: number;
  /** Its last point before the level has caught up with it. After that, a shift can hold events of its own. */
  readonly lastFresh: number;
  /** The greatest of the peaks at its start. */
  ratio: number;
  deviations: number;
}

/** A stretch's start, and the most that a sudden move lasts. */
const ONSET_POINTS = 12;
/** Where peaks overlap, the highest sets the stretch. This many deviations rank with a ratio of 1. */
const DEVIATIONS_A_RATIO = 8;
/** Wide windows already favour long events, so the length itself adds little: a quarter, at 100 points. */
const LENGTH_WEIGHT = 0.05;

/** At most `most`, of the highest peaks. */
export function findDepartures(series: Judged, peaks: WindowPeak[], most: number): Anomaly[] {
  const priority = ({ ratio, deviations }: WindowPeak): number => Math.max(ratio, deviations / DEVIATIONS_A_RATIO);
  const stretches: Stretch[] = [];
  for (const peak of peaks.sort((a, b) => priority(b) - priority(a))) {
    if (stretches.length >= most) break;
    const middle = peak.at + (peak.width >> 1);
    const holder = stretches.find((stretch) => isNear(stretch, middle, middle));
    if (holder) {
      if (middle > holder.first + peak.width + ONSET_POINTS) continue;
      holder.deviations = Math.max(holder.deviations, peak.deviations);
      if (peak.sign === holder.peak.sign) holder.ratio = Math.max(holder.ratio, peak.ratio);
      continue;
    }
    const stretch = stretchOf(series, peak);
    if (!stretches.some((other) => isNear(other, stretch.first, stretch.lastFresh) || isReturn(stretch, other))) {
      stretches.push(stretch);
    }
  }
  // What is there from the first point on has no past to depart from.
  const departures = stretches.filter(({ first }) => first > 0);
  if (departures.length === 0) return [];
  const { values } = series;
  const median = roughMedian(values, 0, values.length, values.length < 500 ? 15 : 63);
  return departures.map((stretch) => anomalyOf(series, stretch, median));
}

function isNear({ first, lastFresh }: Stretch, from: number, to: number): boolean {
  const margin = 3 + (lastFresh - first + 1) / 4;
  return from <= lastFresh + margin && to >= first - margin;
}

/** The end of a shift looks like a shift the other way. */
function isReturn({ peak, first }: Stretch, shift: Stretch): boolean {
  return peak.sign !== shift.peak.sign && Math.abs(first - shift.last) <= 3 + peak.width;
}

/** Grows a peak both ways, over the points that mostly keep half of its height, or are 8 deviations out. */
function stretchOf(series: Judged, peak: WindowPeak): Stretch {
  const { times, step, values, residuals, noise, memory, season, deviation } = series;
  const { at, width, sign, height, movedFrom } = peak;
  const isSudden = movedFrom !== undefined;

  const middle = at + (width >> 1);
  let typical = at;
  for (let i = at + 1; i < at + width; i++) {
    const isNearer = sign * residuals[typical] < height || Math.abs(i - middle) < Math.abs(typical - middle);
    if (sign * residuals[i] >= height && isNearer) typical = i;
  }
  // A fault that scales the series is smaller in its quiet hours.
  const sizeAt = (i: number): number => expectedHad(series, typical, i) / (noise?.[i] ?? 1);
  const size = season && !isSudden ? sizeAt(typical) : 0;
  const vote = (residual: number, i: number): number => {
    const bar = size > 0 ? medianOfThree(4 * deviation, (height * sizeAt(i)) / size / 2, height / 2) : height / 2;
    return medianOfThree(
      -1,
      1,
      (sign * (residual - (movedFrom ?? 0))) / Math.min(bar, height / 2, isSudden ? bar : 8 * deviation) - 1,
    );
  };
  // Nothing says that an event lasted through a long gap.
  const followsGap = (i: number): boolean => times[i] - times[i - 1] > Math.max(6 * step, 4 * DAY);
  const voteEarlier = (i: number): number => (followsGap(i + 1) ? Number.NEGATIVE_INFINITY : vote(residuals[i], i));
  const first = isSudden ? at : farthest(voteEarlier, typical, -1, width + 2, memory);
  // The level follows a lasting shift, so the end is found against the level at the start.
  const voteLater = (i: number): number =>
    followsGap(i) ? Number.NEGATIVE_INFINITY : vote((values[i] - expectedHad(series, first, i)) / (noise?.[i] ?? 1), i);
  const limit = isSudden ? Math.min(values.length, at + ONSET_POINTS) : values.length;
  const last = farthest(voteLater, typical, limit, width + 2 + typical - first, memory);
  return {
    peak,
    first,
    last,
    typical,
    lastFresh: Math.min(last, first + memory),
    ratio: peak.ratio,
    deviations: peak.deviations,
  };
}

/**
 * Going from `from` towards `limit`, the point up to which the votes have their greatest sum. It gives up after `patience`
 * points without a gain, and as many more as it has come, up to `memory`: a series that is back for so long has recovered.
 */
function farthest(
  vote: (point: number) => number,
  from: number,
  limit: number,
  patience: number,
  memory: number,
): number {
  const direction = Math.sign(limit - from);
  let total = 0;
  let best = 0;
  let found = from;
  for (
    let i = from + direction;
    i !== limit && Math.abs(i - found) <= patience + Math.min(memory, Math.abs(found - from));
    i += direction
  ) {
    total += vote(i);
    if (total <= best) continue;
    best = total;
    found = i;
  }
  return found;
}

/** How far the values themselves go, over the farthest that they had gone before: from a half to 2. */
function noveltyOf(values: Float64Array, { peak: { sign }, first, lastFresh }: Stretch, median: number): number {
  if (first < 0.1 * values.length) return 1;
  let reached = 0;
  for (let i = first; i <= lastFresh; i++) reached = Math.max(reached, sign * (values[i] - median));
  const { min, max } = rangeOf(values.subarray(0, Math.max(0, first - 2)));
  const before = Math.max(0, sign > 0 ? max - median : median - min);
  return Math.max(0.5, Math.min(2, reached / before || 0));
}

/**
 * A series may be too short for its profile to have learnt a weekly or a nightly job. If the like happened exactly a week
 * or a day apart, this is how many times larger the event was than that.
 */
function overItsTwin({ times, step, residuals, season }: Judged, { peak, first, last }: Stretch): number {
  const length = last - first + 1;
  let ratio = Number.POSITIVE_INFINITY;
  const duration = times[last] - times[first] + step;
  if (duration < 10 * MINUTE || duration > 2 * Math.max(DAY, step) || times[times.length - 1] - times[0] > 5 * WEEK)
    return ratio;
  if (times[times.length - 1] - times[0] + step < DAY) return ratio;
  for (const lag of season || step >= DAY ? [WEEK, -WEEK] : [DAY, -DAY, WEEK, -WEEK]) {
    const twin = firstAtLeast(times, times[first] + lag - step / 2);
    if (twin + length > times.length || Math.abs(times[twin] - times[first] - lag) > step) continue;
    const [own, other] = [first, twin].map((from) => peak.sign * roughMedian(residuals, from, from + length));
    if (own > peak.height / 4 && other > own / 2) ratio = Math.min(ratio, own / other);
  }
  return ratio;
}

/** Whether a short event comes at about this time on several nearby days, as a job does whose start varies. */
function isDailyRoutine(series: Judged, { peak: { sign }, first, last, typical }: Stretch): boolean {
  const { times, values, step } = series;
  if (step > HOUR || times[last] - times[first] > 2 * HOUR) return false;
  // In less than a day and a half, it cannot come twice more.
  if (times[times.length - 1] - times[0] < 1.5 * DAY) return false;
  const bar = 0.3 * expectedHad(series, first, typical) + 0.7 * values[typical];
  // Every job is low just before and after it, so a dip must recur at the very same time.
  const slack = sign > 0 ? 45 * MINUTE : step / 2;
  const repeats = NEARBY_CYCLES.filter((days) => {
    const time = times[typical] + days * DAY;
    return values
      .subarray(firstAtLeast(times, time - slack), firstAtLeast(times, time + slack))
      .some((value) => sign * (value - bar) > 0);
  });
  return repeats.length >= 2;
}

/** In deviations: the sum of one or two residuals, or the greatest of more if it is most of their sum. */
function blipOf({ residuals, deviation }: Judged, { peak, first, last }: Stretch): number {
  let greatest = 0;
  let total = 0;
  for (let i = first; i <= last; i++) {
    greatest = Math.max(greatest, peak.sign * residuals[i]);
    total += peak.sign * residuals[i];
  }
  if (last - first < 2) return total / deviation;
  return greatest > 0.6 * total ? greatest / deviation : 0;
}

const LEAST_SHIFT_POINTS = 6;

function anomalyOf(series: Judged, stretch: Stretch, median: number): Anomaly {
  const { times, values, step } = series;
  const { peak, first, last, typical, deviations } = stretch;
  const length = last - first + 1;
  const ratio = stretch.ratio * Math.sqrt(noveltyOf(values, stretch, median)) * raised(length, LENGTH_WEIGHT);
  const overTwin = overItsTwin(series, stretch);
  const score = scoreOf(Math.min(ratio, overTwin, ratio > 1 && isDailyRoutine(series, stretch) ? 1 : ratio));
  const ongoing = last === values.length - 1;
  const isShift = length >= LEAST_SHIFT_POINTS && (ongoing || times[last] - times[first] + step >= DAY);
  const [up, down] = isShift ? (["shift_up", "shift_down"] as const) : (["spike", "dip"] as const);
  return {
    start: times[first],
    end: times[last],
    step,
    kind: peak.sign > 0 ? up : down,
    observed: values[typical],
    expected: expectedHad(series, first, typical) + (peak.movedFrom ?? 0) * (series.noise?.[typical] ?? 1),
    score,
    evidence: evidenceOf(score, deviations * Math.max(0, 1 - 1 / overTwin)),
    ongoing,
    blip: blipOf(series, stretch),
  };
}
