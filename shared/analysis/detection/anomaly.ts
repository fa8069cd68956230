import { SCORE } from "./parameters.ts";

const DIRECTIONS = {
  spike: 1,
  dip: -1,
  shift_up: 1,
  shift_down: -1,
  drift_up: 1,
  drift_down: -1,
  erratic: 0,
  silent: 0,
  stuck: 0,
};

export type AnomalyKind = keyof typeof DIRECTIONS;

/** 1 for more than expected, -1 for less, and 0 for neither. */
export const directionOf = (kind: AnomalyKind): number => DIRECTIONS[kind];

/** A stretch of a series that departs from its model, from its `first` point to its `last`. */
export interface Departure {
  readonly kind: AnomalyKind;
  readonly first: number;
  readonly last: number;
  readonly observed: number;
  readonly expected: number;
  /** Its size over the size that the series reaches in the ordinary course of things. */
  readonly ratio: number;
  /** Its size in deviations. */
  readonly deviations: number;
  /** Its size over that of the series' other events, from 0 to 1. Absent if it has no rivals. */
  readonly novelty?: number;
  /** How far it stands out on a chart of the whole series, which is about 1 for a plain spike. Absent where there is nothing to see, as in a silence. */
  readonly salience?: number;
  /** For grown noise, its standard deviation before and during. */
  readonly noise?: readonly [before: number, during: number];
  /** Whether it is little more than a point or two. */
  readonly isBrief?: boolean;
  /** For a shift or a drift, the level that the series left. */
  readonly formerLevel?: number;
}

/** A candidate for the list. Times are milliseconds since 1970. */
export interface Anomaly extends Omit<Departure, "first" | "last"> {
  readonly start: number;
  readonly end: number;
  /** The usual time between the series' points. */
  readonly step: number;
  /** Whether it lasts to the end of the input. */
  readonly ongoing: boolean;
  /** Whether it shows only against the series' peers. */
  readonly strays: boolean;
}

/** The ratio decides whether an anomaly is listed. On each side of that, the order is by certainty and salience together. */
export function scoreOf({ ratio, salience = 1 }: Anomaly, listedRatio = SCORE.listedRatio): number {
  const times = ratio / listedRatio;
  const gain = SCORE.gain * Math.sqrt(Math.min(times, SCORE.certain) * Math.sqrt(salience));
  return SCORE.listed * (times > 1 ? 1 + gain : gain / (gain + SCORE.half));
}
