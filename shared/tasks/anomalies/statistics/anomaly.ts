import { raised } from "../../../math/power.ts";
import type { AnomalyKind } from "../result.ts";
import { DEFAULT_MIN_SCORE } from "../settings.ts";

/** The days, or weeks, on which to look for the same again. They take in like days on both sides of a weekend. */
export const NEARBY_CYCLES = [-7, -3, -2, -1, 1, 2, 3, 7];

/** In deviations: the least that a peak is measured against. */
export const NOISE_CEILING = 4;

/** A candidate for the list, as its own series shows it. Times are milliseconds since 1970. */
export interface Anomaly {
  readonly start: number;
  readonly end: number;
  /** The usual time between the series' points. */
  readonly step: number;
  readonly kind: AnomalyKind;
  readonly observed: number;
  readonly expected: number;
  /** What it scores alone. */
  readonly score: number;
  /** What it adds to the score of others that start with it. */
  readonly evidence: number;
  /** Whether it lasts to the end of the input. */
  readonly ongoing: boolean;
  /** If it is little more than a point or two, how many robust standard deviations out that lies; otherwise 0. */
  readonly blip: number;
}

/** The ratio that reaches the default threshold, and how the score grows beyond it. */
const LISTED_RATIO = 1.5;
const GROWTH = 0.3;
/** So five series at 10 deviations each reach the default threshold together, or forty at 3.5. */
const DEVIATIONS_A_POINT = 4.4;

/**
 * From how many times larger an event is than what its series usually does. Above the default threshold the score grows
 * slowly, so that an enormous blip in one series does not outrank a fault in many.
 */
export function scoreOf(ratio: number): number {
  return DEFAULT_MIN_SCORE * (ratio <= LISTED_RATIO ? ratio / LISTED_RATIO : raised(ratio / LISTED_RATIO, GROWTH));
}

/** The inverse of `scoreOf`. */
export function ratioOf(score: number): number {
  return (
    LISTED_RATIO *
    (score <= DEFAULT_MIN_SCORE ? score / DEFAULT_MIN_SCORE : raised(score / DEFAULT_MIN_SCORE, 1 / GROWTH))
  );
}

/**
 * Beside others, an event counts by its plain size in standard deviations, since what is no news in one series is news
 * in many at once. A long event inflates that deviation, so a score above the threshold counts too.
 */
export function evidenceOf(score: number, deviations: number): number {
  return Math.max(deviations / DEVIATIONS_A_POINT, 2 * (score - DEFAULT_MIN_SCORE));
}

/** Among so many series, normal noise reaches this many deviations somewhere at every step, so less is no evidence. */
export function leastDeviationsAmong(series: number): number {
  return Math.max(2.5, Math.sqrt(2 * Math.log(Math.max(1, series / 2))));
}

const DIRECTIONS = { spike: 1, shift_up: 1, dip: -1, shift_down: -1, silent: 0, stuck: 0 };

/** 1 for more than expected, -1 for less, and 0 for a series that is silent or stuck. */
export function directionOf(kind: AnomalyKind): number {
  return DIRECTIONS[kind];
}
