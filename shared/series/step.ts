import { DAY, HOUR, MINUTE, MONTH, parseDuration, SECOND } from "../core/duration.ts";
import type { Settings } from "../core/settings/index.ts";
import { median } from "../math/statistics.ts";
import type { Chunk } from "./chunk.ts";

const ROUND_STEPS = [
  ...[SECOND, MINUTE].flatMap((unit) => [1, 2, 5, 10, 15, 20, 30].map((count) => count * unit)),
  ...[1, 2, 3, 4, 6, 12, 24, 168].map((count) => count * HOUR),
  ...[1, 3, 12].map((count) => count * MONTH),
];

export const givenStep = ({ step }: Settings): number | undefined =>
  step === undefined ? undefined : parseDuration(step);

const SAMPLED_GAPS = 63;

/** Some of the times between neighbouring points, from all along the track. */
function sampleGaps(times: Float64Array): Float64Array {
  const gaps = new Float64Array(Math.max(0, Math.min(times.length - 1, SAMPLED_GAPS)));
  for (let i = 0; i < gaps.length; i++) {
    const at = Math.floor((i * (times.length - 1)) / gaps.length);
    gaps[i] = times[at + 1] - times[at];
  }
  return gaps;
}

/** The usual length that a measured one is near, if any. Any run of months is within two days of its mean length, but for February alone. */
function roundStepNear(length: number): number | undefined {
  const months = Math.round(length / MONTH);
  if (months > 0 && Math.abs(length - months * MONTH) < 2 * DAY) return months * MONTH;
  return ROUND_STEPS.find((round) => Math.abs(length / round - 1) < 0.05);
}

/** A measured time between points as the step that was meant: 59.7 seconds is a minute, and 61 days two months. */
export function nominalStep(length: number): number {
  return roundStepNear(length) ?? length;
}

/** The usual time between one track's points, if it has two different times. */
export function stepOf(times: Float64Array, dated: boolean): { length: number; isRound: boolean } | undefined {
  const usual = usualGap(times);
  const round = dated ? roundStepNear(usual) : undefined;
  return usual > 0 ? { length: round ?? usual, isRound: round !== undefined } : undefined;
}

function usualGap(times: Float64Array): number {
  return isEven(times) ? times[1] - times[0] : median(sampleGaps(times).filter((gap) => gap > 0));
}

/** Most tracks are evenly spaced throughout, which their ends show. */
function isEven(times: Float64Array): boolean {
  const last = times.length - 1;
  const mean = (times[last] - times[0]) / last;
  return times[1] - times[0] === mean && times[last] - times[last - 1] === mean;
}

/** Whether most of a track's points are about equally far apart. */
export function isRegular(times: Float64Array): boolean {
  if (isEven(times)) return true;
  const gaps = sampleGaps(times).filter((gap) => gap > 0);
  const usual = median(gaps);
  return gaps.filter((gap) => Math.abs(gap / usual - 1) <= 0.1).length >= 0.7 * gaps.length;
}

const clocksOf = (sample: readonly Chunk[]): Float64Array[] =>
  sample.flatMap(({ tracks }) => tracks.map(({ times }) => times)).filter(({ length }) => length > 1);

/** The 75th percentile of the chunks' sampling intervals, so that slower reporters still cover the grid. */
export function usualStep(sample: readonly Chunk[], dated: boolean): number {
  const cadences = clocksOf(sample).map(usualGap);
  if (cadences.length === 0) return dated ? DAY : 1;
  const step = cadences.sort((a, b) => a - b)[Math.floor(0.75 * (cadences.length - 1))];
  return dated ? nominalStep(step) : step;
}

/**
 * The step for series that have a point only where something happened, so that their spacing says little. It is the
 * unit that their times are written in, as days for daily sales. Where times are exact, it is long enough to hold a
 * few events that are to be added up, or else short enough to show most states.
 */
export function stepOfEvents(sample: readonly Chunk[], addsUp: boolean): number {
  const clocks = clocksOf(sample);
  if (clocks.every(isRegular)) return usualStep(sample, true);
  const gaps = Float64Array.from(clocks.flatMap((times) => [...sampleGaps(times)]));
  const typical = median(gaps);
  // Clocks change by an hour, and months by days.
  const isMultiple = (gap: number, step: number): boolean =>
    gap > step / 2 && Math.abs(gap - Math.round(gap / step) * step) <= (step >= MONTH ? 3 * DAY : step / 24);
  const unit = ROUND_STEPS.findLast(
    (step) => step > typical / 30 && gaps.filter((gap) => isMultiple(gap, step)).length >= 0.95 * gaps.length,
  );
  if (unit && (unit >= HOUR || unit > typical / 2)) return unit;
  if (addsUp) return ROUND_STEPS.find((step) => step >= 4 * typical) ?? typical;
  return ROUND_STEPS.findLast((step) => step <= typical / 4) ?? typical;
}
