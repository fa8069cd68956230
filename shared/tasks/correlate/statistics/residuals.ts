// Two series that both grow, or both follow the day, correlate whether or not they have anything to do with each other.

import { byTimes } from "../../../analysis/by-times.ts";
import { clockOf } from "../../../analysis/normal/clock.ts";
import { fitNormal } from "../../../analysis/normal/normal.ts";
import type { Scratch } from "../../../analysis/scratch.ts";
import type { Zone } from "../../../core/zone.ts";
import { withoutGaps } from "../../../math/selection.ts";
import { moments, spreadOf } from "../../../math/vectors.ts";

/** Points. In fewer, a trend cannot be told from what moves around it. */
const LEAST_POINTS = 30;
/** Shares of the variance. A model that leaves more has only fitted noise; one that leaves less, only its own error. */
const LEFT = { most: 0.8, least: 1e-3 };

/**
 * The function takes the trend and the rhythm out of values at these times, in place, where a series has them. It
 * returns false if nothing else is left.
 */
export function residualTaker(times: Float64Array, zone: Zone, scratch: Scratch): (values: Float64Array) => boolean {
  const sharedClock = byTimes((own) => clockOf(own, zone));
  return (values) => {
    const known = withoutGaps(values);
    if (known.length < LEAST_POINTS || moments(known).stddev === 0) return true;
    const clock = sharedClock(
      known.length === values.length ? times : times.filter((_, i) => !Number.isNaN(values[i])),
    );
    return scratch.within(() => {
      const { expected } = fitNormal(known, clock, scratch);
      for (let i = 0; i < known.length; i++) expected[i] = known[i] - expected[i];
      const left = (spreadOf(expected).stddev / spreadOf(known).stddev) ** 2;
      if (left < LEFT.most)
        for (let i = 0, at = 0; i < values.length; i++) if (!Number.isNaN(values[i])) values[i] = expected[at++];
      return !(left < LEFT.least);
    });
  };
}
