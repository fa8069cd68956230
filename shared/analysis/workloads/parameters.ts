// Every threshold by which series are found to replace one another.

import { DAY, HOUR, MINUTE } from "../../core/duration.ts";

export const HANDOVER = {
  /** A series takes another's place if it starts within this time of its end, or this many steps: a rolling update. */
  time: 15 * MINUTE,
  steps: 3,
  /** Time. At this step and beyond, things start and end together because the calendar says so. */
  coarsestStep: DAY,
  /** Multiples of the reach of a handover. The starts are moved by these to count the handovers that chance gives. */
  shifts: [-5, -3, 3, 5],
  /** Handovers must be this many times those of chance. They must also be this many, or half of all ends. */
  overChance: 3,
  least: 3,
  /** A label belongs to the workload if this share of the handovers stay within one of its values. */
  retained: 0.75,
};

/** Time. The longest that a successor may take to settle: caches fill and code is compiled well within it. */
export const LONGEST_WARM_UP = 2 * HOUR;

/**
 * Time. Prometheus looks back this far, so a counter seems to stand still after its last sample, and a rate has only
 * part of its window after the first.
 */
export const LOOKBACK = 5 * MINUTE;

/** The quantiles that stand for a histogram: the typical request, and the slow ones that objectives are set on. */
export const QUANTILES = { p50: 0.5, p95: 0.95, p99: 0.99 };

/** A share of a histogram's observations. Where none lie beyond a bound, this many are taken to. */
export const RAREST = 1e-4;
